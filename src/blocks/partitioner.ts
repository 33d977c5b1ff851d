import { type Day, LAST_DAY } from '../records/dates.ts';
import type { RecordStream } from '../records/model.ts';
import { ROW_WIDTH } from '../records/rows.ts';
import type { Chunk, Part, Stream } from './chunk.ts';
import { BUCKETS, bucketOf, hashRow } from './hash.ts';

const SEGMENT_ROWS = 400_000;
const SEGMENT_LINES = 100_000;
/** Room for what a reader hands over between two calls of `isFull`. */
const SPARE_ROWS = 50_000;

interface OpenPart extends Part {
  index: number;
  lines: string[][];
}

function shared<T>(View: { new (buffer: SharedArrayBuffer): T; BYTES_PER_ELEMENT: number }, length: number): T {
  return new View(new SharedArrayBuffer(length * View.BYTES_PER_ELEMENT));
}

/** One stable pass of a radix sort. */
function sortBy(order: Uint32Array, keys: Uint32Array, shift: number, size: number): Uint32Array {
  const starts = new Uint32Array(size + 1);
  const mask = size - 1;
  for (let i = 0; i < order.length; i++) (starts[(((keys[i] as number) >>> shift) & mask) + 1] as number)++;
  for (let key = 1; key < size; key++) starts[key] = (starts[key] as number) + (starts[key - 1] as number);
  const sorted = new Uint32Array(order.length);
  for (let i = 0; i < order.length; i++) {
    const row = order[i] as number;
    sorted[(starts[((keys[row] as number) >>> shift) & mask] as number)++] = row;
  }
  return sorted;
}

/** Splits a batch by part and by bucket, one bounded segment at a time. */
export class Partitioner {
  private readonly open = new Map<string, OpenPart>();
  private readonly byIndex: OpenPart[] = [];
  private last: OpenPart | undefined;
  private rowCount = 0;
  private lineCount = 0;
  private arena: Uint8Array = new Uint8Array(0);
  private hashes = new Uint32Array(0);
  private partIndexes = new Uint32Array(0);
  private days = new Uint16Array(0);

  /** With `keep`, chunks stay valid for good; otherwise only until the next row is added. */
  constructor(private readonly keep: boolean) {}

  get parts(): Part[] {
    return this.byIndex.map(({ index: _index, lines: _lines, ...part }) => part);
  }

  get isFull(): boolean {
    return this.rowCount >= SEGMENT_ROWS || this.lineCount >= SEGMENT_LINES;
  }

  addRow(stream: RecordStream, ric: string, row: Buffer, day: Day): void {
    const part = this.count(stream, ric, stream === 'dzh' ? day : 0, day);
    const at = this.rowCount++;
    if (at * ROW_WIDTH >= this.arena.length) this.grow();
    this.arena.set(row, at * ROW_WIDTH);
    this.hashes[at] = hashRow(row);
    this.partIndexes[at] = part.index;
    this.days[at] = day;
  }

  addLine(stream: 'items' | 'owner-balances', ric: string, cutoff: Day, nsn: string, line: string): void {
    const { lines } = this.count(stream, ric, cutoff, cutoff);
    const bucket = bucketOf(nsn);
    lines[bucket] ??= [];
    lines[bucket].push(line);
    this.lineCount++;
  }

  /** Hands over all that was added since the last call. */
  takeChunks(): Chunk[] {
    const chunks = [...this.rowChunks(), ...this.textChunks()];
    this.rowCount = 0;
    this.lineCount = 0;
    if (this.keep) this.arena = new Uint8Array(0);
    return chunks;
  }

  private count(stream: Stream, ric: string, cutoff: Day, day: Day): OpenPart {
    let part = this.last;
    if (part?.stream !== stream || part.ric !== ric || part.cutoff !== cutoff) {
      const key = `${stream} ${ric} ${cutoff}`;
      part = this.open.get(key);
      if (!part) {
        part = { stream, ric, cutoff, firstDay: day, lastDay: day, count: 0, index: this.open.size, lines: [] };
        this.open.set(key, part);
        this.byIndex.push(part);
      }
      this.last = part;
    }
    part.count++;
    if (day < part.firstDay) part.firstDay = day;
    if (day > part.lastDay) part.lastDay = day;
    return part;
  }

  private grow(): void {
    const held = this.arena.length / ROW_WIDTH;
    const rows = held === 0 && this.hashes.length === 0 ? 4096 : Math.max(SEGMENT_ROWS + SPARE_ROWS, 2 * held);
    const { arena, hashes, partIndexes, days } = this;
    this.arena = shared(Uint8Array, rows * ROW_WIDTH);
    this.arena.set(arena);
    if (hashes.length >= rows) return;
    this.hashes = new Uint32Array(rows);
    this.hashes.set(hashes);
    this.partIndexes = new Uint32Array(rows);
    this.partIndexes.set(partIndexes);
    this.days = new Uint16Array(rows);
    this.days.set(days);
  }

  private rowChunks(): Chunk[] {
    const { rowCount, hashes, partIndexes, arena } = this;
    let order: Uint32Array = new Uint32Array(rowCount);
    for (let i = 0; i < rowCount; i++) order[i] = i;
    order = sortBy(sortBy(order, hashes, 0, 4096), hashes, 12, 4096);
    if (this.byIndex.length > 1) order = sortBy(order, partIndexes, 0, 2 ** Math.ceil(Math.log2(this.byIndex.length)));

    const offsets = shared(Uint32Array, rowCount);
    const slots = shared(Uint16Array, rowCount);
    const days = shared(Uint16Array, rowCount);
    const chunks: Chunk[] = [];
    for (let start = 0, end = 0; start < rowCount; start = end) {
      const first = order[start] as number;
      const bucket = (hashes[first] as number) >>> 16;
      const { stream, ric, cutoff, index } = this.byIndex[partIndexes[first] as number] as OpenPart;
      let firstDay = LAST_DAY;
      let lastDay = 0;
      for (; end < rowCount; end++) {
        const row = order[end] as number;
        const hash = hashes[row] as number;
        if (hash >>> 16 !== bucket || partIndexes[row] !== index) break;
        const day = this.days[row] as number;
        offsets[end] = row * ROW_WIDTH;
        slots[end] = hash;
        days[end] = day;
        if (day < firstDay) firstDay = day;
        if (day > lastDay) lastDay = day;
      }
      const content = {
        arena,
        offsets: offsets.subarray(start, end),
        slots: slots.subarray(start, end),
        days: days.subarray(start, end),
      };
      chunks.push({ stream, ric, cutoff, bucket, firstDay, lastDay, count: end - start, content });
    }
    return chunks;
  }

  private textChunks(): Chunk[] {
    const chunks: Chunk[] = [];
    for (const part of this.byIndex) {
      const { stream, ric, cutoff } = part;
      for (let bucket = 0; bucket < BUCKETS && part.lines.length > 0; bucket++) {
        const lines = part.lines[bucket];
        if (!lines) continue;
        const content = lines.join('');
        chunks.push({ stream, ric, cutoff, bucket, firstDay: cutoff, lastDay: cutoff, count: lines.length, content });
      }
      part.lines = [];
    }
    return chunks;
  }
}
