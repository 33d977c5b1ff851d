import type { BatchKind } from '../../records/kinds.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault, quote } from '../fault.ts';
import {
  type BalanceRows,
  balanceField,
  DepotBalanceRows,
  isSameLine,
  OwnerBalanceRows,
  UNLABELLED_SUBTOTAL,
} from './balance-rows.ts';
import { TABLES } from './columns.ts';
import type { Conventions } from './conventions.ts';
import { isTotal, Pages, STOCK_NUMBER } from './furniture.ts';
import { asHeading, Groups } from './groups.ts';
import { type Cell, keyOfValue } from './header.ts';
import { dicOf } from './record-rows.ts';
import { isBlankCell, type Row } from './row.ts';
import { roughQuantity, Totals } from './totals.ts';

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** A quick test, which the stock number of nearly every record passes. */
const isUsualStockNumber = (cell: Cell): boolean =>
  typeof cell === 'number' ||
  (cell.length >= 13 && cell.length <= 16 && isDigit(cell.charCodeAt(0)) && isDigit(cell.charCodeAt(cell.length - 1)));

/** The field, besides the stock number, that every record of a kind has, and that a total or a heading lacks. */
const RECORD_FIELD: Record<BatchKind, string> = {
  activities: 'operator',
  'supply-classes': 'manager_ric',
  items: 'unit_of_issue',
  'owner-balances': 'condition',
  'owner-history': 'document_number',
  violations: 'document_number',
  depot: 'condition',
  counts: 'cutoff',
  'due-ins': 'document_number',
};

/** Tells a table's records from what a report prints around them, and passes the records on in order. */
export class ReportLayout {
  private readonly pages = new Pages();
  private readonly groups = new Groups();
  private readonly totals = new Totals();
  private readonly balances: BalanceRows | undefined;
  private readonly recordField: string;
  private readonly hasStockNumbers: boolean;
  /** A row that heads a group if the next has no stock number. Otherwise it is a record that was cut short. */
  private heading: Row | undefined;
  private last: Row | undefined;

  constructor(
    private readonly batch: BatchReader,
    conventions: Conventions,
    private readonly pass: (row: Row) => void,
  ) {
    const { kind } = batch.options;
    const skip = (): void => batch.skip();
    if (kind === 'owner-balances') this.balances = new OwnerBalanceRows(pass, skip);
    if (kind === 'depot') this.balances = new DepotBalanceRows(pass, skip, conventions);
    this.recordField = RECORD_FIELD[kind];
    this.hasStockNumbers = 'nsn' in TABLES[kind].fields;
  }

  /** For each row from the top of the file through the header. */
  noteTitle(cells: readonly Cell[]): void {
    this.pages.noteTitle(cells);
    this.batch.skip();
  }

  add(row: Row): void {
    const isUsual = !row.damage && isUsualStockNumber(row.cell('nsn')) && this.hasRecordField(row);
    if (!isUsual && this.takeIfNoRecord(row)) return;
    const filled = row.header.fillsDown.length > 0 && !row.damage ? this.groups.filledDown(row) : row;
    if (isUsual || !this.hasStockNumbers || !isBlankCell(filled.cell('nsn'))) {
      this.settleHeading(false);
      this.groups.open(filled);
      this.takeRecord(filled);
      return;
    }
    const joined = row.damage ? undefined : this.groups.joined(filled);
    this.settleHeading(joined !== undefined);
    if (row.damage) this.groups.close();
    if (!joined) filled.stockNumberAbove = this.groups.stockNumber;
    this.takeRecord(joined ?? filled);
  }

  finish(): void {
    this.settleHeading(false);
    this.balances?.flush();
    for (const { line, total } of this.totals.disagreeing) {
      const text = `A total of ${total} is not what the rows come to, so some may be missing or misread`;
      this.batch.warn('total-disagrees', line, text);
    }
  }

  /** A mapping's constant is in every row, so there a heading is told by its other cells. */
  private hasRecordField(row: Row): boolean {
    const cell = row.cell(this.recordField);
    return (
      cell !== '' &&
      (typeof cell === 'number' || cell.length < 5 || !/total|^\s*$/i.test(cell)) &&
      (row.header.added.length === 0 || !Groups.isHeading(row))
    );
  }

  /** Skips a page's header or footer, or a total, and keeps a group's heading. Returns whether the row was one of those. */
  private takeIfNoRecord(row: Row): boolean {
    const nsn = String(row.cell('nsn'));
    const hasStockNumber = STOCK_NUMBER.test(nsn);
    const isWhole =
      !row.damage &&
      this.hasRecordField(row) &&
      (!this.hasStockNumbers || /^\s*['=]?"?[\w.,+-]*\d[\w.,+-]*"?\s*$/.test(nsn));
    if (isWhole ? this.pages.repeatsTitle(row) : this.pages.isFurniture(row)) {
      this.totals.mark();
      this.batch.skip();
      return true;
    }
    if (isWhole) return false;
    const quantity = roughQuantity(row.cell(balanceField(row)));
    const isBare = isBlankCell(nsn) && quantity !== null && this.hasOnlyAmounts(row);
    if (isTotal(row, hasStockNumber) || (isBare && this.totals.agree(quantity))) {
      this.totals.check(quantity, row.line);
      this.batch.skip();
      return true;
    }
    const heading = this.hasStockNumbers && row.damage?.fault.code !== 'bad-quote' ? asHeading(row) : undefined;
    if (!heading) return false;
    this.settleHeading(false);
    this.groups.open(heading, true);
    this.heading = row;
    return true;
  }

  private hasOnlyAmounts({ cells, header }: Row): boolean {
    const codes = [...header.origins].filter(([field]) => !['quantity', 'on_hand', 'ric', 'unit'].includes(field));
    return codes.every(([, columns]) => columns.every((column) => isBlankCell(cells[column])));
  }

  private settleHeading(hasRows: boolean): void {
    const { heading } = this;
    if (!heading) return;
    this.heading = undefined;
    if (hasRows) this.batch.skip();
    else this.passOther(heading);
  }

  private takeRecord(row: Row): void {
    if (row.header.translations.length > 0 && !this.isTranslated(row)) return;
    const { last } = this;
    const quantity = roughQuantity(row.cell(balanceField(row)));
    const isNewStock = last?.cell('nsn') !== row.cell('nsn');
    const isBalance = this.balances !== undefined && !row.damage && !row.doubt && this.isBalance(row);
    if (isBalance && !isNewStock && quantity && isBlankCell(row.cell('condition')) && this.totals.agree(quantity)) {
      const message =
        'The row has no condition, and its quantity is the sum of the rows above, so it looks like a subtotal.';
      row.doubt = new Fault(UNLABELLED_SUBTOTAL, `${message} Dismiss it if it is one.`, 'condition');
      this.passOther(row);
      return;
    }
    this.last = row;
    if (isBalance && !isBlankCell(row.cell('nsn'))) this.balances?.add(row);
    else this.passOther(row);
    if (quantity !== null && !row.isSubtotal)
      this.totals.add(quantity, isNewStock, isNewStock || !isSameLine(last as Row, row));
    else this.totals.mark();
  }

  private isBalance(row: Row): boolean {
    return this.batch.options.kind !== 'depot' || dicOf(row, this.batch) === 'DZH';
  }

  private passOther(row: Row): void {
    this.balances?.flush();
    this.pass(row);
  }

  /** Returns false if the mapping leaves the row out. A value that it does not list makes the row a reject. */
  private isTranslated(row: Row): boolean {
    for (const { field, column, values } of row.header.translations) {
      const key = keyOfValue(row.cells[column]);
      if (values.get(key) === null) {
        this.totals.add(roughQuantity(row.cell(balanceField(row))) ?? 0, false, false);
        this.batch.skip();
        return false;
      }
      // A unit that needs no translating is checked like any other.
      if (key === '' || values.has(key) || field.startsWith('unit') || [...values.values()].includes(key)) continue;
      const message = `The mapping does not say what ${quote(key)} stands for in ${field}. Add it, and send the file again.`;
      row.unplaced = `${row.header.names[column]}: ${key}`;
      row.doubt ??= new Fault('unmapped-value', message, field);
    }
    return true;
  }
}
