import type { BatchKind } from '../../records/kinds.ts';
import { refusal } from '../../records/refusal.ts';
import type { BatchReader } from '../batch-reader.ts';
import type { IntakeOptions } from '../contract.ts';
import { emptyFile, quote, storable, wrongKind } from '../fault.ts';
import { batchTooLarge } from '../file/bytes.ts';
import { LIMITS } from '../limits.ts';
import {
  type FoundHeader,
  findHeader,
  headerRefusal,
  NAME_THE_COLUMNS,
  TITLE_ROWS,
  type TopRow,
} from './find-header.ts';
import type { Cell, Header } from './header.ts';
import { AMOUNTS } from './names.ts';
import { TableReader } from './table.ts';
import { type Merge, type Sheet, Workbook } from './workbook.ts';

const DAYS_FROM_1900_TO_1904 = 1462;
/** Columns further right than this are not read. */
const MOST_COLUMNS = 512;

export interface OpenWorkbook {
  book: Workbook;
  /** The first rows of each sheet that has any. */
  tops: { sheet: Sheet; rows: TopRow[] }[];
}

export async function openWorkbook(
  bytes: Buffer,
  kind: BatchKind | null,
  most = TITLE_ROWS + 2,
): Promise<OpenWorkbook> {
  const book = await Workbook.open(bytes);
  if (!book) throw wrongKind(kind, 'a zip archive that is no xlsx workbook', 'Unpack it, or save it as xlsx or CSV.');
  const tops: OpenWorkbook['tops'] = [];
  for (const sheet of book.sheets) {
    const top: TopRow[] = [];
    for await (const rows of book.rows(sheet)) {
      for (const { line, cells } of rows.slice(0, most - top.length))
        top.push({ line, cells: Array.from(cells.slice(0, MOST_COLUMNS), (cell) => cell ?? '') });
      if (top.length >= most) break;
    }
    if (top.length > 0) tops.push({ sheet, rows: top });
  }
  if (tops.length === 0) throw emptyFile();
  return { book, tops };
}

/** Reading one of two fitting sheets would leave out records with no word said. */
function chooseSheet({ tops }: OpenWorkbook, { kind, mapping }: IntakeOptions): FoundHeader & { sheet: Sheet } {
  const fitting = tops.flatMap(({ sheet, rows }) => {
    const found = findHeader(rows, kind, mapping);
    return found ? { ...found, sheet } : [];
  });
  const named = fitting.find(({ sheet }) => sheet.name.toLowerCase().replace(/[ _]/g, '-') === kind);
  const [found, other] = named ? [named] : fitting;
  if (!found) {
    const tables = tops.map(({ rows }) => rows);
    throw (
      headerRefusal(tables, kind, mapping) ??
      wrongKind(kind, 'a workbook with no header that we know', NAME_THE_COLUMNS)
    );
  }
  if (!other) return found;
  const message = `The sheets ${quote(found.sheet.name)} and ${quote(other.sheet.name)} both look like ${kind}.`;
  throw refusal('several-sheets', storable(`${message} Join them, or name the right one "${kind}".`));
}

/** Gives each row under a cell that is merged downwards that cell's value. A quantity is not repeated. */
class MergedCells {
  /** By column and first line, the last line. They are listed after the rows, so they are read only if needed. */
  private ranges: Map<string, number> | undefined;
  private readonly above = new Map<number, { line: number; cell: Cell }>();
  private readonly columns: number[];

  constructor(private readonly header: Header) {
    this.columns = [...header.origins].flatMap(([field, columns]) => (AMOUNTS.includes(field) ? [] : columns));
  }

  areNeededFor(cells: readonly Cell[]): boolean {
    const keys = ['nsn', 'ric', 'condition'].flatMap((field) => this.header.origins.get(field) ?? []);
    return !this.ranges && keys.some((column) => cells[column] === '');
  }

  load(merges: readonly Merge[]): void {
    this.ranges = new Map(merges.map(({ column, line, lastLine }) => [`${column} ${line}`, lastLine]));
  }

  fill(line: number, cells: Cell[]): void {
    for (const column of this.columns) {
      const cell = cells[column] as Cell;
      const above = this.above.get(column);
      if (cell !== '') this.above.set(column, { line, cell });
      else if (above && (this.ranges?.get(`${column} ${above.line}`) ?? 0) >= line) cells[column] = above.cell;
    }
  }
}

export async function readWorkbook(workbook: OpenWorkbook, batch: BatchReader): Promise<void> {
  const { book, tops } = workbook;
  const { header, sheet, line, lastLine } = chooseSheet(workbook, batch.options);
  const table = new TableReader(batch);
  table.checkHeader(header);
  table.noteHeader(header, line);
  if (book.countsFrom1904) table.conventions.serialEpoch += DAYS_FROM_1900_TO_1904;
  if (tops.length > 1)
    batch.warn('other-sheets', line, storable(`Of several sheets, only ${quote(sheet.name)} was read`));
  const merged = new MergedCells(header);
  let last = 0;
  let size = 0;
  for await (const rows of book.rows(sheet)) {
    for (const row of rows) {
      batch.skip(row.line - last - 1);
      last = row.line;
      const cells = header.names.map((_, column) => row.cells[column] ?? '');
      // A long text that many cells share unpacks like a zip bomb, so each use counts towards the limit.
      for (const cell of cells) size += typeof cell === 'string' ? cell.length : 0;
      if (size > LIMITS.batchBytes) throw batchTooLarge();
      if (row.line <= lastLine) table.layout.noteTitle(cells);
      if (row.line <= lastLine || table.skipsBlank(cells)) continue;
      if (merged.areNeededFor(cells)) merged.load(await book.merges(sheet));
      merged.fill(row.line, cells);
      table.add(row.line, cells, header);
    }
    await batch.sink.drain();
  }
  table.finish();
}
