import { type Bucket, emptyBucket } from '../chunks/bucket.ts';
import type { Rows } from '../chunks/chunk.ts';
import { bucketRanges } from '../chunks/hash.ts';
import { History } from '../chunks/history.ts';
import type { Histories } from '../qlr/stock-history.ts';
import { predatesProof, type Terms } from '../qlr/terms.ts';
import type { Stream } from '../records/streams.ts';
import { isText, STREAMS } from '../records/streams.ts';
import type { Pins } from './pins.ts';
import { recordsIn } from './pins.ts';

/** A run's pinned chunks, in memory or in the database. */
export interface Source {
  readonly pins: Pins;
  /** The buckets from `first` up to but not including `end`. */
  read(streams: readonly Stream[], first: number, end: number): Promise<Bucket[]>;
}

export async function readBucket(source: Source, streams: readonly Stream[], number: number): Promise<Bucket> {
  return (await source.read(streams, number, number + 1))[0] ?? emptyBucket();
}

/** Keeps the bucket that was last read, for work that takes its stock numbers one after another. */
export class LastBucket {
  private readonly kept = new Map<string, { number: number; bucket: Promise<Bucket> }>();

  constructor(private readonly source: Source) {}

  read(streams: readonly Stream[], number: number): Promise<Bucket> {
    const kept = this.kept.get(streams.join());
    if (kept?.number === number) return kept.bucket;
    const bucket = readBucket(this.source, streams, number);
    this.kept.set(streams.join(), { number, bucket });
    return bucket;
  }
}

/** Every bucket in order, read a few at a time. */
export async function* everyBucket(source: Source, streams: readonly Stream[]): AsyncGenerator<Bucket> {
  for (const [first, end] of bucketRanges(recordsIn(source.pins, streams)))
    yield* await source.read(streams, first, end);
}

export interface StoredChunk {
  batch: number;
  stream: Stream;
  bucket: number;
  content: Rows | string;
}

/** Files chunks under their buckets in the order of the pins. A batch's own chunks must come in the order written. */
export function fileChunks(chunks: readonly StoredChunk[], pins: Pins, first: number, end: number): Bucket[] {
  const buckets = Array.from({ length: end - first }, emptyBucket);
  const places = new Map(
    STREAMS.map((stream) => [stream, new Map(pins[stream].map((pin, place) => [pin.batch, place]))]),
  );
  const placeOf = (chunk: StoredChunk): number => places.get(chunk.stream)?.get(chunk.batch) ?? -1;
  for (const chunk of chunks.toSorted((a, b) => placeOf(a) - placeOf(b))) {
    const { stream, content } = chunk;
    const pin = pins[stream][placeOf(chunk)];
    const bucket = buckets[chunk.bucket - first];
    if (!pin || !bucket) continue;
    if (stream === 'owner-balances') bucket.balanceBatches.push(pin.family);
    if (isText(stream)) bucket[stream].push(content as string);
    else
      bucket[stream].push({
        batch: pin.family,
        append: pin.append,
        firstDay: pin.firstDay,
        lastDay: pin.lastDay,
        rows: content as Rows,
      });
  }
  return buckets;
}

export function historiesOf(bucket: Bucket, terms: Pick<Terms, 'rules'>): Histories {
  const copies = predatesProof(terms) ? 'all-fields' : 'fields-carried';
  return {
    owner: new History(bucket['owner-history'], 'owner', copies),
    depot: new History(bucket['depot-history'], 'depot', copies),
    violations: new History(bucket.violations, 'owner', copies),
  };
}
