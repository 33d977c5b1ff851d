import type { Cell } from './header.ts';
import { isBlankCell, type Row } from './row.ts';

// What a printed report has besides its records: titles, page headers and footers, rules, and the labels of totals.

export const STOCK_NUMBER = /(?<!\d)\d{4}[- ]?\d\d[- ]?\d{3}[- ]?\d{4}(?!\d)/;

const RULE = /^[-=_*+|~.\s]+$/;
const PAGE_WORDS =
  /\bpage\b\W*\d|\bend of (the )?(report|list|listing|data|file)\b|\bcontinued\b|^\W*(printed|run|generated|created|exported)( (on|at|by|date|time)\b|:)|\b\d+ (rows?|records?|lines?|items?)\b|\b(record|row|line) count\b/i;

const KIND_OF_TOTAL = '(?:(?:grand|sub|page|report|running|overall)[ -]?)?';
/** A cell that is nothing but a label, such as "Subtotal:" or "Total for 5305". An item may be called "Total station". */
const TOTAL_LABEL = new RegExp(
  String.raw`^[*\s]*${KIND_OF_TOTAL}totals?(?:\s*:.*|\s+(?:for|of|by)\b.*|\s+\S*\d\S*)?[*\s]*$`,
  'is',
);
/** In a column of codes, where no description can be. */
const TOTAL_WORDS = new RegExp(
  String.raw`^[*\s]*${KIND_OF_TOTAL}(?:totals?|sum|result)\b|\b(?:sub-?)?totals?:?\s*$`,
  'i',
);

const LONGEST_LABEL = 100;
const reads = (pattern: RegExp, cell: Cell | undefined): boolean =>
  typeof cell === 'string' && cell.length <= LONGEST_LABEL && pattern.test(cell);

/** Whether a column that no field is read from calls the row a total. */
export function hasTotalLabel({ cells, header }: Row): boolean {
  for (const column of header.leftOut) {
    const cell = cells[column];
    if (typeof cell === 'string' && cell.length >= 5 && reads(TOTAL_LABEL, cell)) return true;
  }
  return false;
}

/** For a row that could not be a record. Some systems mark a total with asterisks alone. */
export function isTotal(row: Row, hasStockNumber: boolean): boolean {
  const { cells, header } = row;
  const isCode = (column: number): boolean => !header.leftOut.includes(column) && column !== header.columns.get('name');
  const first = cells.find((cell) => !isBlankCell(cell));
  return (
    reads(/^\s*\*+\s*$/, first) ||
    cells.some((cell, column) => reads(hasStockNumber && !isCode(column) ? TOTAL_LABEL : TOTAL_WORDS, cell))
  );
}

const MOST_TITLES = 200;

/** Tells the rows that a report repeats on each page. */
export class Pages {
  /** The rows down to the header's last, with any number in them blanked, since pages and times differ. */
  private readonly titles = new Set<string>();

  noteTitle(cells: readonly Cell[]): void {
    if (this.titles.size < MOST_TITLES) this.titles.add(shapeOf(cells));
  }

  /** For a row that could not be a record. One that shows a stock number may be a damaged record, and is not passed over. */
  isFurniture({ cells }: Row): boolean {
    const text = textOf(cells);
    if (STOCK_NUMBER.test(text)) return false;
    return RULE.test(text) || this.titles.has(shapeOf(cells)) || PAGE_WORDS.test(text);
  }

  /** Whether it is one of the rows down to the header's last, once more. */
  repeatsTitle({ cells }: Row): boolean {
    return this.titles.has(shapeOf(cells)) && !STOCK_NUMBER.test(textOf(cells));
  }
}

const textOf = (cells: readonly Cell[]): string => cells.join(' ').slice(0, 1000).trim();
const shapeOf = (cells: readonly Cell[]): string => textOf(cells).replace(/\d+/g, '0').replace(/\s+/g, ' ');
