import { type BatchKind, KIND_RULES } from '../../records/kinds.ts';
import { refusal } from '../../records/refusal.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import { LIMITS } from '../limits.ts';
import { CLUE_READERS } from './clues.ts';
import { activityOf } from './codes.ts';
import { columnName } from './columns.ts';
import { Conventions, Unsettled } from './conventions.ts';
import { DateReader } from './dates.ts';
import { type Cell, checkClash, type Header } from './header.ts';
import { noteDecimalMark } from './numbers.ts';
import { RecordRows } from './record-rows.ts';
import { takeActivity, takeBalance, takeItem, takeSupplyClass } from './reference-rows.ts';
import { type Row, UNPLACED } from './row.ts';

const NUMBER_FIELDS = ['quantity', 'standard_price', 'acquisition_cost'];
const DATE_FIELDS = ['date', 'posting_date', 'cutoff'];

export const isBlankCell = (cell: Cell): boolean => typeof cell === 'string' && cell.trim() === '';

/** Makes the function that hands one row to the sink, or throws its `Fault`. */
type RowTaker = (batch: BatchReader, conventions: Conventions, dates: DateReader) => (row: Row) => void;

const asRecords: RowTaker = (batch, conventions, dates) => {
  const records = new RecordRows(batch, conventions, dates);
  return (row) => records.take(row);
};

const ROW_TAKERS: Record<BatchKind, RowTaker> = {
  activities: (batch) => (row) => takeActivity(row, batch),
  'supply-classes': (batch) => (row) => takeSupplyClass(row, batch),
  items: (batch, conventions) => (row) => takeItem(row, batch, conventions),
  'owner-balances': (batch, conventions) => (row) => takeBalance(row, batch, conventions),
  'owner-history': asRecords,
  violations: asRecords,
  depot: asRecords,
};

/** Takes the rows of a table of any form, in order, and hands each to the sink as accepted or rejected. */
export class TableReader {
  readonly conventions = new Conventions();
  private readonly dates: DateReader;
  private readonly takeRow: (row: Row) => void;
  private readonly namesActivity: boolean;
  /** From the first row with an ambiguous value on, rows wait here for evidence. */
  private held: Row[] = [];
  private heldCharacters = 0;

  constructor(private readonly batch: BatchReader) {
    const { kind, asOf } = batch.options;
    const { conventions } = this;
    this.dates = new DateReader(asOf, conventions);
    this.namesActivity = KIND_RULES[kind].namesActivity;
    this.takeRow = ROW_TAKERS[kind](batch, conventions, this.dates);
  }

  /** Refuses a header, shared by all the rows, that names a field twice or leaves the activity unknown. */
  checkHeader(header: Header): void {
    const { defaultRic, onlyRic } = this.batch.options;
    checkClash(header);
    if (!this.namesActivity || header.columns.has('ric') || defaultRic !== null || onlyRic !== null) return;
    throw refusal('missing-column', "The table has no column for ric. Add one with the depot's RIC.");
  }

  /** Skips a blank row, and a header that a paged or joined export repeats. */
  isFiller(cells: readonly Cell[], header: Header): boolean {
    const { names } = header;
    const repeats = (name: string, column: number): boolean => String(cells[column] ?? '').trim() === name;
    if (!cells.every(isBlankCell) && !names.every(repeats)) return false;
    this.batch.skip();
    return true;
  }

  add(row: Row): void {
    if (this.held.length > 0) this.hold(row);
    else this.read(row);
  }

  finish(): void {
    this.release();
  }

  private read(row: Row): void {
    try {
      if (row.damage) this.reject(row, row.damage.fault);
      else this.takeRow(row);
    } catch (error) {
      if (error instanceof Unsettled) {
        this.hold(row);
        return;
      }
      if (!(error instanceof Fault)) throw error;
      this.noteEvidence(row);
      this.reject(row, error);
    }
    this.batch.watch?.({
      line: row.line,
      record: this.recordOf(row),
      cells: [...row.header.columns].map(([name, column]) => ({
        name,
        column: row.header.names[column] ?? name,
        raw: String(row.cell(name)),
      })),
    });
    const { decimalMark, dateOrder } = this.conventions;
    if (decimalMark.isContradicted || dateOrder.isContradicted) this.contradicted(row);
  }

  /** Earlier rows have gone to the sink under the other reading, so none of the file can be trusted. */
  private contradicted(row: Row): never {
    const [what, mend] = this.conventions.dateOrder.isContradicted
      ? ['dates both day first and month first', 'Write them all as year-month-day']
      : ['decimals both with a point and with a comma', 'Write them all with a point and no thousands mark'];
    const message = `By line ${row.line} the file has written ${what}, so earlier values may be misread. ${mend}.`;
    throw refusal('mixed-conventions', message);
  }

  private noteEvidence(row: Row): void {
    if (row.damage) return;
    for (const field of NUMBER_FIELDS) if (row.has(field)) noteDecimalMark(row, field, this.conventions);
    for (const field of DATE_FIELDS) if (row.has(field)) this.dates.note(row, field);
  }

  private hold(row: Row): void {
    this.noteEvidence(row);
    this.held.push(row);
    this.heldCharacters += row.damage?.text.length ?? 0;
    for (const cell of row.cells) this.heldCharacters += typeof cell === 'string' ? cell.length + 1 : 8;
    if (this.held.length >= LIMITS.heldRows || this.heldCharacters >= LIMITS.heldCharacters) this.release();
  }

  private release(): void {
    const rows = this.held;
    this.held = [];
    this.heldCharacters = 0;
    this.conventions.isSettling = true;
    for (const row of rows) this.read(row);
    this.conventions.isSettling = false;
  }

  /** The row as a file of its own: one JSON object. What was no JSON to begin with stays as it came. */
  private recordOf(row: Row): string {
    if (row.damage && row.cells.length === 0) return row.damage.text;
    const record: Record<string, Cell> = {};
    if (this.namesActivity && !row.has('ric')) record.ric = activityOf(row, this.batch);
    for (const field of row.header.columns.keys()) record[field] = row.cell(field);
    if (row.damage) record[UNPLACED] = row.damage.text;
    return JSON.stringify(record);
  }

  private reject(row: Row, fault: Fault): void {
    const field = fault.field && columnName(fault.field);
    const column = row.header.columns.get(field ?? '');
    this.batch.reject(
      new Fault(fault.code, fault.message, field),
      {
        line: row.line,
        positions: null,
        column: column === undefined ? null : (row.header.names[column] ?? null),
        value: column === undefined ? null : String(row.cells[column] ?? ''),
        record: this.recordOf(row),
      },
      CLUE_READERS[this.batch.options.kind](row, this.batch, this.dates),
    );
  }
}
