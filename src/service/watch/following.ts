import { and, eq, gte, or } from 'drizzle-orm';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { type WatchInputs, watchItems } from '../../../db/schema/index.ts';
import { insertWatchItems, updateWatchItems } from '../../../db/watch-items.ts';
import { toIso } from '../../records/dates.ts';
import type { Doubted } from '../../watch/doubts.ts';
import { followItems } from '../../watch/items.ts';
import { UNMENDED } from '../../watch/statuses.ts';
import { closeItems, stopWaitingOnItems } from './closing.ts';

/** Opens, updates and closes an activity's items by what a watch has sighted. Gives those that it lists. */
export async function storeSightings(
  tx: ActivityTx,
  { plan, past }: WatchInputs,
  sightings: readonly Doubted[],
): Promise<{ itemIds: number[]; opened: number; mended: number }> {
  const [ric, asOf] = [plan.activity.ric, toIso(plan.cutoff)];
  const { id, nsn, condition, side, date, key, cause, caution, costCents, status, sentIn } = watchItems;
  const known = await tx
    .select({ id, nsn, condition, side, date, key, cause, caution, costCents, status, sentIn })
    .from(watchItems)
    .where(and(eq(watchItems.ric, ric), or(gte(date, toIso(plan.periodStart)), isAmong(status, UNMENDED))));
  const { listed, opened, updated, mended, outlived } = followItems(
    plan,
    sightings,
    known,
    past.books?.sentThrough ?? 0,
  );
  const fresh = await insertWatchItems(tx, ric, asOf, opened);
  await updateWatchItems(tx, updated);
  const postedSince = updated.filter((item) => item.status === 'mended').map((item) => item.id);
  await stopWaitingOnItems(tx, postedSince);
  await closeItems(tx, mended, 'mended', asOf);
  await closeItems(tx, outlived, 'reached-cutoff', toIso(plan.previousCutoff));
  return { itemIds: [...listed, ...fresh], opened: fresh.length, mended: mended.length + postedSince.length };
}
