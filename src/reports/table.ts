import type { Day } from '../records/dates.ts';

/** A string is always text, whatever it looks like. */
export type ReportCell = string | number | null | { money: string } | { percent: number | null } | { nsn: string };

export interface Column {
  header: string;
  /** Its width in the text layout. With 0, only the spreadsheet formats have the column. */
  width: number;
  right?: boolean;
}

export interface ReportRow {
  cells: ReportCell[];
  /** Takes the place of the cells in the fixed-width layout. */
  text?: string;
  /** A new page starts where this changes. */
  group?: string;
}

/** A report as data, for any renderer. */
export interface Report {
  id: string;
  title: string;
  /** Lines under the heading of each page. */
  captions: string[];
  owner: string;
  date: Day;
  doubleSpaced?: boolean;
  columns: Column[];
  rows: Iterable<ReportRow> | AsyncIterable<ReportRow>;
}

export type Sequence<T> = Iterable<T> | AsyncIterable<T>;

export const left = (header: string, width: number): Column => ({ header, width });
export const right = (header: string, width: number): Column => ({ header, width, right: true });

export async function* rowsOf<T>(source: Sequence<T>, toRows: (value: T) => ReportRow[]): AsyncGenerator<ReportRow> {
  for await (const value of source) yield* toRows(value);
}

/** Joins small strings into pieces worth writing. */
export async function* inPieces(strings: Sequence<string>): AsyncGenerator<string> {
  let piece = '';
  for await (const string of strings) {
    piece += string;
    if (piece.length < 65_536) continue;
    yield piece;
    piece = '';
  }
  if (piece) yield piece;
}
