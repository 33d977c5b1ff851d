import { eq, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { BATCH_TABLES, deleteLeftoversOf, readEmptiedRanges, sizeOf, vacuum } from '../../../db/leftovers.ts';
import { isAmong } from '../../../db/lists.ts';
import { unlessLocked } from '../../../db/locks.ts';
import { partitionsOf, rangeOf, rewritePartition } from '../../../db/partitions.ts';
import { deleteShardRows } from '../../../db/run-lines.ts';
import { batches, removedRuns } from '../../../db/schema/index.ts';

/** Removed runs must have taken this share of a range, to be worth copying the rest. */
const WORTH_REWRITING = 0.1;

async function rewriteEmptiedRanges(db: Db, signal: AbortSignal): Promise<void> {
  for (const range of await readEmptiedRanges(db)) {
    const partitions = await partitionsOf(db, range);
    if (range.bytes < WORTH_REWRITING * (await sizeOf(db, partitions))) continue;
    let isRewritten = true;
    for (const partition of partitions) isRewritten &&= await rewritePartition(db, partition, signal);
    if (isRewritten) await db.update(removedRuns).set({ leftover: null }).where(isAmong(removedRuns.id, range.runIds));
  }
}

/** Gives the disk back the space that removed previews have left in full ranges. A range that is in use waits. */
export function reclaimSpace(db: Db, signal: AbortSignal): Promise<void> {
  return unlessLocked(db, 'clearing', () => rewriteEmptiedRanges(db, signal));
}

/** Deletes the rows of what retention has removed. It needs no books lock, and goes on from wherever it was cut off. */
export async function clearLeftovers(db: Db, signal: AbortSignal): Promise<void> {
  const previews = await db
    .select({ id: removedRuns.id })
    .from(removedRuns)
    .where(sql`${removedRuns.leftover} = 'rows'`);
  const files = await db.select({ id: batches.id }).from(batches).where(sql`${batches.hasLeftovers}`);
  if (previews.length + files.length === 0) return;
  await unlessLocked(db, 'clearing', async () => {
    const touched = new Set(files.length > 0 ? BATCH_TABLES : []);
    for (const { id } of files) {
      signal.throwIfAborted();
      await deleteLeftoversOf(db, id);
    }
    for (const { id } of previews) {
      signal.throwIfAborted();
      await deleteShardRows(db, id);
      // A run that failed before its plan was made may lie in no range.
      const range = await rangeOf(db, id);
      for (const { name } of range ? await partitionsOf(db, range) : []) touched.add(name);
      await db
        .update(removedRuns)
        .set({ leftover: range ? 'space' : null })
        .where(eq(removedRuns.id, id));
    }
    await rewriteEmptiedRanges(db, signal);
    for (const table of touched) {
      signal.throwIfAborted();
      await vacuum(db, table);
    }
  });
}
