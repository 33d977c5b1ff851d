import { type PartKey, readChunks } from '../../../db/chunks.ts';
import { type Db, raw } from '../../../db/client.ts';
import type { Part, Rows, Stream } from '../../chunks/chunk.ts';
import type { HeldRows } from '../../chunks/history.ts';
import { groupBy } from '../../records/collections.ts';
import { type Day, LAST_DAY } from '../../records/dates.ts';
import type { KnownBatch } from '../../runs/pins.ts';

export interface LoadedPart extends Part, PartKey {
  family: number;
  /** Its family's place in the order of batches. */
  place: number;
  append: boolean;
  expectedCount: number | null;
  seq: number;
  receivedOn: string;
  /** The day that its sender says it was sent. */
  asOf: Day;
}

export interface PartFilter {
  /** The catalog is every activity's. */
  ric?: string | undefined;
  streams?: readonly Stream[];
  /** Parts with a record, or a cutoff, in this range of days. */
  from?: Day;
  to?: Day;
}

/** The parts of loaded batches, earliest batch first, each batch followed by its re-entered rejects. */
export function loadedParts(db: Db, { ric, streams, from = 0, to = LAST_DAY }: PartFilter): Promise<LoadedPart[]> {
  const sql = raw(db);
  return sql<LoadedPart[]>`
    select p.batch_id as "batchId", p.stream, p.ric, p.cutoff, p.first_day as "firstDay", p.last_day as "lastDay", p.count, p.dics,
      coalesce(b.parent_id, b.id) as family, coalesce(parent.seq, b.seq) as place,
      b.append, b.expected_count as "expectedCount", b.seq, b.as_of - date '1970-01-01' as "asOf",
      to_char(b.created_at at time zone 'UTC', 'YYYY-MM-DD') as "receivedOn"
    from batch_parts p
    join batches b on b.id = p.batch_id and b.status = 'loaded'
    left join batches parent on parent.id = b.parent_id
    left join batches cover on cover.id = b.covered_by and cover.status = 'loaded'
    where cover.id is null ${streams ? sql`and p.stream = any(${streams}::text[])` : sql``}
      and (p.ric = '' or (p.last_day >= ${from} and p.first_day <= ${to} ${ric ? sql`and p.ric = ${ric}` : sql``}))
    order by coalesce(parent.seq, b.seq), b.seq, p.stream, p.ric, p.cutoff`;
}

export function knownBatches(parts: readonly LoadedPart[]): KnownBatch[] {
  return [...groupBy(parts, (part) => part.batchId)].map(([id, own]) => {
    const { family, place, append, asOf, expectedCount } = own[0] as LoadedPart;
    return { id, family, place, append, asOf, expectedCount, parts: own };
  });
}

/** One bucket of some parts of one stream of records. */
export async function readHeldRows(
  db: Db,
  parts: readonly LoadedPart[],
  bucket: number,
  notBefore = 0,
): Promise<HeldRows[]> {
  const chunks = await readChunks(db, parts, bucket, bucket + 1, notBefore);
  return chunks.map(({ part, content }) => ({ ...part, batch: part.family, rows: content as Rows }));
}
