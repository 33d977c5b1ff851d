import { type Day, LAST_DAY } from '../records/dates.ts';
import { copyRow, type UnpackedRows, WORDS, wordsOf } from './chunk.ts';
import { BUCKETS, hashRow } from './hash.ts';
import { shared } from './shared.ts';

/** About 128 MiB. Each segment adds a chunk to every bucket, and a run searches them all. */
export const SEGMENT_ROWS = 1_500_000;
/** Room for pages that are not full, and for what a reader hands over before anyone asks whether the segment is. */
const SPARE_ROWS = 70_000;
const PAGE_ROWS = 64;

/** One stable pass of a radix sort, on the byte at `shift`. */
function sortBy(order: Int32Array, keys: Int32Array, shift: number): Int32Array {
  const starts = new Int32Array(257);
  for (let i = 0; i < order.length; i++)
    (starts[(((keys[order[i] as number] as number) >>> shift) & 255) + 1] as number)++;
  for (let key = 1; key < 256; key++) starts[key] = (starts[key] as number) + (starts[key - 1] as number);
  const sorted = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const place = order[i] as number;
    sorted[(starts[((keys[place] as number) >>> shift) & 255] as number)++] = place;
  }
  return sorted;
}

export interface SortedRun {
  part: number;
  bucket: number;
  firstDay: Day;
  lastDay: Day;
  rows: UnpackedRows;
}

/**
 * Rows as they come, to be handed over by bucket, part and slot. Equals keep their order. Each row is written once, to
 * a page of its bucket, and never moved: a bucket's pages fit the processor's cache, so an index finds it cheaply.
 */
export class RowSegment {
  count = 0;
  private words: BigInt64Array = new BigInt64Array(0);
  /** Each row's sort key, by its place in `words`: the slot in the high 16 bits, the day in the low 16. */
  private keys = new Int32Array(0);
  private parts = new Int32Array(0);
  /** By bucket: where each of its pages starts, and where its next row goes. */
  private pages: number[][] = [];
  private readonly next = new Int32Array(BUCKETS);
  private used = 0;
  /** A reader hands over the same buffer each time, so one view of it serves. */
  private source: { row: Buffer; words: BigInt64Array } | undefined;

  /** With `keep`, rows that are taken stay valid for good; otherwise only until the next is added. */
  constructor(private readonly keep: boolean) {}

  add(part: number, row: Buffer, day: Day): void {
    const hash = hashRow(row);
    const bucket = hash >>> 16;
    let place = this.next[bucket] as number;
    if (place % PAGE_ROWS === 0) place = this.openPage(bucket);
    this.next[bucket] = place + 1;
    this.count++;
    if (this.source?.row !== row) this.source = { row, words: wordsOf(row) };
    copyRow(this.source.words, 0, this.words, place);
    this.keys[place] = (hash << 16) | day;
    this.parts[place] = part;
  }

  /** Empties the segment. */
  take(partCount: number): SortedRun[] {
    const { count } = this;
    const all = {
      bytes: new Uint8Array(this.words.buffer),
      places: this.allocate(Int32Array, count),
      slots: this.allocate(Uint16Array, count),
      days: this.allocate(Uint16Array, count),
    };
    const runs: SortedRun[] = [];
    let start = 0;
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      if (!this.pages[bucket]) continue;
      let order = sortBy(sortBy(this.placesOf(bucket), this.keys, 16), this.keys, 24);
      for (let shift = 0; partCount > 2 ** shift; shift += 8) order = sortBy(order, this.parts, shift);
      all.places.set(order, start);
      for (const end = start + order.length; start < end; start += (runs.at(-1) as SortedRun).rows.places.length)
        runs.push({ bucket, ...this.runAt(all, start, end) });
    }
    [this.count, this.used, this.pages] = [0, 0, []];
    this.next.fill(0);
    if (this.keep) this.words = new BigInt64Array(0);
    return runs;
  }

  /** The places of a bucket's rows, in order of arrival. */
  private placesOf(bucket: number): Int32Array {
    const pages = this.pages[bucket] as number[];
    const inLast = (this.next[bucket] as number) - (pages.at(-1) as number);
    const places = new Int32Array((pages.length - 1) * PAGE_ROWS + inLast);
    for (let i = 0; i < places.length; i++) places[i] = (pages[(i / PAGE_ROWS) | 0] as number) + (i % PAGE_ROWS);
    return places;
  }

  /** The rows from `start` on that are of one part. */
  private runAt({ bytes, places, slots, days }: UnpackedRows, start: number, limit: number): Omit<SortedRun, 'bucket'> {
    const { keys, parts } = this;
    const part = parts[places[start] as number] as number;
    let [firstDay, lastDay, end] = [LAST_DAY, 0, start];
    for (; end < limit && parts[places[end] as number] === part; end++) {
      const key = keys[places[end] as number] as number;
      const day = key & 0xffff;
      slots[end] = key >>> 16;
      days[end] = day;
      if (day < firstDay) firstDay = day;
      if (day > lastDay) lastDay = day;
    }
    const rows = {
      bytes,
      places: places.subarray(start, end),
      slots: slots.subarray(start, end),
      days: days.subarray(start, end),
    };
    return { part, firstDay, lastDay, rows };
  }

  private openPage(bucket: number): number {
    const start = this.used;
    this.used += PAGE_ROWS;
    if (this.used * WORDS > this.words.length) this.grow(start);
    this.pages[bucket] ??= [];
    this.pages[bucket].push(start);
    return start;
  }

  /** Grows by a lot at a time, since memory costs nothing until it is written. */
  private grow(filled: number): void {
    const rows = Math.max(2048, 2 * filled, Math.min(32 * filled, SEGMENT_ROWS + SPARE_ROWS));
    const { words, keys, parts } = this;
    this.words = this.allocate(BigInt64Array, rows * WORDS);
    this.words.set(words);
    if (keys.length >= rows) return;
    [this.keys, this.parts] = [new Int32Array(rows), new Int32Array(rows)];
    this.keys.set(keys);
    this.parts.set(parts);
  }

  /** The collector does not count shared memory, and so would be slow to free it. */
  private allocate<T>(View: { new (buffer: ArrayBufferLike): T; BYTES_PER_ELEMENT: number }, length: number): T {
    return this.keep ? shared(View, length) : new View(new ArrayBuffer(length * View.BYTES_PER_ELEMENT));
  }
}
