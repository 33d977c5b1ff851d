import type { Bucket } from '../src/chunks/bucket.ts';
import type { Chunk } from '../src/chunks/chunk.ts';
import { decodeContent, encodeContent } from '../src/chunks/encoding.ts';
import type { Stream } from '../src/records/streams.ts';
import { isCatalog, isFiledByCutoff } from '../src/records/streams.ts';
import type { Extent, Pins } from '../src/runs/pins.ts';
import { fileChunks, type Source, type StoredChunk } from '../src/runs/source.ts';
import { type Db, raw } from './client.ts';
import { type BinaryField, copyBinary } from './copy.ts';

/** Each chunk is encoded as its turn comes, so that PostgreSQL stores one while we pack the next. */
export async function writeChunks(db: Db, batchId: number, segment: number, chunks: readonly Chunk[]): Promise<void> {
  function* rows(): Generator<[...BinaryField[], Buffer]> {
    for (const { stream, ric, cutoff, bucket, lastDay, content } of chunks)
      yield [batchId, stream, ric, cutoff, { smallint: bucket }, segment, lastDay, encodeContent(content)];
  }
  await copyBinary(db, 'chunks (batch_id, stream, ric, cutoff, bucket, segment, last_day, data)', rows());
}

export interface PartKey {
  batchId: number;
  stream: Stream;
  ric: string;
  cutoff: number;
}

export const catalogOf = (batchId: number): PartKey => ({ batchId, stream: 'items', ric: '', cutoff: 0 });

/** The chunks of some parts in a range of buckets, each part's in the order written. */
export async function readChunks<Key extends PartKey>(
  db: Db,
  parts: readonly Key[],
  first: number,
  end: number,
  notBefore = 0,
): Promise<(StoredChunk & { part: Key })[]> {
  if (parts.length === 0) return [];
  const column = <Name extends keyof PartKey>(name: Name): PartKey[Name][] => parts.map((part) => part[name]);
  // The subquery's order makes it an index scan for each part, whatever the statistics say of a table just loaded.
  const rows = await raw(db)<{ place: number; bucket: number; data: Buffer }[]>`
    select p.place::int, c.bucket, c.data
    from unnest(${column('batchId')}::int[], ${column('stream')}::text[], ${column('ric')}::text[], ${column('cutoff')}::int[])
      with ordinality as p (batch_id, stream, ric, cutoff, place)
    cross join lateral (
      select bucket, data
      from chunks
      where batch_id = p.batch_id and stream = p.stream and ric = p.ric and cutoff = p.cutoff
        and bucket >= ${first}::int and bucket < ${end}::int
        and (ric = '' or last_day >= ${notBefore})
      order by bucket, segment
    ) c`;
  return rows.map(({ place, bucket, data }) => {
    const part = parts[place - 1] as Key;
    return { part, batch: part.batchId, stream: part.stream, bucket, content: decodeContent(part.stream, data) };
  });
}

export class DatabaseSource implements Source {
  constructor(
    private readonly db: Db,
    readonly pins: Pins,
    private readonly extent: Extent,
  ) {}

  async read(streams: readonly Stream[], first: number, end: number): Promise<Bucket[]> {
    const { ric, cutoff, lookbackStart } = this.extent;
    const parts = streams.flatMap((stream) =>
      this.pins[stream].map(({ batch }) => ({
        batchId: batch,
        stream,
        ric: isCatalog(stream) ? '' : ric,
        cutoff: isFiledByCutoff(stream) ? cutoff : 0,
      })),
    );
    return fileChunks(await readChunks(this.db, parts, first, end, lookbackStart), this.pins, first, end);
  }
}
