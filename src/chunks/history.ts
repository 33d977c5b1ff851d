import { BLANK } from '../records/ascii.ts';
import { type Day, LAST_DAY } from '../records/dates.ts';
import { LAYOUTS } from '../records/layouts.ts';
import type { Transaction } from '../records/model.ts';
import { decodeTransaction, FLAG, FLAGS_OFFSET, isRowOf, ROW_WIDTH } from '../records/rows.ts';
import { meaningOf, TRANSACTIONS } from '../records/sameness.ts';
import type { Side } from '../records/sides.ts';
import { type Rows, seekSlot } from './chunk.ts';
import { isReversed, restatements } from './conflicts.ts';
import { slotOf } from './hash.ts';
import { type BatchRecords, mergeBatches, mergeByKey } from './merge.ts';

export { meaningOf };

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

/** Which records of two batches are copies: those equal in every field that both carry, or only those equal in all. */
export type Copies = 'fields-carried' | 'all-fields';

type Batches = (BatchRecords<Transaction> & { batch: number })[];
type RowTest = (rows: Rows, index: number) => boolean;

const merge = (batches: Batches, copies: Copies): Transaction[] =>
  copies === 'all-fields' ? mergeByKey(batches, meaningOf) : mergeBatches(batches, TRANSACTIONS);

/** Copies are of the same day, a posting date aside, and most batches have no day in common. */
function joinBatches(batches: Batches, copies: Copies): Transaction[] {
  if (batches.length <= 1) return batches[0]?.records ?? [];
  const joined: Transaction[] = [];
  const days = new Set<Day>();
  for (const { records } of batches) {
    if (records.some(({ day }) => days.has(day))) return merge(batches, copies);
    for (const record of records) {
      days.add(record.day);
      joined.push(record);
    }
  }
  return joined;
}

const [DOCUMENT_FROM, DOCUMENT_TO] = LAYOUTS.transaction.documentNumber;

/** The second character of a gain's or a loss's DIC: D8_ or D9_. */
const GAIN_OR_LOSS = [...Buffer.from('89')];

/** A checksum of a document number, which does not depend on where the number sits in its field. */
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

const hasPostingDate: RowTest = (rows, index) => (rows.byte(index, FLAGS_OFFSET) & FLAG.POSTING_DATE_GIVEN) !== 0;

/** Beyond this many records, comparing each with each would take longer than merging them. */
const MOST_COMPARED = 50;

/** Whether a record of one batch has no posting date, and another batch gives one for the same document. */
function sharesDocument(undated: Batches, dated: Batches): boolean {
  const isDatedElsewhere = (batch: number, { documentNumber }: Transaction): boolean =>
    dated.some(
      (other) =>
        other.batch !== batch &&
        (other.records.length > MOST_COMPARED ||
          other.records.some((record) => record.postingDateGiven && record.documentNumber === documentNumber)),
    );
  return undated.some(({ batch, records }) =>
    records.some((record) => !record.postingDateGiven && isDatedElsewhere(batch, record)),
  );
}

/** One side's history in one bucket. */
export class History {
  constructor(
    private readonly held: readonly HeldRows[],
    private readonly side: Side,
    private readonly copies: Copies = 'fields-carried',
  ) {}

  /** One stock number's transactions dated `from` through `to`. */
  of(nsn: string, from: Day, to: Day, wanted?: RowTest): Transaction[] {
    const batches = this.batchesOf(nsn, from, to, wanted);
    if (!this.mayBePostedLater(nsn, batches, to)) return joinBatches(batches, this.copies);
    return merge(this.batchesOf(nsn, from, LAST_DAY, wanted), this.copies).filter(({ day }) => day <= to);
  }

  /**
   * One stock number's records, dated `from` through `to`, that a later batch gives another quantity, with the records
   * that do so. `of` counts both, though one may only mend the other. Reversing either settles it.
   */
  conflicts(nsn: string, from: Day, to: Day): Transaction[] {
    const pairs = restatements(this.batchesOf(nsn, from, to));
    if (pairs.length === 0) return [];
    const all = this.of(nsn, from, LAST_DAY);
    return [...new Set(pairs.filter((pair) => !pair.some((record) => isReversed(record, all))).flat())];
  }

  /**
   * The transactions with the document number of one of `others`. May include false matches, since it compares
   * checksums.
   */
  like(others: readonly Transaction[], from: Day, to: Day): Transaction[] {
    const [first] = others;
    if (!first) return [];
    const sums = new Set(others.map(({ image }) => documentSum((column) => image.charCodeAt(column))));
    return this.of(first.nsn, from, to, (rows, index) => sums.has(documentSum((column) => rows.byte(index, column))));
  }

  /** About how many records a stock number has from a day on. None is decoded, so copies and neighbours in its slot count. */
  traffic(nsn: string, from: Day): number {
    const slot = slotOf(nsn);
    let count = 0;
    for (const { slots, days } of this.held.map(({ rows }) => rows))
      for (let i = seekSlot(slots, slot); slots[i] === slot; i++) if ((days[i] as number) >= from) count++;
    return count;
  }

  /** One stock number's gains and losses (D8_, D9_) in the owner's history. */
  gainsAndLosses(nsn: string, from: Day, to: Day): Transaction[] {
    return this.of(nsn, from, to, (rows, index) => GAIN_OR_LOSS.includes(rows.byte(index, 1)));
  }

  /** The transactions in a range of days whose DIC is wanted, up to `most` a chunk. Only the DIC of the rest is read. */
  withDic(from: Day, to: Day, wanted: DicTest, most = Number.POSITIVE_INFINITY): Transaction[] {
    const column = (this.side === 'depot' ? LAYOUTS.dzk.originalDic : LAYOUTS.transaction.dic)[0] - 1;
    const hasDic: RowTest = (rows, i) =>
      wanted.passes(rows.byte(i, column), rows.byte(i, column + 1), rows.byte(i, column + 2));
    return this.where(from, to, hasDic, most);
  }

  /** The transactions of any stock number whose document number starts so, up to `most` a chunk. */
  withDocument(start: string, from: Day, most: number): Transaction[] {
    const wanted = Buffer.from(start, 'latin1');
    const startsSo: RowTest = (rows, index) => {
      let column = DOCUMENT_FROM - 1;
      while (column + wanted.length < DOCUMENT_TO && rows.byte(index, column) === BLANK) column++;
      // From the end, where document numbers differ most.
      let at = wanted.length - 1;
      while (at >= 0 && rows.byte(index, column + at) === wanted[at]) at--;
      return at < 0;
    };
    return this.where(from, LAST_DAY, startsSo, most);
  }

  private where(from: Day, to: Day, wanted: RowTest, most: number): Transaction[] {
    const batches = this.collect(from, to, (rows, found) => {
      const { days } = rows;
      for (let i = 0, taken = 0; i < days.length && taken < most; i++) {
        const day = days[i] as number;
        if (day < from || day > to || !wanted(rows, i)) continue;
        found.push(decodeTransaction(rows.text(i, i + 1), 0, this.side, day));
        taken++;
      }
    });
    return joinBatches(batches, this.copies);
  }

  private batchesOf(nsn: string, from: Day, to: Day, wanted?: RowTest): Batches {
    const slot = slotOf(nsn);
    return this.collect(from, to, (rows, found) => {
      const { slots, days } = rows;
      const isWanted = (i: number): boolean =>
        (days[i] as number) >= from && (days[i] as number) <= to && (!wanted || wanted(rows, i));
      let first = seekSlot(slots, slot);
      let end = first;
      while (end < slots.length && slots[end] === slot) end++;
      while (first < end && !isWanted(first)) first++;
      while (end > first + 1 && !isWanted(end - 1)) end--;
      if (first === end) return;
      const text = rows.text(first, end);
      for (let i = first; i < end; i++) {
        const at = (i - first) * ROW_WIDTH;
        if (isWanted(i) && isRowOf(nsn, text, at))
          found.push(decodeTransaction(text, at, this.side, days[i] as number, nsn));
      }
    });
  }

  /** Whether a record with no posting date could have a copy in another batch that gives one, and so a later day. */
  private mayBePostedLater(nsn: string, batches: Batches, to: Day): boolean {
    const { held } = this;
    if (this.copies === 'all-fields' || held[0]?.batch === held.at(-1)?.batch) return false;
    if (batches.every(({ records }) => records.every((record) => record.postingDateGiven))) return false;
    return (
      sharesDocument(batches, batches) || sharesDocument(batches, this.batchesOf(nsn, to + 1, LAST_DAY, hasPostingDate))
    );
  }

  private collect(from: Day, to: Day, read: (rows: Rows, found: Transaction[]) => void): Batches {
    const batches: Batches = [];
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
    return batches;
  }
}
