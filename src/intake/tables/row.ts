import { BLANK, TILDE } from '../../records/ascii.ts';
import { Fault, quote } from '../fault.ts';
import type { Cell, Header } from './header.ts';
import { widened } from './header.ts';

/** The key under which a rejected row keeps text that belongs to no column, until someone puts it in its place. */
export const UNPLACED = 'unplaced';

export interface Damage {
  fault: Fault;
  text: string;
}

export function isBlankCell(cell: Cell | undefined): boolean {
  if (typeof cell !== 'string') return cell === undefined;
  if (cell === '') return true;
  const first = cell.charCodeAt(0);
  return (first <= BLANK || first > TILDE) && cell.trim() === '';
}

const APOSTROPHE = 0x27;
const EQUALS = 0x3d;
const LOWER_A = 0x61;

/** Cheaper than `toUpperCase` on text that needs none, and it leaves ß and other letters outside ASCII alone. */
function upperCase(text: string): string {
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) >= LOWER_A) return text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  }
  return text;
}

/** Whether it is a code as it stands: nothing to trim, no guard and no lower case. Nearly every cell is. */
function isBare(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code <= APOSTROPHE || code === EQUALS || code >= LOWER_A) return false;
  }
  return true;
}

/** One row of any form of table, read by field name. */
export class Row {
  /** Set when the rows around it show that it must not be taken as it stands. */
  doubt: Fault | null = null;
  /** Whether it seems to sum other rows, and so is no part of a total. */
  isSubtotal = false;
  /** What a person must put in its place before the row can be entered again. */
  unplaced = '';
  /** On a row with no stock number, that of the row above. */
  stockNumberAbove: Cell = '';

  constructor(
    readonly line: number,
    readonly cells: readonly Cell[],
    readonly header: Header,
    /** Set when the row could not be split into its cells with certainty. */
    readonly damage: Damage | null = null,
  ) {}

  /** The same line with other cells of its own. */
  with(cells: readonly Cell[]): Row {
    return new Row(this.line, widened(cells, this.header), this.header, this.damage);
  }

  has(field: string): boolean {
    return this.header.columns.has(field);
  }

  cell(field: string): Cell {
    const column = this.header.columns.get(field);
    return column === undefined ? '' : (this.cells[column] ?? '');
  }

  /** Trimmed and in upper case, without the ="…" or the apostrophe that keeps a spreadsheet from changing it. */
  code(field: string): string {
    const cell = this.cell(field);
    if (typeof cell === 'string' && isBare(cell)) return cell;
    const text = typeof cell === 'string' ? cell.trim() : String(cell);
    const first = text.charCodeAt(0);
    const isGuarded = first === APOSTROPHE || first === EQUALS;
    return upperCase(isGuarded ? text.replace(/^="(.*)"$|^'(.+)$/, '$1$2').trim() : text);
  }

  fault(code: string, field: string, advice: string): Fault {
    return new Fault(code, `${quote(String(this.cell(field)).trim())} in ${field} ${advice}`, field);
  }

  missing(field: string): Fault {
    return new Fault('missing-value', `The row has no ${field}. Fill it in.`, field);
  }
}
