import { type Day, parseIso, resolveShortDate, toIso } from '../records/dates.ts';
import type { BatchKind } from '../records/kinds.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH, readField } from '../records/layouts.ts';
import type { Reject } from '../records/model.ts';
import { toDecimal } from '../records/money.ts';
import { readQuantity } from '../records/quantity.ts';
import type { Warning } from '../records/result.ts';
import { decodeDzh, decodeTransaction } from '../records/rows.ts';
import { sliceWhole } from '../records/text.ts';
import { BatchReader, type Seen } from './batch-reader.ts';
import type { BatchSink, ColumnsRead, IntakeOptions } from './contract.ts';
import { emptyFile, storable } from './fault.ts';
import { withFile } from './file/open.ts';
import { identify } from './identify.ts';
import { layoutOf, positionsOf } from './overrides.ts';
import { DAYS_AHEAD } from './records/counts.ts';
import { isHistory, layoutFor, type RecordLayout } from './records/shape.ts';
import { overridesFor, widenQuantity } from './records/transcode.ts';
import { columnName } from './tables/columns.ts';

export interface InspectedField {
  name: string;
  positions: string | null;
  column: string | null;
  raw: string;
  /** What it is read as. Null when it is not read. */
  value: string | null;
  /** No source confirms these positions, and the activity has not set its own. */
  unconfirmed: boolean;
}

export interface InspectedRecord {
  line: number;
  record: string;
  accepted: boolean;
  fields: InspectedField[];
  problem: { code: string; message: string } | null;
}

export interface Inspection {
  kind: BatchKind;
  form: string;
  encoding: string;
  columns: ColumnsRead | null;
  /** What the reading has had to assume so far. */
  warnings: Warning[];
  records: InspectedRecord[];
}

/** The fields that the documentation marks †. */
export const UNCONFIRMED: Record<RecordLayout, readonly string[]> = {
  dzh: 'ricTo requestType nsn unit quantity shelfLife securityCode purpose condition inventoryCategory cutoff'.split(
    ' ',
  ),
  dzk: 'ricTo unit quantity documentNumber suffix lineItem advice newCondition purpose managementCode'.split(' '),
  transaction: [],
  dka: Object.keys(LAYOUTS.dka),
  djb: Object.keys(LAYOUTS.djb),
  ck4: Object.keys(LAYOUTS.ck4),
};

/** A record's values, by the name that each field has in a table. */
type Values = Record<string, string | null>;

function valuesOf(object: object): Values {
  const entries = Object.entries(object).map(([field, value]) => [
    columnName(field),
    value === null ? null : `${value}`,
  ]);
  return Object.fromEntries(entries);
}

function valuesOfRow(row: Buffer, day: Day, { kind, asOf }: IntakeOptions): Values {
  const image = row.toString('latin1', 0, RECORD_LENGTH);
  const layout = layoutFor(readField(image, LAYOUTS.dzh.dic), kind);
  const placed = Object.entries<Positions>(LAYOUTS[layout]);
  const values = valuesOf(Object.fromEntries(placed.map(([field, place]) => [field, readField(image, place)])));
  if (layout === 'dzh') {
    const { quantity } = decodeDzh(row.toString('latin1'));
    return { ...values, ...valuesOf({ quantity, onHand: quantity, cutoff: toIso(day) }) };
  }
  const side = layout === 'dzk' ? 'depot' : 'owner';
  const { quantity, advice, newCondition, postingDateGiven } = decodeTransaction(row.toString('latin1'), 0, side, day);
  const date = postingDateGiven ? dateValue(values.date ?? '', Math.min(day, asOf)) : toIso(day);
  const postingDate = postingDateGiven ? toIso(day) : null;
  return { ...values, ...valuesOf({ quantity, reversal: quantity < 0, advice, newCondition, date, postingDate }) };
}

function dateValue(text: string, asOf: Day): string | null {
  const day = parseIso(text) ?? resolveShortDate(text, asOf);
  return day === null ? null : toIso(day);
}

/** For a record that the sink was not given: what each field would be read as, taken alone. */
function valueAlone(layout: RecordLayout, field: string, raw: string, asOf: Day): string | null {
  const text = raw.trim().toUpperCase();
  if (field === 'cutoff' && layout !== 'dzh') return dateValue(text, asOf + DAYS_AHEAD);
  if (field === 'date' || field === 'cutoff' || field === 'postingDate') return dateValue(text, asOf);
  if (field !== 'quantity') return text;
  if (!isHistory(layout)) return /^\d+$/.test(text) ? String(Number(text)) : null;
  return raw === raw.trim() ? (readQuantity(widenQuantity(text))?.toString() ?? null) : null;
}

/** A sink that keeps only what it was last given. */
class Preview implements BatchSink {
  private values: Values | null = null;
  private rejected: Reject | null = null;

  constructor(private readonly options: IntakeOptions) {}

  record: BatchSink['record'] = (_stream, _ric, row, day) => {
    this.values = valuesOfRow(row, day, this.options);
  };
  balance: BatchSink['balance'] = (ric, balance) => {
    this.values = valuesOf({ ric, ...balance });
  };
  item: BatchSink['item'] = (item) => {
    const prices = { standardPrice: item.standardPriceCents, acquisitionCost: item.acquisitionCostCents };
    const dollars = Object.entries(prices).map(([field, cents]) => [field, toDecimal(cents)]);
    this.values = valuesOf({ ...item, unitOfIssue: item.unit, ...Object.fromEntries(dollars) });
  };
  activity: BatchSink['activity'] = (activity) => {
    this.values = valuesOf(activity);
  };
  supplyClass: BatchSink['supplyClass'] = (supplyClass) => {
    this.values = valuesOf(supplyClass);
  };
  count: BatchSink['count'] = (count) => {
    this.values = valuesOf({ ...count, ricTo: this.options.owner, cutoff: count.cutoff && toIso(count.cutoff) });
  };
  dueIn: BatchSink['dueIn'] = (dueIn) => {
    this.values = valuesOf(dueIn);
  };
  reject: BatchSink['reject'] = (reject) => {
    this.rejected = reject;
  };
  drain = async (): Promise<void> => {};

  describe({ line, record, cells }: Seen): InspectedRecord {
    const { values, rejected } = this;
    const fields =
      cells?.map((cell) => ({ unconfirmed: false, ...cell, positions: null, value: values?.[cell.name] ?? null })) ??
      this.fieldsOf(record);
    this.values = this.rejected = null;
    const problem = rejected && { code: rejected.code, message: rejected.message };
    return { line, record: storable(record), accepted: rejected === null, fields, problem };
  }

  private fieldsOf(record: string): InspectedField[] {
    const { values, rejected, options } = this;
    const layout = layoutFor(readField(record, LAYOUTS.dzh.dic).toUpperCase(), options.kind);
    const overrides = overridesFor(options.onlyRic ?? readField(record, LAYOUTS.dzh.ricFrom).toUpperCase(), options);
    const placed = [...layoutOf(layout, overrides)].sort(([, a], [, b]) => a[0] - b[0]);
    const end = record.trimEnd().length;
    if (end > RECORD_LENGTH) placed.push(['postingDate', [RECORD_LENGTH + 1, end]]);
    return placed.map(([name, place]) => {
      const raw = storable(sliceWhole(record.padEnd(RECORD_LENGTH), place[0] - 1, place[1]));
      const value = values ? (values[columnName(name)] ?? null) : valueAlone(layout, name, raw, options.asOf);
      const unconfirmed = UNCONFIRMED[layout].includes(name) && !overrides?.[layout]?.[name];
      const positions = positionsOf(place);
      return { name, positions, column: null, raw, value: rejected?.field === name ? null : value, unconfirmed };
    });
  }
}

/** Ends the reading once enough has been seen. */
class Enough extends Error {}

/** Shows how the first `limit` records would be read, by reading them as `readBatch` does. Stores nothing. */
export function inspectBatch(
  source: AsyncIterable<Uint8Array>,
  options: Omit<IntakeOptions, 'kind'> & { kind: BatchKind | null },
  limit: number,
): Promise<Inspection> {
  return withFile(source, async (file) => {
    const { kind, form, read } = await identify(file, options);
    const settled = { ...options, kind, isInspected: true };
    const preview = new Preview(settled);
    const records: InspectedRecord[] = [];
    const batch = new BatchReader(settled, preview, form, file.encoding, (seen) => {
      if (records.length < limit) records.push(preview.describe(seen));
      if (records.length >= limit) throw new Enough();
    });
    try {
      await read(batch);
      if (records.length === 0) throw emptyFile();
    } catch (error) {
      if (!(error instanceof Enough)) throw error;
    }
    return { kind, form, encoding: batch.encoding, columns: batch.columns, warnings: batch.assumptions, records };
  });
}
