import { bucketOf } from '../src/chunks/hash.ts';
import type { HeldCount } from '../src/inventory/model.ts';
import type { CountRecord } from '../src/records/counts.ts';
import type { Day } from '../src/records/dates.ts';
import { type Db, only, raw } from './client.ts';
import { copyText, field } from './copy.ts';

/** `before` is how many of the batch's records have been written already. */
export function writeCounts(db: Db, batchId: number, before: number, records: readonly CountRecord[]): Promise<void> {
  const columns =
    'batch_id, place, ric, bucket, nsn, dic, unit, condition, quantity, cutoff, inventory_type, inventory_lot';
  const rows = records.map(({ ric, nsn, dic, unit, condition, quantity, cutoff, inventoryType, inventoryLot }, at) =>
    [batchId, before + at, ric, bucketOf(nsn), nsn, dic, unit, condition, quantity, cutoff, inventoryType, inventoryLot]
      .map(field)
      .join('\t'),
  );
  return copyText(db, `counts (${columns})`, rows);
}

/** An activity's loaded DKA in a range of buckets, for cutoffs from a day on. They come in the order of their batches. */
export function readCounts(
  db: Db,
  ric: string,
  [first, end]: readonly [number, number],
  from: Day,
): Promise<HeldCount[]> {
  return raw(db)<HeldCount[]>`
    select c.nsn, c.unit, c.condition, c.quantity::float8, c.cutoff, b.append,
      c.inventory_type as "inventoryType",
      c.inventory_lot as "inventoryLot",
      coalesce(b.parent_id, b.id) as batch,
      b.as_of - date '1970-01-01' as "receivedOn"
    from generate_series(${first}::int, ${end - 1}::int) s (bucket)
    cross join lateral (
      select *
      from counts
      where ric = ${ric} and bucket = s.bucket and cutoff >= ${from} and dic = 'DKA'
      offset 0) c
    join batches b on b.id = c.batch_id and b.status = 'loaded'
    order by batch, b.seq, c.place`;
}

/** A batch's DJB and CK4, in the order of its file. */
export function readNotices(db: Db, batchId: number): Promise<CountRecord[]> {
  return raw(db)<CountRecord[]>`
    select dic, ric, nsn, unit, condition, quantity, cutoff,
      inventory_type as "inventoryType", inventory_lot as "inventoryLot"
    from counts
    where batch_id = ${batchId} and dic in ('DJB', 'CK4')
    order by place`;
}

/** The activities that some batches have records for, each with its earliest cutoff. */
export function readCountedActivities(
  db: Db,
  batchIds: readonly number[],
): Promise<{ ric: string; since: Day | null }[]> {
  return raw(db)`
    select ric, min(cutoff) as since
    from counts
    where batch_id = any(${batchIds}::int[])
    group by ric`;
}

/**
 * A batch's counts that no inventory waits for, and the first stock number among them. `anyCutoffAt` are the activities
 * whose counts may give another cutoff than their inventory's. It groups where it could join: the planner knows nothing
 * yet of rows that are so new, and would compare every count with every inventory.
 */
export async function countUnasked(
  db: Db,
  batchId: number,
  anyCutoffAt: readonly string[],
): Promise<{ count: number; nsn: string | null }> {
  return only(
    await raw(db)<{ count: number; nsn: string | null }[]>`
      select coalesce(sum(counts), 0)::int as count, min(nsn) as nsn
      from (
        select nsn, count(*) as counts
        from (
          select ric, nsn, cutoff, false as waits
          from counts
          where batch_id = ${batchId} and dic = 'DKA'
          union all
          select ric, nsn, cutoff - date '1970-01-01', true
          from inventories
          where closed_on is null and cancelled_on is null and not superseded) sides
        group by ric, nsn, case when ric <> all(${anyCutoffAt}::text[]) then cutoff end
        having not bool_or(waits)) unasked`,
  );
}

/** A posted inventory that took a count from this batch, or from a reject of it that was re-entered. */
export async function findPostedWith(db: Db, batchId: number, family: number): Promise<number | undefined> {
  const [found] = await raw(db)<{ id: number }[]>`
    select i.id
    from counts c
    join batches b on b.id = c.batch_id and ${batchId} in (b.id, b.parent_id)
    join inventories i on (i.nsn, i.ric) = (c.nsn, c.ric) and i.posted_by is not null
    where (i.preview->'batchIds')::jsonb @> to_jsonb(${family}::int)
    limit 1`;
  return found?.id;
}
