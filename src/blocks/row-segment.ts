import { type Day, LAST_DAY } from '../records/dates.ts';
import { ROW_WIDTH } from '../records/rows.ts';
import type { LooseRows } from './chunk.ts';
import { hashRow } from './hash.ts';
import { shared } from './shared.ts';

export const SEGMENT_ROWS = 250_000;
/** Room for what a reader hands over before anyone asks whether the segment is full. */
const SPARE_ROWS = 50_000;
const WORDS = ROW_WIDTH / 4;

function copyRow(source: Int32Array, from: number, target: Int32Array, to: number): void {
  for (let w = 0, read = from * WORDS, write = to * WORDS; w < WORDS; w++)
    target[write + w] = source[read + w] as number;
}

function widened<View extends Int32Array | Uint16Array>(old: View, empty: View): View {
  empty.set(old);
  return empty;
}

/** One stable pass of a radix sort. `size` is a power of two. */
function sortBy(order: Int32Array, keys: Int32Array, shift: number, size: number): Int32Array {
  const starts = new Int32Array(size + 1);
  const mask = size - 1;
  for (let i = 0; i < order.length; i++) (starts[(((keys[i] as number) >>> shift) & mask) + 1] as number)++;
  for (let key = 1; key < size; key++) starts[key] = (starts[key] as number) + (starts[key - 1] as number);
  const sorted = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const row = order[i] as number;
    sorted[(starts[((keys[row] as number) >>> shift) & mask] as number)++] = row;
  }
  return sorted;
}

/** Writes each row to its place. Scattered writes overlap in the processor; scattered reads took four times as long. */
function scatter(order: Int32Array, source: Int32Array, target: Int32Array): void {
  const places = new Int32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place] as number] = place;
  for (let row = 0; row < order.length; row++) copyRow(source, row, target, places[row] as number);
}

export interface SortedRun {
  part: number;
  bucket: number;
  firstDay: Day;
  lastDay: Day;
  rows: LooseRows;
}

/** Rows as they come, to be sorted by part, bucket and slot. Equals keep their order. */
export class RowSegment {
  count = 0;
  private arrived = new Int32Array(0);
  private hashes = new Int32Array(0);
  private parts = new Int32Array(0);
  private days = new Uint16Array(0);
  private sorted: Int32Array = new Int32Array(0);
  /** A reader hands over the same buffer each time, so one view of it serves. */
  private source: { row: Buffer; words: Int32Array } | undefined;

  add(part: number, row: Buffer, day: Day): void {
    const at = this.count++;
    if (at === this.hashes.length) this.grow();
    if (this.source?.row !== row) this.source = { row, words: new Int32Array(row.buffer, row.byteOffset, WORDS) };
    copyRow(this.source.words, 0, this.arrived, at);
    this.hashes[at] = hashRow(row);
    this.parts[at] = part;
    this.days[at] = day;
  }

  /** Empties the segment. With `keep` the rows stay valid for good; otherwise only until the next call. */
  take(partCount: number, keep: boolean): SortedRun[] {
    const { count, hashes } = this;
    this.count = 0;
    let order: Int32Array = new Int32Array(count);
    for (let i = 0; i < count; i++) order[i] = i;
    order = sortBy(sortBy(order, hashes, 0, 4096), hashes, 12, 4096);
    if (partCount > 1) order = sortBy(order, this.parts, 0, 2 ** Math.ceil(Math.log2(partCount)));
    if (keep || this.sorted.length < count * WORDS) this.sorted = shared(Int32Array, count * WORDS);
    scatter(order, this.arrived, this.sorted);

    const slots = shared(Uint16Array, count);
    const days = shared(Uint16Array, count);
    const runs: SortedRun[] = [];
    for (let start = 0; start < count; start += (runs.at(-1) as SortedRun).rows.slots.length)
      runs.push(this.runAt(start, order, slots, days));
    return runs;
  }

  private runAt(start: number, order: Int32Array, slots: Uint16Array, days: Uint16Array): SortedRun {
    const { hashes, parts } = this;
    const part = parts[order[start] as number] as number;
    const bucket = (hashes[order[start] as number] as number) >>> 16;
    let [firstDay, lastDay, end] = [LAST_DAY, 0, start];
    for (; end < order.length; end++) {
      const row = order[end] as number;
      const hash = hashes[row] as number;
      if (hash >>> 16 !== bucket || parts[row] !== part) break;
      const day = this.days[row] as number;
      slots[end] = hash;
      days[end] = day;
      if (day < firstDay) firstDay = day;
      if (day > lastDay) lastDay = day;
    }
    const bytes = new Uint8Array(this.sorted.buffer, start * ROW_WIDTH, (end - start) * ROW_WIDTH);
    return {
      part,
      bucket,
      firstDay,
      lastDay,
      rows: { bytes, slots: slots.subarray(start, end), days: days.subarray(start, end) },
    };
  }

  private grow(): void {
    const rows = this.hashes.length === 0 ? 4096 : Math.max(SEGMENT_ROWS + SPARE_ROWS, 2 * this.hashes.length);
    this.arrived = widened(this.arrived, new Int32Array(rows * WORDS));
    this.hashes = widened(this.hashes, new Int32Array(rows));
    this.parts = widened(this.parts, new Int32Array(rows));
    this.days = widened(this.days, new Uint16Array(rows));
  }
}
