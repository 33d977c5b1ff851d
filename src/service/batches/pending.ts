import { and, eq, isNotNull, isNull, lt, max, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { LockScope } from '../../../db/locks.ts';
import { type BatchRow, batches } from '../../../db/schema/index.ts';
import { unknownActivity } from '../../qlr/terms.ts';
import { type KnownActivity, readActivities } from '../admin/settings.ts';

// A run or a watch may be asked for while the batches that it needs are still loading.

const PENDING = isAmong(batches.status, ['queued', 'loading']);

export async function latestSeq(db: Db): Promise<number> {
  return only(await db.select({ seq: max(batches.seq) }).from(batches)).seq ?? 0;
}

/** Whether a batch that may hold an activity's records has not finished loading. */
export async function isLoadingFor(db: Db, ric: string): Promise<boolean> {
  const mayBeIts = sql`coalesce(${batches.onlyRic} = ${ric}, ${ric} = any(${batches.bearsOn}), true)`;
  return (await db.$count(batches, and(PENDING, mayBeIts))) > 0;
}

/** Whether a batch that has been read must let an earlier one of its kind go first, because the two share an activity. */
export async function mustFollowAnother(db: Db, { kind, seq, onlyRic }: BatchRow, scope: LockScope): Promise<boolean> {
  if (onlyRic) return false;
  const earlier = await db
    .select({ bearsOn: batches.bearsOn })
    .from(batches)
    .where(and(PENDING, eq(batches.kind, kind), isNull(batches.onlyRic), lt(batches.seq, seq ?? 0)));
  return earlier.some(({ bearsOn }) => !bearsOn || scope === 'all' || bearsOn.some((ric) => scope.includes(ric)));
}

/** For a batch that has been read and must wait. Other activities can then go on without it. */
export async function noteWhoseItIs(tx: Db, { id, kind, onlyRic }: BatchRow, scope: LockScope): Promise<void> {
  // Some violations hold a count wherever they are for.
  const bearsOn = scope === 'all' || kind === 'violations' || onlyRic ? null : [...scope];
  await tx.update(batches).set({ bearsOn }).where(eq(batches.id, id));
}

/** For a change of the activities, after which a waiting batch may be read in another way. */
export async function forgetWhoseTheyAre(tx: Db): Promise<void> {
  await tx
    .update(batches)
    .set({ bearsOn: null })
    .where(and(PENDING, isNotNull(batches.bearsOn)));
}

/** Undefined if a batch that is still loading may bring it. */
export async function awaitedActivity(db: Db, ric: string): Promise<KnownActivity | undefined> {
  const activity = (await readActivities(db)).get(ric);
  if (activity || (await db.$count(batches, and(eq(batches.kind, 'activities'), PENDING))) > 0) return activity;
  throw unknownActivity(ric);
}
