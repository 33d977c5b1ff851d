import type { Day } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Side, Transaction } from '../records/model.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';
import { type Rows, seekSlot } from './chunk.ts';
import { slotOf } from './hash.ts';

/** A chunk's rows, and the batch that they came in. Lists of these run from the earliest batch to the latest. */
export interface HeldRows {
  /** A re-entered reject counts as part of the batch that it was rejected from. */
  batch: number;
  append: boolean;
  /** No row is dated outside these. */
  firstDay: Day;
  lastDay: Day;
  rows: Rows;
}

/** Every field of a transaction that has meaning. */
export function meaningOf(t: Transaction): string {
  const { unit, date, inventoryType } = LAYOUTS.transaction;
  const identity = `${t.nsn}|${t.dic}|${t.documentNumber}|${t.suffix}|${t.lineItem}|${t.quantity}|${t.day}`;
  const codes = `${t.advice}|${t.purpose}${t.condition}${t.newCondition}${t.managementCode}`;
  const type = t.side === 'owner' ? readField(t.image, inventoryType) : '';
  const dayOfYear = t.side === 'depot' ? readField(t.image, LAYOUTS.dzk.date).slice(-3) : readField(t.image, date);
  return `${identity}|${codes}|${readField(t.image, unit)}|${dayOfYear}|${type}`;
}

/** A record counts as often as the batch with most copies holds it. In an appended batch, every copy counts. */
export function mergeBatches<T>(batches: { append: boolean; records: T[] }[], keyOf: (record: T) => string): T[] {
  if (batches.length <= 1) return batches[0]?.records ?? [];
  const merged: T[] = [];
  const held = new Map<string, number>();
  for (const { append, records } of batches) {
    const seen = new Map<string, number>();
    for (const record of records) {
      const key = keyOf(record);
      const copies = (seen.get(key) ?? 0) + 1;
      const before = held.get(key) ?? 0;
      seen.set(key, copies);
      if (!append && copies <= before) continue;
      held.set(key, before + 1);
      merged.push(record);
    }
  }
  return merged;
}

/** Only records of the same day can be copies, and most batches have none in common. */
function joinBatches(batches: { append: boolean; records: Transaction[] }[]): Transaction[] {
  if (batches.length <= 1) return batches[0]?.records ?? [];
  const joined: Transaction[] = [];
  const days = new Set<Day>();
  for (const { records } of batches) {
    if (records.some(({ day }) => days.has(day))) return mergeBatches(batches, meaningOf);
    for (const record of records) {
      days.add(record.day);
      joined.push(record);
    }
  }
  return joined;
}

const [DOCUMENT_FROM, DOCUMENT_TO] = LAYOUTS.transaction.documentNumber;

/** The second byte of the DIC. */
const GAIN_OR_LOSS = [...Buffer.from('89')];

/** The same for equal document numbers, wherever they sit in their field. */
function documentSum(byteAt: (column: number) => number): number {
  let sum = 0;
  for (let column = DOCUMENT_FROM - 1; column < DOCUMENT_TO; column++) {
    const byte = byteAt(column);
    sum += byte * byte * byte;
  }
  return sum;
}

/** A question about a DIC, asked once for each DIC however many records have it. */
export class DicTest {
  /** By the DIC's three ASCII bytes: 0 not yet asked, 1 yes, 2 no. */
  private readonly answers = new Uint8Array(1 << 21);

  constructor(private readonly test: (dic: string) => boolean) {}

  passes(a: number, b: number, c: number): boolean {
    const code = (a << 14) | (b << 7) | c;
    if (this.answers[code] === 0) this.answers[code] = this.test(String.fromCharCode(a, b, c).trim()) ? 1 : 2;
    return this.answers[code] === 1;
  }
}

/** One side's history in one bucket. */
export class History {
  constructor(
    private readonly held: readonly HeldRows[],
    private readonly side: Side,
  ) {}

  /** One stock number's transactions dated `from` through `to`. */
  of(nsn: string, from: Day, to: Day, wanted?: (rows: Rows, index: number) => boolean): Transaction[] {
    const slot = slotOf(nsn);
    return this.collect(from, to, (rows, found) => {
      const { slots, days } = rows;
      const first = seekSlot(slots, slot);
      let end = first;
      while (end < slots.length && slots[end] === slot) end++;
      let text: string | undefined;
      for (let i = first; i < end; i++) {
        const day = days[i] as number;
        if (day < from || day > to || (wanted && !wanted(rows, i))) continue;
        text ??= rows.text(first, end);
        const transaction = decodeTransaction(text, (i - first) * ROW_WIDTH, this.side, day);
        if (transaction.nsn === nsn) found.push(transaction);
      }
    });
  }

  /** Those that share a document number with any of one stock number's `others`, and by chance a few more. */
  like(others: readonly Transaction[], from: Day, to: Day): Transaction[] {
    const [first] = others;
    if (!first) return [];
    const sums = new Set(others.map(({ image }) => documentSum((column) => image.charCodeAt(column))));
    return this.of(first.nsn, from, to, (rows, index) => sums.has(documentSum((column) => rows.byte(index, column))));
  }

  /** One stock number's gains and losses (D8_, D9_) in the owner's history. */
  gainsAndLosses(nsn: string, from: Day, to: Day): Transaction[] {
    return this.of(nsn, from, to, (rows, index) => GAIN_OR_LOSS.includes(rows.byte(index, 1)));
  }

  /** The transactions in a range of days whose DIC is wanted, up to `most` a chunk. Only the DIC of the rest is read. */
  withDic(from: Day, to: Day, wanted: DicTest, most = Number.POSITIVE_INFINITY): Transaction[] {
    const column = (this.side === 'depot' ? LAYOUTS.dzk.originalDic : LAYOUTS.transaction.dic)[0] - 1;
    return this.collect(from, to, (rows, found) => {
      const { days } = rows;
      for (let i = 0, taken = 0; i < days.length && taken < most; i++) {
        const day = days[i] as number;
        if (day < from || day > to) continue;
        if (!wanted.passes(rows.byte(i, column), rows.byte(i, column + 1), rows.byte(i, column + 2))) continue;
        found.push(decodeTransaction(rows.text(i, i + 1), 0, this.side, day));
        taken++;
      }
    });
  }

  private collect(from: Day, to: Day, read: (rows: Rows, found: Transaction[]) => void): Transaction[] {
    const batches: { batch: number; append: boolean; records: Transaction[] }[] = [];
    let records: Transaction[] = [];
    for (const { batch, append, rows, firstDay, lastDay } of this.held) {
      if (lastDay < from || firstDay > to) continue;
      const current = batches.at(-1);
      if (current?.batch === batch) {
        read(rows, current.records);
        continue;
      }
      read(rows, records);
      if (records.length === 0) continue;
      batches.push({ batch, append, records });
      records = [];
    }
    return joinBatches(batches);
  }
}
