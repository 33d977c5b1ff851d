import { and, eq, inArray, isNull, max, or } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { batches } from '../../../db/schema/index.ts';
import { unknownActivity } from '../../qlr/terms.ts';
import { type KnownActivity, readActivities } from '../admin/settings.ts';

// A run or a watch may be asked for while the batches that it needs are still loading.

const PENDING = inArray(batches.status, ['queued', 'loading']);

export async function latestSeq(db: Db): Promise<number> {
  return only(await db.select({ seq: max(batches.seq) }).from(batches)).seq ?? 0;
}

/** Whether a batch that may hold an activity's records has not finished loading. */
export async function isLoadingFor(db: Db, ric: string): Promise<boolean> {
  return (await db.$count(batches, and(PENDING, or(isNull(batches.onlyRic), eq(batches.onlyRic, ric))))) > 0;
}

/** Undefined if a batch that is still loading may bring it. */
export async function awaitedActivity(db: Db, ric: string): Promise<KnownActivity | undefined> {
  const activity = (await readActivities(db)).get(ric);
  if (activity || (await db.$count(batches, and(eq(batches.kind, 'activities'), PENDING))) > 0) return activity;
  throw unknownActivity(ric);
}
