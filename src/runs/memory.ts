import type { Bucket } from '../chunks/bucket.ts';
import { type Chunk, PlainRows } from '../chunks/chunk.ts';
import { decodeContent, encodeContent } from '../chunks/encoding.ts';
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

export interface ShelfPlace {
  position: number;
  length: number;
  /** The chunk itself, if the shelf had no room for it. */
  unwritten?: Uint8Array;
}

/** Holds the chunks of a folder that is too large for memory. */
export interface Shelf {
  put(data: Buffer): ShelfPlace;
  read(place: ShelfPlace): Buffer;
}

export interface HeldChunk extends Omit<Chunk, 'content'> {
  content: Chunk['content'] | ShelfPlace;
}

export interface MemoryBatch<Held = HeldChunk> extends Receipt, BatchFacts {
  chunks: Held[];
  rows: LooseRows[];
  rejects: Reject[];
}

async function loadKeeping<Held>(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  { hold, keepsChunks, oneRecord }: { hold(chunk: Chunk): Held; keepsChunks: boolean; oneRecord: boolean },
): Promise<MemoryBatch<Held>> {
  const chunks: Held[][] = [];
  const rows: LooseRows[] = [];
  const rejects: Reject[][] = [];
  try {
    const loaded = await loadBatch(source, options, {
      keepsChunks,
      chunks: async (more) => void chunks.push(more.map(hold)),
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

/** With `oneRecord`, a file that fails is refused in the words of its reject. */
export function loadIntoMemory(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  oneRecord = false,
): Promise<MemoryBatch<Chunk>> {
  return loadKeeping(source, options, { hold: (chunk) => chunk, keepsChunks: true, oneRecord });
}

export function loadOntoShelf(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  shelf: Shelf,
): Promise<MemoryBatch> {
  const hold = (chunk: Chunk): HeldChunk => ({ ...chunk, content: shelf.put(encodeContent(chunk.content)) });
  return loadKeeping(source, options, { hold, keepsChunks: false, oneRecord: false });
}

/** Each batch's chunks, by the batch's id. */
export type HeldChunks = HeldChunk[][];

function contentOf({ stream, content }: HeldChunk, shelf: Shelf | undefined): StoredChunk['content'] {
  if (content instanceof Uint8Array) return Buffer.from(content.buffer, content.byteOffset, content.length).toString();
  return 'position' in content ? decodeContent(stream, (shelf as Shelf).read(content)) : new PlainRows(content);
}

export class MemorySource implements Source {
  private readonly byBucket: Map<number, { batch: number; chunk: HeldChunk }[]>;

  constructor(
    held: HeldChunks,
    readonly pins: Pins,
    { ric, cutoff }: { ric: string; cutoff: number },
    private readonly shelf?: Shelf,
  ) {
    const bears = (chunk: HeldChunk): boolean =>
      isCatalog(chunk.stream) || (chunk.ric === ric && (chunk.cutoff === 0 || chunk.cutoff === cutoff));
    const all = held.flatMap((chunks, batch) => chunks.filter(bears).map((chunk) => ({ batch, chunk })));
    this.byBucket = groupBy(all, ({ chunk }) => chunk.bucket);
  }

  async read(streams: readonly Stream[], first: number, end: number): Promise<Bucket[]> {
    const stored: StoredChunk[] = [];
    for (let bucket = first; bucket < end; bucket++) {
      for (const { batch, chunk } of this.byBucket.get(bucket) ?? []) {
        if (streams.includes(chunk.stream))
          stored.push({ batch, bucket, stream: chunk.stream, content: contentOf(chunk, this.shelf) });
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
export async function workThrough(
  { plan, pins, held, past, keepLines, next, end }: ShardJob,
  shelf?: Shelf,
): Promise<ShardResult> {
  const { ric } = plan.activity;
  const source = new MemorySource(held, pins, { ric, cutoff: plan.cutoff }, shelf);
  const { runs, lines, ledgers, loaded } = past;
  const readable = pastOf(plan, ledgers, {
    runs,
    linesIn: async (_run, nsns) => nsns.flatMap((nsn) => lines.get(nsn) ?? []),
    loaded:
      loaded && loadedBalances(loaded, new MemorySource(held, loaded, { ric, cutoff: plan.previousCutoff }, shelf)),
  });
  const worked = nothingWorked();
  const shard = new Shard(plan, readable, keepLines ? keepIn(worked) : undefined);
  for (let number = Atomics.add(next, 0, 1); number < end; number = Atomics.add(next, 0, 1)) {
    await shard.add(await source.read(STREAMS, number, number + 1), number);
  }
  return { ...shard.result, ...worked };
}
