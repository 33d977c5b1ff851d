import type { Rows } from '../chunks/chunk.ts';
import type { HeldRows } from '../chunks/history.ts';
import { isReceipt, type Leg, type TransactionTable } from '../infloat/legs.ts';
import type { Day } from '../records/dates.ts';
import { LAYOUTS, type Positions, writeRecord } from '../records/layouts.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';
import type { Side } from '../records/sides.ts';

// Decoding two million records would take as long as a run. So each leg gets a 64-bit hash of all that it matches on,
// worked out from the stored columns. Legs with the same fingerprint have the same line and key.

const FIELDS = LAYOUTS.transaction;
const columnsOf = (...fields: Positions[]): number[] =>
  fields.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, at) => from - 1 + at));
const HASHED = columnsOf(FIELDS.nsn, FIELDS.documentNumber, FIELDS.suffix);
const LINE_ITEM = columnsOf(FIELDS.lineItem);
const QUANTITY = columnsOf(FIELDS.quantity);
const ADVICE = columnsOf(FIELDS.advice);
const [BLANK, ZERO, PURPOSE_L] = [32, 48, 76];

function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** Two arbitrary words for each value of each column. A row's hash is the exclusive or of its columns' words. */
const WORDS = Int32Array.from({ length: ROW_WIDTH * 512 }, (_, at) => mix(mix(at + 1) + 0x9e3779b9));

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

interface RecordShape {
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
  private readonly shapes = { owner: new Map<number, RecordShape>(), depot: new Map<number, RecordShape>() };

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
    const { hashes, dics, advices, quantities, purposes, conditions } = readColumns(rows, side);
    for (let row = 0; row < days.length; row++) {
      const day = days[row] as number;
      if (day < this.from || day > this.to || purposes[row] === PURPOSE_L) continue;
      const { place, legs } = this.shapeOf(side, dics[row] as number, advices[row] as number);
      const plain = quantities[row] as number;
      const quantity = plain >= 0 ? plain : decodeTransaction(rows.text(row, row + 1), 0, side, day).quantity;
      if (quantity === 0) continue;
      for (const { sign, name, inNewCondition, hasLineItem } of legs) {
        const condition = inNewCondition ? (advices[row] as number) & 0x7f : (conditions[row] as number);
        let high = mix((hashes[2 * row] as number) ^ (sign * quantity)) + (name << 8) + condition;
        let low = mix((hashes[2 * row + 1] as number) + (name << 8) + condition) ^ (sign * quantity);
        for (let at = 0; hasLineItem && at < LINE_ITEM.length; at++) {
          const word = 512 * (LINE_ITEM[at] as number) + 2 * rows.byte(row, LINE_ITEM[at] as number);
          high ^= WORDS[word] as number;
          low ^= WORDS[word + 1] as number;
        }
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
  private shapeOf(side: Side, dicCode: number, adviceCode: number): RecordShape {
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

const newColumns = (rows: number) => ({
  bytes: new Uint8Array(rows),
  /** Two words a row. */
  hashes: new Int32Array(2 * rows),
  dics: new Int32Array(rows),
  advices: new Int32Array(rows),
  /** Negative unless it is five plain digits. */
  quantities: new Int32Array(rows),
  purposes: new Uint8Array(rows),
  conditions: new Uint8Array(rows),
});

let scratch = newColumns(0);

/** In buffers that the next call overwrites. */
function readColumns(rows: Rows, side: Side): typeof scratch {
  const count = rows.days.length;
  if (scratch.bytes.length < count) scratch = newColumns(2 * count);
  const { bytes, hashes, dics, advices, quantities, purposes, conditions } = scratch;
  hashes.fill(0, 0, 2 * count);
  for (const column of HASHED) {
    rows.column(column, bytes);
    for (let row = 0; row < count; row++) {
      const word = 512 * column + 2 * (bytes[row] as number);
      (hashes[2 * row] as number) ^= WORDS[word] as number;
      (hashes[2 * row + 1] as number) ^= WORDS[word + 1] as number;
    }
  }
  readCode(rows, columnsOf(side === 'depot' ? LAYOUTS.dzk.originalDic : FIELDS.dic), dics);
  readCode(rows, ADVICE, advices);
  quantities.fill(0, 0, count);
  for (const column of QUANTITY) {
    rows.column(column, bytes);
    for (let row = 0; row < count; row++) {
      const [digit, sofar] = [(bytes[row] as number) - ZERO, quantities[row] as number];
      quantities[row] = sofar < 0 || digit < 0 || digit > 9 ? -1 : 10 * sofar + digit;
    }
  }
  rows.column(FIELDS.purpose[0] - 1, purposes);
  rows.column(FIELDS.condition[0] - 1, conditions);
  return scratch;
}

function readCode(rows: Rows, columns: readonly number[], codes: Int32Array): void {
  const { bytes } = scratch;
  const count = rows.days.length;
  codes.fill(0, 0, count);
  for (const column of columns) {
    rows.column(column, bytes);
    for (let row = 0; row < count; row++) codes[row] = ((codes[row] as number) << 7) | (bytes[row] as number);
  }
}
