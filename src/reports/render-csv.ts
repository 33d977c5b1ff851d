import { stringify } from 'csv-stringify/sync';
import type { Report, ReportCell } from './table.ts';

/** Text that a spreadsheet would run as a formula, or turn into a number, is marked as text with an apostrophe. */
function guard(text: string): string {
  return /^[\s]*[=+\-@＝＋－＠]|^[\t\r]|^(0\d+|\d{12,}|\d+E\d+)$/.test(text) ? `'${text}` : text;
}

function field(cell: ReportCell): string {
  if (cell === null) return '';
  if (typeof cell === 'string') return guard(cell);
  if (typeof cell === 'number') return String(cell);
  if ('money' in cell) return cell.money;
  // With its usual hyphens a stock number stays text, and keeps its digits.
  if ('nsn' in cell) return guard(cell.nsn.replace(/^(\d{4})(\d\d)(\d{3})(\d{4})$/, '$1-$2-$3-$4'));
  return cell.percent?.toFixed(1) ?? '';
}

export async function* renderCsv(table: Report): AsyncGenerator<string> {
  const options = { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ } as const;
  let records = [table.columns.map((column) => column.header)];
  // Without the byte-order mark, Excel does not read the file as UTF-8.
  yield '\uFEFF';
  for await (const { cells } of table.rows) {
    if (cells.length > 0) records.push(table.columns.map((_, index) => field(cells[index] ?? null)));
    if (records.length < 500) continue;
    yield stringify(records, options);
    records = [];
  }
  yield stringify(records, options);
}
