import type { Day } from '../records/dates.ts';
import { ROW_WIDTH } from '../records/rows.ts';
import type { Stream } from '../records/streams.ts';

/** Some columns, each with a weight for every value of its byte. */
export type ColumnWeights = readonly (readonly [column: number, byByte: Float64Array])[];

/** Rows in slot order, so that one stock number's can be found and read without decoding the rest. */
export interface Rows {
  readonly slots: Uint16Array;
  readonly days: Uint16Array;
  byte(index: number, column: number): number;
  /** Writes to the start of `sums` what each row's bytes weigh together. */
  weigh(weights: ColumnWeights, sums: Float64Array): void;
  /** The rows from `first` up to but not including `end`, as Latin-1 text. */
  text(first: number, end: number): string;
}

/** Rows that are not packed. */
export interface UnpackedRows {
  /** A buffer that holds these rows, and may hold others. */
  bytes: Uint8Array;
  /** Each row's place in `bytes`, counted in rows. */
  places: Int32Array;
  slots: Uint16Array;
  days: Uint16Array;
}

/** What a batch holds of one stream for one activity. */
export interface Part {
  stream: Stream;
  /** '' for items. */
  ric: string;
  /** The cutoff of balances and DZH. It is 0 for the other streams. */
  cutoff: Day;
  firstDay: Day;
  lastDay: Day;
  count: number;
  /** The DICs in a history, so that a run need not search it for unknown ones. */
  dics: string[];
}

/** The share of a part that falls in one bucket. A large batch has several per bucket, in the order of its file. */
export interface Chunk extends Omit<Part, 'count' | 'dics'> {
  bucket: number;
  /** Items and owner balances are lines of UTF-8 text. */
  content: UnpackedRows | Uint8Array;
}

/** Rows are copied eight bytes at a time, as integers: a float's bits may change on the way. */
export const WORDS = ROW_WIDTH / 8;
export const wordsOf = (bytes: Uint8Array): BigInt64Array =>
  new BigInt64Array(bytes.buffer, bytes.byteOffset, bytes.byteLength >>> 3);

export function copyRow(source: BigInt64Array, from: number, target: BigInt64Array, to: number): void {
  for (let w = 0, read = from * WORDS, write = to * WORDS; w < WORDS; w++)
    target[write + w] = source[read + w] as bigint;
}

const LAST_WORD = WORDS - 1;
let gathered = new BigInt64Array(0);
let gatheredBytes = Buffer.alloc(0);

/** Some rows one after another, at the start of a buffer that the next call overwrites. */
export function gather(words: BigInt64Array, places: Int32Array, first: number, end: number): Buffer {
  if (gathered.length < (end - first) * WORDS) {
    gathered = new BigInt64Array(2 * (end - first) * WORDS);
    gatheredBytes = Buffer.from(gathered.buffer);
  }
  const out = gathered;
  // Both ends of every row first, so that the processor waits for all of them at once, and not for each in turn.
  for (let i = first, to = 0; i < end; i++, to += WORDS) {
    const from = (places[i] as number) * WORDS;
    out[to] = words[from] as bigint;
    out[to + LAST_WORD] = words[from + LAST_WORD] as bigint;
  }
  for (let i = first, to = 0; i < end; i++, to += WORDS) {
    const from = (places[i] as number) * WORDS;
    for (let w = 1; w < LAST_WORD; w++) out[to + w] = words[from + w] as bigint;
  }
  return gatheredBytes;
}

export class PlainRows implements Rows {
  readonly slots: Uint16Array;
  readonly days: Uint16Array;
  private readonly bytes: Uint8Array;
  private readonly words: BigInt64Array;
  private readonly places: Int32Array;

  constructor({ bytes, places, slots, days }: UnpackedRows) {
    this.bytes = bytes;
    this.words = wordsOf(bytes);
    this.places = places;
    this.slots = slots;
    this.days = days;
  }

  byte(index: number, column: number): number {
    return this.bytes[(this.places[index] as number) * ROW_WIDTH + column] as number;
  }

  weigh(weights: ColumnWeights, sums: Float64Array): void {
    for (let index = 0; index < this.places.length; index++)
      sums[index] = weights.reduce(
        (total, [column, byByte]) => total + (byByte[this.byte(index, column)] as number),
        0,
      );
  }

  text(first: number, end: number): string {
    return gather(this.words, this.places, first, end).toString('latin1', 0, (end - first) * ROW_WIDTH);
  }
}

/** The index of the first row in a slot, or of the first one after it. */
export function seekSlot(slots: Uint16Array, slot: number): number {
  let low = 0;
  for (let high = slots.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((slots[middle] as number) < slot) low = middle + 1;
    else high = middle;
  }
  return low;
}
