import { STOCK_NUMBER } from './furniture.ts';
import type { Cell, Header } from './header.ts';
import { isBlankCell, type Row } from './row.ts';

/** The fields that all rows of one stock number share, so that a report may print them only once. */
const SHARED_FIELDS = ['nsn', 'ric', 'unit', 'name'];

const columnsOf = ({ origins }: Header, fields: readonly string[]): number[] =>
  fields.flatMap((field) => origins.get(field) ?? []);

/** Gives a row with no stock number that of its group, where the layout shows that it belongs to one. */
export class Groups {
  /** The last row that had a stock number of its own. */
  private first: Row | undefined;
  /** Whether that row held nothing else of a record, and so heads the rows under it. */
  private isHeading = false;
  private lastValues = new Map<number, Cell>();

  /** A row that has a stock number, and nothing that only a record would have. */
  static isHeading(row: Row): boolean {
    const { header } = row;
    const own = [...header.origins]
      .filter(([field]) => !SHARED_FIELDS.includes(field))
      .flatMap(([, columns]) => columns);
    return !isBlankCell(row.cell('nsn')) && own.every((column) => isBlankCell(row.cells[column]));
  }

  open(row: Row, isHeading = false): void {
    this.first = row;
    this.isHeading = isHeading;
  }

  /** After a row that may have named another stock number. */
  close(): void {
    this.first = undefined;
  }

  get stockNumber(): Cell {
    return this.first?.cell('nsn') ?? '';
  }

  /** Fills the columns in which the mapping says that a blank repeats the cell above. */
  filledDown(row: Row): Row {
    const cells = row.header.names.map((_, column) => row.cells[column] ?? '');
    for (const column of row.header.fillsDown) {
      if (isBlankCell(cells[column])) cells[column] = this.lastValues.get(column) ?? '';
      else this.lastValues.set(column, cells[column] as Cell);
    }
    return row.with(cells);
  }

  /**
   * The row with its group's cells put in, or undefined if the layout does not show a group. It does under a heading,
   * and where the row starts with a stretch of blanks under the stock number and at least one more of the group's cells.
   */
  joined(row: Row): Row | undefined {
    const { first, isHeading } = this;
    const { header } = row;
    if (first?.header !== header) return undefined;
    const indent = row.cells.findIndex((cell) => !isBlankCell(cell));
    const shared = [...columnsOf(header, SHARED_FIELDS), ...header.leftOut].filter(
      (column) => isBlankCell(row.cells[column]) && !isBlankCell(first.cells[column]) && (isHeading || column < indent),
    );
    const stockColumns = columnsOf(header, ['nsn']);
    const isShown =
      isHeading || (stockColumns.every((column) => shared.includes(column)) && shared.length > stockColumns.length);
    if (!isShown) return undefined;
    return row.with(header.names.map((_, column) => (shared.includes(column) ? first : row).cells[column] ?? ''));
  }
}

/** A heading such as "NSN: 5305-01-234-5678 BOLT", as if the stock number stood alone in its column. */
export function asHeading(row: Row): Row | undefined {
  if (
    Groups.isHeading(row) &&
    /^[\dA-Z -]{1,20}$/i.test(String(row.cell('nsn')).trim()) &&
    !/^\s*NSN\b/i.test(String(row.cell('nsn')))
  )
    return row;
  const filled = row.cells.slice(0, row.header.names.length).filter((cell) => !isBlankCell(cell));
  const nsn = filled.length === 1 ? STOCK_NUMBER.exec(String(filled[0]))?.[0] : undefined;
  const [column, another] = columnsOf(row.header, ['nsn']);
  if (nsn === undefined || another !== undefined) return undefined;
  return row.with(row.header.names.map((_, at) => (at === column ? nsn : '')));
}
