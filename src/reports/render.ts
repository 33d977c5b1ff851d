import { renderCsv } from './render-csv.ts';
import { renderText } from './render-text.ts';
import { renderXlsx } from './render-xlsx.ts';
import { inPieces, type Report } from './table.ts';

export const FILE_FORMATS = {
  text: { extension: 'txt', type: 'text/plain; charset=utf-8' },
  csv: { extension: 'csv', type: 'text/csv; charset=utf-8' },
  xlsx: { extension: 'xlsx', type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet' },
} as const;

export type FileFormat = keyof typeof FILE_FORMATS;

export function render(table: Report, format: FileFormat): AsyncIterable<string | Uint8Array> {
  if (format === 'xlsx') return renderXlsx(table);
  return inPieces(format === 'csv' ? renderCsv(table) : renderText(table));
}
