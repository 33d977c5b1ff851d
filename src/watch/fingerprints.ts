import type { ColumnWeights, Rows } from '../chunks/chunk.ts';
import type { HeldRows } from '../chunks/history.ts';
import { isReceipt, type Leg, type TransactionTable } from '../infloat/legs.ts';
import type { Day } from '../records/dates.ts';
import { LAYOUTS, type Positions, writeRecord } from '../records/layouts.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';
import type { Side } from '../records/sides.ts';

// Decoding two million records would take as long as a run. So each leg gets a hash of all that it matches on,
// worked out from the stored columns. Legs with the same fingerprint have the same line and key.

const FIELDS = LAYOUTS.transaction;
const columnsOf = (...fields: Positions[]): number[] =>
  fields.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, at) => from - 1 + at));
const [BLANK, PURPOSE_L] = [32, 76];

function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** `place` counts a field's columns from its right. */
const weightsOf = (
  columns: number[],
  weightOf: (byte: number, place: number, column: number) => number,
): ColumnWeights =>
  columns.map((column, at) => [
    column,
    Float64Array.from({ length: 256 }, (_, byte) => weightOf(byte, columns.length - 1 - at, column)),
  ]);

/** Of 47 bits, so that a sum of 64 of them is still exact. */
function arbitrary(byte: number, _place: number, column: number): number {
  const seed = mix(256 * column + byte + 1);
  return (mix(seed + 0x9e3779b9) >>> 17) * 2 ** 32 + (mix(seed ^ 0x7f4a7c15) >>> 0);
}

const sevenBits = (byte: number, place: number): number => byte * 128 ** place;
const digit = (byte: number, place: number): number => (byte >= 48 && byte <= 57 ? (byte - 48) * 10 ** place : -1e6);

/** Each makes one number of a row's columns. */
const READINGS = {
  hashes: weightsOf(columnsOf(FIELDS.nsn, FIELDS.documentNumber, FIELDS.suffix), arbitrary),
  lineItems: weightsOf(columnsOf(FIELDS.lineItem), arbitrary),
  dics: weightsOf(columnsOf(FIELDS.dic), sevenBits),
  advices: weightsOf(columnsOf(FIELDS.advice), sevenBits),
  /** Negative unless it is five plain digits. */
  quantities: weightsOf(columnsOf(FIELDS.quantity), digit),
  purposes: weightsOf(columnsOf(FIELDS.purpose), sevenBits),
  conditions: weightsOf(columnsOf(FIELDS.condition), sevenBits),
};
const READINGS_OF = {
  owner: READINGS,
  depot: { ...READINGS, dics: weightsOf(columnsOf(LAYOUTS.dzk.originalDic), sevenBits) },
};

type ColumnSums = Record<keyof typeof READINGS, Float64Array>;
const scratch: Partial<ColumnSums> = {};

/** In buffers that the next call overwrites. */
function readColumns(rows: Rows, side: Side): ColumnSums {
  for (const [name, weights] of Object.entries(READINGS_OF[side]) as [keyof ColumnSums, ColumnWeights][]) {
    if ((scratch[name]?.length ?? -1) < rows.days.length) scratch[name] = new Float64Array(2 * rows.days.length);
    rows.weigh(weights, scratch[name] as Float64Array);
  }
  return scratch as ColumnSums;
}

/** The records that one side posts under one DIC. */
export interface Interface {
  side: Side;
  dic: string;
  isReceipt: boolean;
}

/** One leg of a record of quantity 1, as the transaction table makes it. */
interface LegShape {
  sign: number;
  /** Stands for what the leg matches as. */
  name: number;
  inNewCondition: boolean;
  hasLineItem: boolean;
}

interface DicShape {
  /** Its place in `interfaces`. */
  place: number;
  legs: LegShape[];
}

/** The compared legs of one bucket, a column for each fact. */
export class Fingerprints {
  readonly interfaces: Interface[] = [];
  readonly chunks: HeldRows[] = [];
  count = 0;
  high = new Int32Array(0);
  low = new Int32Array(0);
  days = new Int32Array(0);
  /** Each leg's place in `interfaces` and in `chunks`, and its row in that chunk. */
  places = new Int32Array(0);
  chunkOf = new Int32Array(0);
  rowOf = new Int32Array(0);
  private readonly names: string[] = [];
  private readonly shapes = { owner: new Map<number, DicShape>(), depot: new Map<number, DicShape>() };

  constructor(
    private readonly table: TransactionTable,
    private readonly from: Day,
    private readonly to: Day,
  ) {}

  /** Takes the place of the bucket before. */
  read(held: Record<Side, readonly HeldRows[]>): void {
    const bearing = (side: Side): HeldRows[] =>
      held[side].filter(({ firstDay, lastDay }) => lastDay >= this.from && firstDay <= this.to);
    const [owner, depot] = [bearing('owner'), bearing('depot')];
    // A DAC has two legs.
    const room = 2 * [...owner, ...depot].reduce((all, { rows }) => all + rows.days.length, 0);
    for (const name of ['high', 'low', 'days', 'places', 'chunkOf', 'rowOf'] as const)
      if (this[name].length < room) this[name] = new Int32Array(2 * room);
    this.count = this.chunks.length = 0;
    for (const chunk of owner) this.add(chunk.rows, 'owner', this.chunks.push(chunk) - 1);
    for (const chunk of depot) this.add(chunk.rows, 'depot', this.chunks.push(chunk) - 1);
  }

  private add(rows: Rows, side: Side, chunk: number): void {
    const { days } = rows;
    const { hashes, lineItems, dics, advices, quantities, purposes, conditions } = readColumns(rows, side);
    for (let row = 0; row < days.length; row++) {
      const day = days[row] as number;
      if (day < this.from || day > this.to || purposes[row] === PURPOSE_L) continue;
      const { place, legs } = this.shapeOf(side, (dics[row] as number) | 0, (advices[row] as number) | 0);
      const plain = (quantities[row] as number) | 0;
      const quantity = plain >= 0 ? plain : decodeTransaction(rows.text(row, row + 1), 0, side, day).quantity;
      if (quantity === 0) continue;
      for (const { sign, name, inNewCondition, hasLineItem } of legs) {
        const condition = inNewCondition ? (advices[row] as number) & 0x7f : (conditions[row] as number) | 0;
        const hash = (hashes[row] as number) + (hasLineItem ? (lineItems[row] as number) : 0);
        const high = mix(((hash / 2 ** 32) | 0) + Math.imul(sign * quantity, 0x9e3779b1)) + (name << 8) + condition;
        const low = mix(mix(hash | 0) + (name << 8) + condition) ^ (sign * quantity);
        const at = this.count++;
        this.high[at] = high;
        this.low[at] = low;
        this.days[at] = day;
        this.places[at] = place;
        this.chunkOf[at] = chunk;
        this.rowOf[at] = row;
      }
    }
  }

  /** Asks the run's own table, once for each DIC and advice code. Both come as seven bits a character. */
  private shapeOf(side: Side, dicCode: number, adviceCode: number): DicShape {
    const code = adviceCode === (BLANK << 7) + BLANK ? dicCode : dicCode + adviceCode * 2 ** 21;
    let shape = this.shapes[side].get(code);
    if (shape) return shape;
    const dic = String.fromCharCode(dicCode >> 14, (dicCode >> 7) & 0x7f, dicCode & 0x7f).trim();
    const advice = String.fromCharCode(adviceCode >> 7, adviceCode & 0x7f);
    const image = writeRecord('transaction', { dic, advice, quantity: '00001', condition: '#', lineItem: '#' });
    const legs = this.table.legsOf([decodeTransaction(image.padEnd(ROW_WIDTH, '\0'), 0, 'owner', 0)]);
    const known = this.interfaces.findIndex((each) => each.side === side && each.dic === dic);
    const place = known >= 0 ? known : this.interfaces.push({ side, dic, isReceipt: isReceipt(dic) }) - 1;
    shape = { place, legs: legs.flatMap((leg) => this.legShapeOf(leg)) };
    this.shapes[side].set(code, shape);
    return shape;
  }

  private legShapeOf({ effect, matchAs, condition, lineItem }: Leg): LegShape | [] {
    if (matchAs === null) return [];
    if (!this.names.includes(matchAs)) this.names.push(matchAs);
    const name = this.names.indexOf(matchAs);
    return { sign: effect, name, inNewCondition: condition !== '#', hasLineItem: lineItem !== '' };
  }
}
