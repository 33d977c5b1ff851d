import { type Db, only, raw } from './client.ts';
import type { Partition, RunRange } from './partitions.ts';

// What retention has removed is out of sight at once. These delete it, and find the space that it leaves.

export const BATCH_TABLES = ['uploads', 'chunks', 'counts', 'dues_in'];

/** It locks the batch's row, so that the same file cannot be put back meanwhile. */
export function deleteLeftoversOf(db: Db, batchId: number): Promise<void> {
  return db.transaction(async (tx) => {
    const sql = raw(tx);
    const [batch] = await sql<{ removed: string }[]>`
      select removed
      from batches
      where id = ${batchId} and has_leftovers
      for no key update`;
    if (!batch) return;
    for (const table of batch.removed === 'all' ? BATCH_TABLES : ['uploads'])
      await sql`delete from ${sql(table)} where batch_id = ${batchId}`;
    await sql`update batches set has_leftovers = false where id = ${batchId}`;
  });
}

/** Frees the space of deleted rows for new ones. Autovacuum would wait until a fifth of a large table was dead. */
export async function vacuum(db: Db, table: string): Promise<void> {
  const sql = raw(db);
  await sql`vacuum (skip_locked) ${sql(table)}`;
}

export interface Emptied extends RunRange {
  runIds: number[];
  bytes: number;
}

/** The ranges that no new run will fall in, with the removed runs whose space in them is therefore never used again. */
export function readEmptiedRanges(db: Db): Promise<Emptied[]> {
  return raw(db)<Emptied[]>`
    select first, beyond, array_agg(id) as "runIds", sum(bytes)::float8 as bytes
    from run_ranges()
    join removed_runs on id >= first and id < beyond and leftover = 'space'
    where beyond < (select max(beyond) from run_ranges())
    group by first, beyond
    order by first`;
}

/** Without their indexes. */
export async function sizeOf(db: Db, partitions: readonly Partition[]): Promise<number> {
  const sizes = await raw(db)<{ bytes: number }[]>`
    select sum(pg_table_size(name::regclass))::float8 as bytes
    from unnest(${partitions.map(({ name }) => name)}::text[]) name`;
  return only(sizes).bytes;
}
