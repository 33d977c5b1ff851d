import { type Day, LAST_DAY } from '../records/dates.ts';
import { allocate } from './allocate.ts';
import { copyRow, type UnpackedRows, WORDS, wordsOf } from './chunk.ts';
import { BUCKETS, hashRow } from './hash.ts';

/** About 128 MiB. Each segment adds a chunk to every bucket, and a run searches them all. */
export const SEGMENT_ROWS = 1_500_000;
/** Room for pages that are not full, and for what a reader hands over before anyone asks whether the segment is. */
const SPARE_ROWS = 70_000;
const PAGE_ROWS = 64;

/** Each row has two tags: its slot in the high 16 bits and its day in the low 16, and then its part. */
const TAGS = 2;

/** One stable pass of a radix sort, on the byte at `shift` of one tag. */
function sortBy(order: Int32Array, sorted: Int32Array, tags: Int32Array, tag: number, shift: number): void {
  const starts = new Int32Array(257);
  for (let i = 0; i < order.length; i++) (starts[(((tags[TAGS * i + tag] as number) >>> shift) & 255) + 1] as number)++;
  for (let key = 1; key < 256; key++) starts[key] = (starts[key] as number) + (starts[key - 1] as number);
  for (let i = 0; i < order.length; i++) {
    const row = order[i] as number;
    sorted[(starts[((tags[TAGS * row + tag] as number) >>> shift) & 255] as number)++] = row;
  }
}

/** One bucket's tags side by side, where the processor's cache holds them while they are sorted. */
class BucketOrder {
  tags = new Int32Array(0);
  /** Rows, by their order of arrival in the bucket. */
  order = new Int32Array(0);
  private room = new Int32Array(0);

  sort(tags: Int32Array, pages: readonly number[], count: number, partCount: number): void {
    const size = pages.length * PAGE_ROWS;
    if (this.tags.length < TAGS * size)
      [this.tags, this.room] = [new Int32Array(2 * TAGS * size), new Int32Array(4 * size)];
    for (const [at, page] of pages.entries())
      this.tags.set(tags.subarray(TAGS * page, TAGS * (page + PAGE_ROWS)), TAGS * PAGE_ROWS * at);
    let [order, spare] = [this.room.subarray(0, count), this.room.subarray(count, 2 * count)];
    for (let i = 0; i < count; i++) order[i] = i;
    const pass = (tag: number, shift: number): void => {
      sortBy(order, spare, this.tags, tag, shift);
      [order, spare] = [spare, order];
    };
    pass(0, 16);
    pass(0, 24);
    for (let shift = 0; partCount > 2 ** shift; shift += 8) pass(1, shift);
    this.order = order;
  }

  /** Writes the index of the rows from `first` on that are of one part, to `all` from `offset + first` on. */
  runAt(first: number, pages: readonly number[], all: UnpackedRows, offset: number): Omit<SortedRun, 'bucket'> {
    const { tags, order } = this;
    const { bytes, places, slots, days } = all;
    const part = tags[TAGS * (order[first] as number) + 1] as number;
    let firstDay = LAST_DAY;
    let lastDay = 0;
    let end = first;
    for (; end < order.length; end++) {
      const row = order[end] as number;
      if (tags[TAGS * row + 1] !== part) break;
      const key = tags[TAGS * row] as number;
      const day = key & 0xffff;
      places[offset + end] = (pages[(row / PAGE_ROWS) | 0] as number) + (row % PAGE_ROWS);
      slots[offset + end] = key >>> 16;
      days[offset + end] = day;
      if (day < firstDay) firstDay = day;
      if (day > lastDay) lastDay = day;
    }
    const [from, to] = [offset + first, offset + end];
    const rows = {
      bytes,
      places: places.subarray(from, to),
      slots: slots.subarray(from, to),
      days: days.subarray(from, to),
    };
    return { part, firstDay, lastDay, rows };
  }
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
  /** By each row's place in `words`. */
  private tags = new Int32Array(0);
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
    this.tags[TAGS * place] = (hash << 16) | day;
    this.tags[TAGS * place + 1] = part;
  }

  /** Empties the segment. */
  take(partCount: number): SortedRun[] {
    const { count } = this;
    const all = {
      bytes: new Uint8Array(this.words.buffer),
      places: allocate(Int32Array, count, this.keep),
      slots: allocate(Uint16Array, count, this.keep),
      days: allocate(Uint16Array, count, this.keep),
    };
    const runs: SortedRun[] = [];
    const sorted = new BucketOrder();
    for (let bucket = 0, offset = 0; bucket < BUCKETS; bucket++) {
      const pages = this.pages[bucket];
      if (!pages) continue;
      const rows = (pages.length - 1) * PAGE_ROWS + (this.next[bucket] as number) - (pages.at(-1) as number);
      sorted.sort(this.tags, pages, rows, partCount);
      for (let first = 0; first < rows; first += (runs.at(-1) as SortedRun).rows.places.length)
        runs.push({ bucket, ...sorted.runAt(first, pages, all, offset) });
      offset += rows;
    }
    [this.count, this.used, this.pages] = [0, 0, []];
    this.next.fill(0);
    if (this.keep) this.words = new BigInt64Array(0);
    return runs;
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
    const { words, tags } = this;
    this.words = allocate(BigInt64Array, rows * WORDS, this.keep);
    this.words.set(words);
    if (tags.length >= TAGS * rows) return;
    this.tags = new Int32Array(TAGS * rows);
    this.tags.set(tags);
  }
}
