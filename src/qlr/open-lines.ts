import type { Stock } from '../chunks/bucket.ts';
import { sum } from '../records/collections.ts';
import type { Dzh } from '../records/model.ts';
import type { ErrorKind, Line, Notice, Outbound } from '../records/result.ts';
import { meaningOfDzh } from '../records/rows.ts';
import { isSameDzh } from '../records/sameness.ts';
import type { StockBooks } from './stock-books.ts';
import { predatesProof, type Terms } from './terms.ts';

/** A line while it is being worked on. */
export interface OpenLine {
  line: Line;
  dzh: Dzh | undefined;
  /** A later batch gave another quantity. */
  conflicting: boolean;
  /** How many further DZH were dropped. */
  duplicates: number;
  /** The balance under `line.purpose`. */
  largestBalance: number;
}

export type Listed = Outbound | Notice;

export function notice({ nsn, condition, image }: Dzh, remarks: string): Notice {
  return { dic: 'DZH', nsn, condition, to: 'none', remarks, image };
}

/**
 * 207302a and c: a line for every DZH and for every owner balance above 0, in order of condition.
 * Given `books`, what the owner has still to apply is carried into its balances.
 */
export function openLines(stock: Stock, terms: Terms, listed: Listed[], books?: StockBooks): OpenLine[] {
  const lines: OpenLine[] = [];
  const lineFor = (condition: string): OpenLine => {
    for (const open of lines) if (open.line.condition === condition) return open;
    const line: Line = {
      nsn: stock.nsn,
      condition,
      unitOfIssue: stock.item?.unit ?? stock.dzh[0]?.record.unit ?? '',
      purpose: 'A',
      ownerQuantity: 0,
      depotQuantity: 0,
      outcome: 'not-compared',
      adjustment: 0,
      value: '0.00',
      errors: [],
      reports: [],
      unmatched: [],
      findings: [],
    };
    const open = { line, dzh: undefined, conflicting: false, duplicates: 0, largestBalance: 0 };
    lines.push(open);
    return open;
  };

  for (const { purpose, condition, quantity } of stock.balances) {
    if (purpose === 'L' || quantity === 0) continue;
    const open = lineFor(condition);
    open.line.ownerQuantity += quantity;
    if (quantity > open.largestBalance || (quantity === open.largestBalance && purpose < open.line.purpose)) {
      open.largestBalance = quantity;
      open.line.purpose = purpose;
    }
  }
  for (const [index, { record }] of stock.dzh.entries()) {
    const open = lineFor(record.condition);
    if (record.purpose === 'L' && leavesOutPurposeL(stock, terms, record.condition)) {
      listed.push(notice(record, 'PURPOSE CODE L LEFT OUT'));
    } else if (open.dzh) {
      dropDuplicate(open, stock.dzh, index, terms, listed);
    } else {
      open.dzh = record;
      open.line.depotQuantity = record.quantity;
    }
  }
  for (const condition of books?.conditionsSent ?? []) {
    const { line } = lineFor(condition);
    const { carried } = (books as StockBooks).consultLedger({
      condition,
      owner: line.ownerQuantity,
      depot: line.depotQuantity,
    });
    const total = sum(carried, ({ effect }) => effect);
    if (predatesProof(terms) ? carried.length > 0 : total !== 0) line.carried = total;
    line.ownerQuantity += total;
  }
  // A line that a carried loss empties is kept, since the next run opens from the balance that the owner sent.
  const isLine = ({ dzh, line }: OpenLine): boolean =>
    dzh !== undefined || line.ownerQuantity > 0 || (line.carried !== undefined && !predatesProof(terms));
  if (lines.length === 1 && lines.every(isLine)) return lines;
  return lines.filter(isLine).sort((a, b) => (a.line.condition < b.line.condition ? -1 : 1));
}

/** The owner's purpose L is left out, so a DZH for it must neither displace the line's own nor count as a gain. */
function leavesOutPurposeL({ dzh, balances }: Stock, terms: Terms, condition: string): boolean {
  if (dzh.some(({ record }) => record.condition === condition && record.purpose !== 'L')) return true;
  return (
    !predatesProof(terms) && balances.some((b) => b.condition === condition && b.purpose === 'L' && b.quantity > 0)
  );
}

/** The first DZH stands. A later batch that only repeats what an earlier one said is a resend, and changes nothing. */
function dropDuplicate(open: OpenLine, all: Stock['dzh'], index: number, terms: Terms, listed: Listed[]): void {
  const { batch, record } = all[index] as Stock['dzh'][number];
  const firstBatch = all.find((other) => other.record === open.dzh)?.batch;
  if (batch !== firstBatch) {
    const repeats = (other: Dzh): boolean =>
      predatesProof(terms) ? meaningOfDzh(other) === meaningOfDzh(record) : isSameDzh(other, record);
    if (all.some((other) => other.batch === firstBatch && repeats(other.record))) return;
    if (record.quantity !== open.dzh?.quantity) open.conflicting = true;
  }
  open.duplicates++;
  listed.push(notice(record, 'DUPLICATE DZH DROPPED'));
}

/** 207302d(2): which error an unequal line is. */
export function classify({ line, dzh }: OpenLine, lines: readonly OpenLine[]): ErrorKind {
  if (!dzh) return lines.some((other) => other.dzh) ? 'III-condition' : 'I';
  if (line.ownerQuantity > 0 || line.depotQuantity === 0) return 'IV';
  return lines.some((other) => other.line.ownerQuantity > 0) ? 'III-condition' : 'II';
}
