import type { Bucket } from '../chunks/bucket.ts';
import { type Chunk, PlainRows } from '../chunks/chunk.ts';
import type { IntakeOptions, Receipt } from '../intake/contract.ts';
import type { Plan } from '../qlr/plan.ts';
import { groupBy } from '../records/collections.ts';
import type { Reject } from '../records/model.ts';
import { Refusal } from '../records/refusal.ts';
import { isCatalog, STREAMS, type Stream } from '../records/streams.ts';
import { type BatchFacts, type LooseRows, loadBatch } from './load.ts';
import { loadedBalances } from './openings.ts';
import type { Pins } from './pins.ts';
import type { LocalPast } from './previous-cycle.ts';
import { pastOf } from './readable-past.ts';
import { keepIn, nothingWorked, Shard, type ShardResult } from './shard.ts';
import { fileChunks, type Source, type StoredChunk } from './source.ts';

export interface MemoryBatch extends Receipt, BatchFacts {
  chunks: Chunk[];
  rows: LooseRows[];
  rejects: Reject[];
}

/** With `oneRecord`, a file that fails is refused in the words of its reject. */
export async function loadIntoMemory(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  oneRecord = false,
): Promise<MemoryBatch> {
  const chunks: Chunk[][] = [];
  const rows: LooseRows[] = [];
  const rejects: Reject[][] = [];
  try {
    const loaded = await loadBatch(source, options, {
      keepsChunks: true,
      chunks: async (more) => void chunks.push(more),
      rows: async (more) => void rows.push(more),
      rejects: async (more) => void rejects.push(more),
    });
    return { ...loaded, chunks: chunks.flat(), rows, rejects: rejects.flat() };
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
    readonly pins: Pins,
    { ric, cutoff }: { ric: string; cutoff: number },
  ) {
    const bears = (chunk: Chunk): boolean =>
      isCatalog(chunk.stream) || (chunk.ric === ric && (chunk.cutoff === 0 || chunk.cutoff === cutoff));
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
  past: LocalPast;
  keepLines: boolean;
  /** The next bucket that nobody has taken, shared between threads. */
  next: Int32Array;
  end: number;
}

/** Takes buckets until none is left. */
export async function workThrough({ plan, pins, held, past, keepLines, next, end }: ShardJob): Promise<ShardResult> {
  const { ric } = plan.activity;
  const source = new MemorySource(held, pins, { ric, cutoff: plan.cutoff });
  const { runs, lines, ledgers, loaded } = past;
  const readable = pastOf(plan, ledgers, {
    runs,
    linesIn: async (_run, nsns) => nsns.flatMap((nsn) => lines.get(nsn) ?? []),
    loaded: loaded && loadedBalances(loaded, new MemorySource(held, loaded, { ric, cutoff: plan.previousCutoff })),
  });
  const worked = nothingWorked();
  const shard = new Shard(plan, readable, keepLines ? keepIn(worked) : undefined);
  for (let number = Atomics.add(next, 0, 1); number < end; number = Atomics.add(next, 0, 1)) {
    await shard.add(await source.read(STREAMS, number, number + 1), number);
  }
  return { ...shard.result, ...worked };
}
