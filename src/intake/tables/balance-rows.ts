import { Fault } from '../fault.ts';
import { type Conventions, Unsettled } from './conventions.ts';
import { hasTotalLabel } from './furniture.ts';
import type { Cell } from './header.ts';
import { readInteger } from './numbers.ts';
import { isBlankCell, type Row } from './row.ts';
import { RowHash, RowsSeen } from './seen.ts';
import { roughQuantity } from './totals.ts';

// Several rows may give one line's balance, a bin or a lot each. A row that only repeats or sums others must not count.

export const REPEATED_ROW = 'repeated-row';
export const UNLABELLED_SUBTOTAL = 'unlabelled-subtotal';

export const isSameLine = (a: Row, b: Row): boolean =>
  a.cell('nsn') === b.cell('nsn') && a.cell('condition') === b.cell('condition') && a.cell('ric') === b.cell('ric');

/** The field that holds a balance. A depot's table may have one apart from its transactions' quantity. */
export const balanceField = (row: Row): string =>
  row.has('on_hand') && !(row.has('quantity') && isBlankCell(row.cell('on_hand'))) ? 'on_hand' : 'quantity';

export interface BalanceRows {
  add(row: Row): void;
  /** Called before any row that is not passed to `add`, and at the end. */
  flush(): void;
}

/** A line with more rows than this in a stretch is not searched for a subtotal. */
const MOST_ROWS = 1000;

function subtotalFault(rows: number): Fault {
  const message = `The quantity is the sum of the ${rows === 1 ? 'row' : `${rows} rows`} above, so this looks like a subtotal.`;
  return new Fault(
    UNLABELLED_SUBTOTAL,
    `${message} Dismiss it if it is one. If it is more stock, re-enter it.`,
    'quantity',
  );
}

/** Finds a row that is the sum of the rows of its line just above or below it. */
class Subtotals {
  private rows: Row[] = [];
  /** What the rows come to, in all and by purpose. Kept only once a line has a second row. */
  private sum = 0;
  private readonly sumByPurpose = new Map<Cell, number>();

  /** `label`: the row is called a total, and is one. */
  verdictOn(row: Row): Fault | 'label' | null {
    const verdict = this.judge(row);
    row.isSubtotal = verdict === 'label' || verdict?.code === UNLABELLED_SUBTOTAL;
    return verdict;
  }

  private judge(row: Row): Fault | 'label' | null {
    const last = this.rows.at(-1);
    if (!last || !isSameLine(last, row) || this.rows.length >= MOST_ROWS) {
      this.rows = [row];
      return hasTotalLabel(row) ? labelledFault() : null;
    }
    const first = this.rows[0] as Row;
    if (this.rows.length === 1) this.startSums(first);
    const parts = this.partsOf(row);
    if (parts) return hasTotalLabel(row) ? 'label' : subtotalFault(parts.length);
    if (hasTotalLabel(row)) return labelledFault();
    this.rows.push(row);
    this.addToSums(row);
    const stated = quantityOf(first);
    if (first.doubt || stated === 0 || this.sum !== 2 * stated || !couldSum(first, this.rows.slice(1))) return null;
    const message = `Line ${first.line} gives the sum of the rows from there to this one, so it looks like their subtotal.`;
    return new Fault('subtotal-above', `${message} Send the file without its subtotals.`, 'quantity');
  }

  /** The rows above that `total` sums, if it does. */
  private partsOf(total: Row): Row[] | undefined {
    const [quantity, purpose] = [quantityOf(total), total.cell('purpose')];
    if (quantity === 0) return undefined;
    if (quantity === this.sum && couldSum(total, this.rows)) return this.rows;
    if (quantity !== this.sumByPurpose.get(purpose)) return undefined;
    const parts = this.rows.filter((row) => row.cell('purpose') === purpose);
    return couldSum(total, parts) ? parts : undefined;
  }

  private startSums(first: Row): void {
    this.sum = 0;
    this.sumByPurpose.clear();
    this.addToSums(first);
  }

  private addToSums(row: Row): void {
    const [quantity, purpose] = [quantityOf(row), row.cell('purpose')];
    this.sum += quantity;
    this.sumByPurpose.set(purpose, (this.sumByPurpose.get(purpose) ?? 0) + quantity);
  }
}

function labelledFault(): Fault {
  const message = 'The row is labelled as a total, but the rows of its line above it do not come to it.';
  return new Fault(
    UNLABELLED_SUBTOTAL,
    `${message} Dismiss it if it is a total. If it is stock, re-enter it.`,
    'quantity',
  );
}

const quantityOf = (row: Row): number => roughQuantity(row.cell(balanceField(row))) ?? Number.NaN;

/** Whether `total` has nothing of its own, such as another bin, that makes it one more of the parts. */
function couldSum(total: Row, parts: readonly Row[]): boolean {
  if (hasTotalLabel(total)) return true;
  const { header } = total;
  const telling = [...header.leftOut, ...(header.origins.get('purpose') ?? [])];
  const isDropped = (column: number): boolean =>
    isBlankCell(total.cells[column]) && parts.some((part) => !isBlankCell(part.cells[column]));
  const isShared = (column: number): boolean => parts.every((part) => part.cells[column] === total.cells[column]);
  return telling.some(isDropped) || (parts.length > 1 && telling.every(isShared));
}

/** The owner's rows of one line add up where they are stored, so each is passed on as it comes. */
export class OwnerBalanceRows implements BalanceRows {
  private readonly subtotals = new Subtotals();
  private readonly seen = new RowsSeen();
  private readonly hash = new RowHash();

  constructor(
    private readonly pass: (row: Row) => void,
    private readonly skip: () => void,
  ) {}

  add(row: Row): void {
    const verdict = this.subtotals.verdictOn(row);
    if (verdict === 'label') {
      this.skip();
      return;
    }
    row.doubt = verdict ?? this.repeatFault(row);
    this.pass(row);
  }

  flush(): void {}

  private repeatFault(row: Row): Fault | null {
    const hash = this.hash.reset();
    for (const cell of row.cells) hash.add(cell);
    const first = this.seen.firstOf(hash, row.line);
    if (first === undefined || quantityOf(row) === 0) return null;
    const advice = 'Dismiss it if it was written twice. If it is more stock, re-enter it.';
    return new Fault(REPEATED_ROW, `The row repeats line ${first} in every cell. ${advice}`, 'quantity');
  }
}

/**
 * A DZH gives a line's whole balance, and of two the first stands. So rows of one line that differ in a column that is
 * left out, such as the bin, are added up into one DZH. They must stand together.
 */
export class DepotBalanceRows implements BalanceRows {
  private readonly subtotals = new Subtotals();
  private readonly seen = new RowsSeen();
  private readonly hash = new RowHash();
  private waiting: { row: Row; places: Set<number> } | undefined;

  constructor(
    private readonly pass: (row: Row) => void,
    private readonly skip: () => void,
    private readonly conventions: Conventions,
  ) {}

  add(row: Row): void {
    const verdict = row.header.leftOut.length > 0 ? this.subtotals.verdictOn(row) : null;
    if (verdict === 'label') {
      this.skip();
      return;
    }
    row.doubt = verdict;
    // A row with a consecutive number is a DZH of its own.
    if (verdict || row.header.leftOut.length === 0 || !isBlankCell(row.cell('consecutive_number'))) {
      this.flush();
      this.pass(row);
      return;
    }
    const place = this.hashOf(row.header.leftOut.map((column) => row.cells[column] ?? '')).low;
    if (this.addToWaiting(row, place)) return;
    this.flush();
    const line = this.hashOf(
      ['ric', 'nsn', 'condition', 'cutoff', 'date']
        .map((field) => row.code(field))
        .concat(String(row.code('purpose') === 'L')),
    );
    const first = this.seen.firstOf(line, place);
    if (first !== undefined && first !== place) {
      const message = 'An earlier row gives a part of the same line, and the two could not be added up.';
      row.doubt = new Fault(
        'line-in-parts',
        `${message} Sort the file by stock number and condition, and send it again.`,
        'quantity',
      );
    }
    this.waiting = { row, places: new Set([place]) };
  }

  flush(): void {
    if (this.waiting) this.pass(this.waiting.row);
    this.waiting = undefined;
  }

  private hashOf(cells: readonly Cell[]): RowHash {
    const hash = this.hash.reset();
    for (const cell of cells) hash.add(cell);
    return hash;
  }

  private addToWaiting(row: Row, place: number): boolean {
    const { waiting } = this;
    if (!waiting || waiting.row.doubt || waiting.row.header !== row.header || waiting.places.has(place)) return false;
    const field = balanceField(row);
    const others = [...row.header.columns.keys()].filter((other) => other !== field);
    const column = row.header.columns.get(field) as number;
    const isAlike = others.every((other) => waiting.row.cell(other) === row.cell(other));
    const [held, more] =
      isAlike && column < row.header.names.length ? [this.read(waiting.row, field), this.read(row, field)] : [];
    if (held == null || more == null) return false;
    waiting.row = waiting.row.with(waiting.row.cells.with(column, held + more));
    waiting.places.add(place);
    this.skip();
    return true;
  }

  private read(row: Row, field: string): number | null {
    try {
      const quantity = readInteger(row, field, this.conventions);
      return quantity !== null && quantity >= 0 ? quantity : null;
    } catch (error) {
      if (error instanceof Fault || error instanceof Unsettled) return null;
      throw error;
    }
  }
}
