import { readDigits } from '../../records/quantity.ts';
import type { Cell } from './header.ts';

const EXACT_DIGITS = 15;

/** A quantity as a total would add it. It learns nothing from the cell, and takes every mark for one of thousands. */
export function roughQuantity(cell: Cell): number | null {
  if (typeof cell === 'number') return cell;
  if (cell.length === 0) return null;
  const digitsOnly = cell.length <= EXACT_DIGITS ? readDigits(cell) : null;
  if (digitsOnly !== null) return digitsOnly;
  const plain = Number(cell);
  if (Number.isInteger(plain) && !cell.includes('.')) return cell.trim() === '' ? null : plain;
  const [, open, digits, close] = /^\s*([-−(]?)\s*(\d[\d.,' \u00a0]*?)(?:[.,]0{1,2})?([-)]?)\s*$/.exec(cell) ?? [];
  return digits === undefined ? null : (open || close ? -1 : 1) * Number(digits.replace(/\D/g, ''));
}

const MOST_MARKS = 100_000;

/** Checks a report's totals against its rows. A total may cover any rows since a mark, or stand above its rows. */
export class Totals {
  private sum = 0;
  private rows = 0;
  /** What the rows had come to at the start, at each total, and at each page. */
  private marks = new Set([0]);
  /** The same at the start of the current stock number, and of its current line. */
  private stockStart = 0;
  private lineStart = 0;
  /** By the sum that would bear it out, each total that the rows before it do not. */
  private readonly unmet = new Map<number, { line: number; total: number }>();

  add(quantity: number, isNewStock: boolean, isNewLine: boolean): void {
    if (isNewStock) this.stockStart = this.sum;
    if (isNewLine) this.lineStart = this.sum;
    this.sum += quantity;
    this.rows++;
    if (this.unmet.size > 0) this.unmet.delete(this.sum);
  }

  mark(): void {
    if (this.marks.size >= MOST_MARKS) this.marks = new Set([0]);
    this.marks.add(this.sum);
  }

  /** Whether the rows since some mark come to this. */
  agree(total: number): boolean {
    const start = this.sum - total;
    return this.rows > 0 && (this.marks.has(start) || start === this.stockStart || start === this.lineStart);
  }

  check(total: number | null, line: number): void {
    const isMet = total === null || total === 0 || total === this.rows || this.agree(total);
    if (!isMet && this.unmet.size < MOST_MARKS) this.unmet.set(this.sum + total, { line, total });
    this.mark();
  }

  get disagreeing(): { line: number; total: number }[] {
    return [...this.unmet.values()];
  }
}
