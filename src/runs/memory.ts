import type { Bucket } from '../blocks/bucket.ts';
import { type Chunk, PlainRows, type Stream } from '../blocks/chunk.ts';
import type { IntakeOptions, Receipt } from '../intake/contract.ts';
import type { Plan } from '../qlr/plan.ts';
import { groupBy } from '../records/collections.ts';
import type { Reject } from '../records/model.ts';
import { Refusal } from '../records/refusal.ts';
import { type BatchFacts, loadBatch } from './load.ts';
import type { Pins } from './pins.ts';
import { keepIn, Shard, type ShardResult, type Worked } from './shard.ts';
import { fileChunks, type Source, STREAMS, type StoredChunk } from './source.ts';

export interface MemoryBatch extends Receipt, BatchFacts {
  chunks: Chunk[];
  rejects: Reject[];
}

/** With `oneRecord`, a file that fails is refused in the words of its reject. */
export async function loadIntoMemory(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  oneRecord = false,
): Promise<MemoryBatch> {
  const chunks: Chunk[][] = [];
  const rejects: Reject[][] = [];
  try {
    const loaded = await loadBatch(source, options, {
      keepsChunks: true,
      chunks: async (more) => void chunks.push(more),
      rejects: async (more) => void rejects.push(more),
    });
    return { ...loaded, chunks: chunks.flat(), rejects: rejects.flat() };
  } catch (error) {
    const [first] = rejects.flat();
    if (first && oneRecord) throw new Refusal(first.code, first.message);
    if (!first || !(error instanceof Refusal) || error.message.includes(first.message)) throw error;
    throw new Refusal(error.code, `${error.message} Line ${first.line}: ${first.message}`, error.status);
  }
}

/** Each batch's chunks, by the batch's id. */
export type HeldChunks = Chunk[][];

function contentOf({ content }: Chunk): StoredChunk['content'] {
  return content instanceof Uint8Array
    ? Buffer.from(content.buffer, content.byteOffset, content.length).toString()
    : new PlainRows(content);
}

export class MemorySource implements Source {
  private readonly byBucket: Map<number, { batch: number; chunk: Chunk }[]>;

  constructor(
    held: HeldChunks,
    private readonly pins: Pins,
    { ric, cutoff }: { ric: string; cutoff: number },
  ) {
    const bears = (chunk: Chunk): boolean =>
      chunk.stream === 'items' || (chunk.ric === ric && (chunk.cutoff === 0 || chunk.cutoff === cutoff));
    const all = held.flatMap((chunks, batch) => chunks.filter(bears).map((chunk) => ({ batch, chunk })));
    this.byBucket = groupBy(all, ({ chunk }) => chunk.bucket);
  }

  async read(streams: readonly Stream[], first: number, end: number): Promise<Bucket[]> {
    const stored: StoredChunk[] = [];
    for (let bucket = first; bucket < end; bucket++) {
      for (const { batch, chunk } of this.byBucket.get(bucket) ?? []) {
        if (streams.includes(chunk.stream))
          stored.push({ batch, bucket, stream: chunk.stream, content: contentOf(chunk) });
      }
    }
    return fileChunks(stored, this.pins, first, end);
  }
}

export interface ShardJob {
  plan: Plan;
  pins: Pins;
  held: HeldChunks;
  keepLines: boolean;
  /** The next bucket that nobody has taken, shared between threads. */
  next: Int32Array;
  end: number;
}

/** Takes buckets until none is left. */
export async function workThrough({ plan, pins, held, keepLines, next, end }: ShardJob): Promise<ShardResult> {
  const source = new MemorySource(held, pins, { ric: plan.activity.ric, cutoff: plan.cutoff });
  const worked: Worked = { lines: [], listed: [] };
  const shard = new Shard(plan, keepLines ? keepIn(worked) : undefined);
  for (let number = Atomics.add(next, 0, 1); number < end; number = Atomics.add(next, 0, 1)) {
    for (const bucket of await source.read(STREAMS, number, number + 1)) shard.add(bucket);
  }
  return { ...shard.result, ...worked };
}
