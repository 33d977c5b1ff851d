import type { BatchKind } from '../../records/kinds.ts';
import { refusal } from '../../records/refusal.ts';
import type { BatchReader } from '../batch-reader.ts';
import { emptyFile, quote, storable, wrongKind } from '../fault.ts';
import { batchTooLarge } from '../file/bytes.ts';
import { LIMITS } from '../limits.ts';
import { type Cell, fits, headerRefusal, kindOfHeader, readHeader, TITLE_ROWS } from './header.ts';
import { Row } from './row.ts';
import { TableReader } from './table.ts';
import { type Sheet, Workbook } from './workbook.ts';

const DAYS_FROM_1900_TO_1904 = 1462;
/** Columns further right than this are not read. */
const MOST_COLUMNS = 512;

/** A row that may be the header. */
interface SheetHeader {
  sheet: Sheet;
  line: number;
  cells: Cell[];
}

export interface OpenWorkbook {
  book: Workbook;
  candidates: SheetHeader[];
}

export async function openWorkbook(bytes: Buffer, kind: BatchKind | null): Promise<OpenWorkbook> {
  const book = await Workbook.open(bytes);
  if (!book) throw wrongKind(kind, 'a zip archive that is no xlsx workbook', 'Unpack it, or save it as xlsx or CSV.');
  const candidates: SheetHeader[] = [];
  for (const sheet of book.sheets) {
    const top: SheetHeader[] = [];
    for await (const rows of book.rows(sheet)) {
      for (const { line, cells } of rows.slice(0, TITLE_ROWS + 1 - top.length)) {
        top.push({ sheet, line, cells: Array.from(cells.slice(0, MOST_COLUMNS), (cell) => cell ?? '') });
      }
      if (top.length > TITLE_ROWS) break;
    }
    candidates.push(...top);
  }
  if (candidates.length === 0) throw emptyFile();
  return { book, candidates };
}

export function kindOfWorkbook({ candidates }: OpenWorkbook): BatchKind | null {
  return candidates.map(({ cells }) => kindOfHeader(cells)).find((kind) => kind !== null) ?? null;
}

/** Reading one of two fitting sheets would leave out records with no word said. */
function chooseHeader({ candidates }: OpenWorkbook, kind: BatchKind): SheetHeader {
  const fitting = candidates.filter(({ cells }) => fits(readHeader(cells, kind)));
  const named = fitting.find(({ sheet }) => sheet.name.toLowerCase().replace(/[ _]/g, '-') === kind);
  const found = named ?? fitting[0];
  if (!found) {
    const rows = candidates.map(({ cells }) => cells);
    const advice = 'Put the names of the fields in a row above the data.';
    throw headerRefusal(rows, kind) ?? wrongKind(kind, 'a workbook with no header that we know', advice);
  }
  const other = fitting.find(({ sheet }) => sheet !== found.sheet);
  if (named || !other) return found;
  const message = `The sheets ${quote(found.sheet.name)} and ${quote(other.sheet.name)} both look like ${kind}.`;
  throw refusal('several-sheets', storable(`${message} Join them, or name the right one "${kind}".`));
}

export async function readWorkbook(workbook: OpenWorkbook, batch: BatchReader): Promise<void> {
  const { book, candidates } = workbook;
  const found = chooseHeader(workbook, batch.options.kind);
  const header = readHeader(found.cells, batch.options.kind);
  const table = new TableReader(batch);
  table.checkHeader(header);
  if (book.countsFrom1904) table.conventions.serialEpoch += DAYS_FROM_1900_TO_1904;
  if (candidates.some(({ sheet }) => sheet !== found.sheet)) {
    batch.warn('other-sheets', found.line, storable(`Of several sheets, only ${quote(found.sheet.name)} was read`));
  }
  let last = 0;
  let size = 0;
  for await (const rows of book.rows(found.sheet)) {
    for (const row of rows) {
      batch.skip(row.line - last - 1);
      last = row.line;
      const cells = header.names.map((_, column) => row.cells[column] ?? '');
      // A long text that many cells share unpacks like a zip bomb, so each use counts towards the limit.
      for (const cell of cells) size += typeof cell === 'string' ? cell.length : 0;
      if (size > LIMITS.batchBytes) throw batchTooLarge();
      if (row.line <= found.line) batch.skip();
      else if (!table.isFiller(cells, header)) table.add(new Row(row.line, cells, header));
    }
    await batch.sink.drain();
  }
  table.finish();
}
