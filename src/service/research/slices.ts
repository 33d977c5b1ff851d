import { and, eq, gte, min } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { type ActivityTx, lockSerials, withActivityLock } from '../../../db/locks.ts';
import { runs } from '../../../db/schema/index.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { groupBy } from '../../records/collections.ts';
import { type Day, toDay } from '../../records/dates.ts';
import { Desk } from './desk.ts';

/** Long work lets go of the activity's lock this often, and whoever waits for it goes next. */
const SLICE_MS = 100;

class RolledBack extends Error {}

/** A preview is the work itself, rolled back, so it cannot differ from it. */
export async function underLock<T>(
  db: Db,
  ric: string,
  preview: boolean,
  work: (tx: ActivityTx) => Promise<T>,
): Promise<T> {
  let result: T | undefined;
  await withActivityLock(db, [ric], async (tx) => {
    result = await work(tx);
    if (preview) throw new RolledBack();
  }).catch((error: unknown) => {
    if (!(error instanceof RolledBack)) throw error;
  });
  return result as T;
}

/** A case in condition L may go on in any later run, and each run's corrections take serials of its own cutoff. */
async function cutoffsFrom(db: Db, ric: string, runIds: readonly number[]): Promise<Day[]> {
  const earliest = db
    .select({ cutoff: min(runs.cutoff) })
    .from(runs)
    .where(isAmong(runs.id, runIds));
  const posted = await db
    .select({ cutoff: runs.cutoff })
    .from(runs)
    .where(and(eq(runs.ric, ric), eq(runs.status, 'posted'), gte(runs.cutoff, earliest)));
  return posted.map(({ cutoff }) => toDay(cutoff));
}

/**
 * Works through an activity's lines in short transactions, giving each one's results once it has ended. They go bucket by
 * bucket, so that chunks are read once, and one stock number's stay in one transaction, so that a preview sees its own effects.
 */
export async function* inSlices<Item extends { runId: number | null; nsn: string }, Result>(
  db: Db,
  ric: string,
  preview: boolean,
  items: readonly Item[],
  work: (desk: Desk<ActivityTx>, item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const ordered = items.toSorted((a, b) => (a.runId ?? 0) - (b.runId ?? 0) || bucketOf(a.nsn) - bucketOf(b.nsn));
  const left = [...groupBy(ordered, ({ nsn }) => nsn).values()].reverse();
  const runIds = [...new Set(items.flatMap(({ runId }) => runId ?? []))];
  while (left.length > 0) {
    yield* await underLock(db, ric, preview, async (tx) => {
      await lockSerials(tx, await cutoffsFrom(tx, ric, runIds));
      const desk = new Desk(tx);
      const results: Result[] = [];
      for (const end = performance.now() + SLICE_MS; left.length > 0 && performance.now() < end; )
        for (const item of left.pop() ?? []) results.push(await work(desk, item));
      return results;
    });
  }
}
