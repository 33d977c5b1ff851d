import { DUE_IN_DATES } from '../../records/dues-in.ts';
import { type BatchKind, KIND_RULES } from '../../records/kinds.ts';
import { refusal } from '../../records/refusal.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault, storable } from '../fault.ts';
import { LIMITS } from '../limits.ts';
import { DAYS_AHEAD } from '../records/counts.ts';
import { balanceField } from './balance-rows.ts';
import { CLUE_READERS } from './clues.ts';
import { activityOf } from './codes.ts';
import { columnName } from './columns.ts';
import { Conventions, Unsettled } from './conventions.ts';
import { takeCount } from './count-rows.ts';
import { DateReader } from './dates.ts';
import { takeDueIn } from './due-in-rows.ts';
import { type Cell, checkClash, columnsRead, type Header, labelOf, widened } from './header.ts';
import { ReportLayout } from './layout.ts';
import { noteDecimalMark } from './numbers.ts';
import { RecordRows } from './record-rows.ts';
import { ItemRepeats, takeActivity, takeBalance, takeItem, takeSupplyClass } from './reference-rows.ts';
import { type Damage, isBlankCell, Row, UNPLACED } from './row.ts';

const NUMBER_FIELDS = ['quantity', 'on_hand', 'standard_price', 'acquisition_cost', 'due_quantity'];
const DATE_FIELDS = ['date', 'posting_date', 'cutoff', ...DUE_IN_DATES.map(columnName)];
/** How far ahead of the batch's own day a short date may lie. A delivery can be years off. */
const LOOKS_AHEAD: Partial<Record<BatchKind, number>> = { counts: DAYS_AHEAD, 'due-ins': 3 * 366 };

interface RowTaker {
  /** Hands one row to the sink, or throws its `Fault`. */
  take(row: Row): void;
  finish?(): void;
}

type MakeRowTaker = (batch: BatchReader, conventions: Conventions, dates: DateReader) => RowTaker;

const asRecords: MakeRowTaker = (batch, conventions, dates) => new RecordRows(batch, conventions, dates);

const ROW_TAKERS: Record<BatchKind, MakeRowTaker> = {
  activities: (batch) => ({ take: (row) => takeActivity(row, batch) }),
  'supply-classes': (batch) => ({ take: (row) => takeSupplyClass(row, batch) }),
  items: (batch, conventions) => {
    const repeats = new ItemRepeats(batch);
    return { take: (row) => repeats.note(takeItem(row, batch, conventions), row.line) };
  },
  'owner-balances': (batch, conventions, dates) => ({ take: (row) => takeBalance(row, batch, conventions, dates) }),
  'owner-history': asRecords,
  violations: asRecords,
  depot: asRecords,
  counts: (batch, conventions, dates) => ({ take: (row) => takeCount(row, batch, conventions, dates) }),
  'due-ins': (batch, conventions, dates) => ({ take: (row) => takeDueIn(row, batch, conventions, dates) }),
};

/** Takes the rows of a table of any form, in order, and hands each to the sink as accepted or rejected. */
export class TableReader {
  readonly conventions: Conventions;
  readonly layout: ReportLayout;
  private readonly dates: DateReader;
  private readonly taker: RowTaker;
  private readonly namesActivity: boolean;
  /** From the first row with an ambiguous value on, rows wait here for evidence. */
  private held: Row[] = [];
  private heldCharacters = 0;

  constructor(private readonly batch: BatchReader) {
    const { kind, asOf, mapping } = batch.options;
    const conventions = new Conventions(mapping ?? {});
    this.conventions = conventions;
    this.layout = new ReportLayout(batch, conventions, (row) =>
      this.held.length > 0 ? this.hold(row) : this.read(row),
    );
    this.dates = new DateReader(asOf, conventions, LOOKS_AHEAD[kind]);
    this.namesActivity = KIND_RULES[kind].namesActivity;
    this.taker = ROW_TAKERS[kind](batch, conventions, this.dates);
  }

  /** Says on the receipt how a header is read. */
  noteHeader(header: Header, line: number): void {
    this.batch.columns ??= columnsRead(header);
    for (const doubt of header.doubts)
      this.batch.warn('column-assumed', line, storable(`${doubt}. A mapping can say which column is meant`));
  }

  /** Refuses a header, shared by all the rows, that names a field twice or leaves the activity unknown. */
  checkHeader(header: Header): void {
    const { defaultRic, onlyRic } = this.batch.options;
    checkClash(header);
    if (!this.namesActivity || header.columns.has('ric') || defaultRic !== null || onlyRic !== null) return;
    throw refusal('missing-column', "The table has no column for ric. Add one with the depot's RIC.");
  }

  add(line: number, cells: readonly Cell[], header: Header, damage: Damage | null = null): void {
    this.layout.add(new Row(line, cells.length > 0 ? widened(cells, header) : cells, header, damage));
  }

  /** Skips a row with nothing in it. */
  skipsBlank(cells: readonly Cell[]): boolean {
    if (!cells.every(isBlankCell)) return false;
    this.batch.skip();
    return true;
  }

  finish(): void {
    this.layout.finish();
    this.release();
    this.taker.finish?.();
  }

  private read(row: Row): void {
    try {
      const fault = row.damage?.fault ?? row.doubt;
      if (fault) this.reject(row, fault);
      else this.taker.take(row);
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
      cells: [...row.header.columns].map(([name]) => ({
        name,
        column: labelOf(row.header, name),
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
    if (row.damage || row.unplaced) record[UNPLACED] = row.damage?.text ?? row.unplaced;
    return JSON.stringify(record);
  }

  private reject(row: Row, fault: Fault): void {
    const field =
      fault.field === 'quantity' && !row.has('quantity') ? balanceField(row) : fault.field && columnName(fault.field);
    const column = row.header.columns.get(field ?? '');
    this.batch.reject(
      Object.assign(fault, { field }),
      {
        line: row.line,
        positions: null,
        column: labelOf(row.header, field ?? ''),
        value: column === undefined ? null : String(row.cells[column] ?? ''),
        record: this.recordOf(row),
      },
      CLUE_READERS[this.batch.options.kind](row, this.batch, this.dates),
    );
  }
}
