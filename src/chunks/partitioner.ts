import type { Day } from '../records/dates.ts';
import { LAYOUTS } from '../records/layouts.ts';
import type { Item, OwnerBalance } from '../records/model.ts';
import type { RecordStream, Stream } from '../records/streams.ts';
import { STREAM_RULES } from '../records/streams.ts';
import { allocate } from './allocate.ts';
import type { Chunk, Part } from './chunk.ts';
import { bucketOf } from './hash.ts';
import { RowSegment, SEGMENT_ROWS } from './row-segment.ts';
import { LineWriter } from './text.ts';

const SEGMENT_TEXT_BYTES = 16 << 20;
const RECENT_DICS = 251;

const ORIGINAL_DIC = LAYOUTS.dzk.originalDic[0] - 1;

interface OpenPart extends Omit<Part, 'dics'> {
  index: number;
  /** The DICs seen, each as a number made of its three bytes. */
  dics: Set<number>;
  /** A small cache of `dics`, which is quicker to look in than the set. */
  recentDics: Int32Array;
  /** The writer of each bucket's text. */
  writers: (LineWriter | undefined)[];
}

/** Splits a batch by part and by bucket, one bounded segment at a time. */
export class Partitioner {
  private readonly open = new Map<string, OpenPart>();
  private readonly segment: RowSegment;
  private last: OpenPart | undefined;
  private textBytes = 0;

  /** With `keep`, chunks stay valid for good; otherwise only until the next record is added. */
  constructor(private readonly keep: boolean) {
    this.segment = new RowSegment(keep);
  }

  get parts(): Part[] {
    return [...this.open.values()].map(({ index: _index, writers: _writers, recentDics: _recent, dics, ...part }) => ({
      ...part,
      dics: [...dics].map((dic) => String.fromCharCode(dic >>> 16, (dic >>> 8) & 255, dic & 255).trim()).sort(),
    }));
  }

  get isFull(): boolean {
    return this.segment.count >= SEGMENT_ROWS || this.textBytes >= SEGMENT_TEXT_BYTES;
  }

  addRow(stream: RecordStream, ric: string, row: Buffer, day: Day): void {
    const { filedBy, side } = STREAM_RULES[stream];
    const part = this.count(stream, ric, filedBy === 'cutoff' ? day : 0, day);
    const at = side === 'depot' && filedBy === 'day' ? ORIGINAL_DIC : 0;
    const dic = ((row[at] as number) << 16) | ((row[at + 1] as number) << 8) | (row[at + 2] as number);
    if (part.recentDics[dic % RECENT_DICS] !== dic) {
      part.recentDics[dic % RECENT_DICS] = dic;
      part.dics.add(dic);
    }
    this.segment.add(part.index, row, day);
  }

  addItem(item: Item, gaps = 0): void {
    this.textBytes += this.writer('items', '', 0, item.nsn).writeItem(item, gaps);
  }

  addBalance(ric: string, cutoff: Day, balance: OwnerBalance): void {
    this.textBytes += this.writer('owner-balances', ric, cutoff, balance.nsn).writeBalance(balance);
  }

  /** Hands over all that was added since the last call. */
  takeChunks(): Chunk[] {
    const parts = [...this.open.values()];
    const chunks = this.segment.take(parts.length).map(({ part, rows, ...run }): Chunk => {
      const { stream, ric, cutoff } = parts[part] as OpenPart;
      return { stream, ric, cutoff, ...run, content: rows };
    });
    const text = allocate(Uint8Array, this.textBytes, this.keep);
    this.textBytes = 0;
    let at = 0;
    for (const { stream, ric, cutoff, writers } of parts) {
      for (const [bucket, writer] of writers.entries()) {
        if (!writer) continue;
        const { written } = writer;
        text.set(written, at);
        chunks.push({
          stream,
          ric,
          cutoff,
          bucket,
          firstDay: cutoff,
          lastDay: cutoff,
          content: text.subarray(at, at + written.length),
        });
        at += written.length;
      }
      writers.length = 0;
    }
    return chunks;
  }

  private writer(stream: Stream, ric: string, cutoff: Day, nsn: string): LineWriter {
    const { writers } = this.count(stream, ric, cutoff, cutoff);
    const bucket = bucketOf(nsn);
    writers[bucket] ??= new LineWriter();
    return writers[bucket];
  }

  private count(stream: Stream, ric: string, cutoff: Day, day: Day): OpenPart {
    let part = this.last;
    if (part?.stream !== stream || part.ric !== ric || part.cutoff !== cutoff) {
      const key = `${stream} ${ric} ${cutoff}`;
      part = this.open.get(key) ?? {
        stream,
        ric,
        cutoff,
        firstDay: day,
        lastDay: day,
        count: 0,
        index: this.open.size,
        dics: new Set(),
        recentDics: new Int32Array(RECENT_DICS),
        writers: [],
      };
      this.open.set(key, part);
      this.last = part;
    }
    part.count++;
    if (day < part.firstDay) part.firstDay = day;
    if (day > part.lastDay) part.lastDay = day;
    return part;
  }
}
