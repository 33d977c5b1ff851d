import { toYyddd } from '../records/dates.ts';
import { fitted } from '../records/text.ts';
import type { Column, Report, ReportCell } from './table.ts';

const PAGE_LINES = 60;

/** Grouped in thousands, with the minus sign after the figure as the appendices print it. */
function figure(decimal: string): string {
  const [whole = '', fraction] = decimal.replace('-', '').split('.');
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
  return grouped + (decimal.startsWith('-') ? '-' : ' ');
}

function cellText(cell: ReportCell): string {
  if (cell === null) return '';
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number') return figure(String(cell));
  if ('money' in cell) return `$${figure(cell.money)}`;
  if ('nsn' in cell) return cell.nsn;
  return cell.percent === null ? 'N/A ' : `${cell.percent.toFixed(1)}%`;
}

/** A control character in a user's text must not move the print head or reach a terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

function lineOf(columns: readonly Column[], cells: readonly ReportCell[]): string {
  const last = columns.findLastIndex((column) => column.width > 0);
  const fields = columns.flatMap(({ width, right }, index) => {
    if (width === 0) return [];
    const text = cellText(cells[index] ?? null);
    // A figure is never cut short, and the last column has nothing to run into.
    return right ? text.padStart(width) : index === last ? text : fitted(text, width);
  });
  return fields.join(' ');
}

function heading(table: Report, page: number): string[] {
  const headers = table.columns.map(({ header, right }) => header.toUpperCase() + (right ? ' ' : ''));
  const identification = `${table.id}   DSC ${table.owner}   ORC      ${table.title.toUpperCase()}`;
  const stamp = `   DATE ${toYyddd(table.date)}   PAGE ${page}`;
  const width = table.columns.reduce((all, column) => all + (column.width && column.width + 1), -1);
  return [
    identification.padEnd(width - stamp.length) + stamp,
    '',
    ...table.captions,
    '',
    lineOf(table.columns, headers),
    '',
  ];
}

/** Fixed-width pages, separated by form feeds. */
export async function* renderText(table: Report): AsyncGenerator<string> {
  const print = (lines: string[]): string => lines.map((line) => `${printable(line).trimEnd()}\n`).join('');
  let page = 0;
  let used = PAGE_LINES;
  let group: string | undefined;
  for await (const row of table.rows) {
    if (used >= PAGE_LINES || row.group !== group) {
      const lines = heading(table, ++page);
      yield (page > 1 ? '\f' : '') + print(lines);
      used = lines.length;
      group = row.group;
    }
    const lines = [row.text ?? lineOf(table.columns, row.cells), ...(table.doubleSpaced ? [''] : [])];
    yield print(lines);
    used += lines.length;
  }
  if (page === 0) yield print([...heading(table, 1), 'NOTHING TO REPORT']);
}
