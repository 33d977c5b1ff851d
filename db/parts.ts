import type { Part } from '../src/chunks/chunk.ts';
import { type Day, LAST_DAY } from '../src/records/dates.ts';
import type { Stream } from '../src/records/streams.ts';
import type { PartKey } from './chunks.ts';
import { type Db, raw } from './client.ts';

export interface LoadedPart extends Part, PartKey {
  /** The batch that it mends a reject of; otherwise its own batch. */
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
    select p.batch_id as "batchId", p.stream, p.ric, p.cutoff, p.count, p.dics,
      p.first_day as "firstDay",
      p.last_day as "lastDay",
      coalesce(b.parent_id, b.id) as family,
      coalesce(parent.seq, b.seq) as place,
      b.append, b.seq,
      b.expected_count as "expectedCount",
      b.as_of - date '1970-01-01' as "asOf",
      to_char(b.created_at at time zone 'UTC', 'YYYY-MM-DD') as "receivedOn"
    from batch_parts p
    join batches b on b.id = p.batch_id and b.status = 'loaded'
    left join batches parent on parent.id = b.parent_id
    left join batches cover on cover.id = b.covered_by and cover.status = 'loaded'
    where cover.id is null
      ${streams ? sql`and p.stream = any(${streams}::text[])` : sql``}
      and (p.ric = '' or (p.last_day >= ${from} and p.first_day <= ${to} ${ric ? sql`and p.ric = ${ric}` : sql``}))
    order by coalesce(parent.seq, b.seq), b.seq, p.stream, p.ric, p.cutoff`;
}
