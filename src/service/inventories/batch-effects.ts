import { eq, or } from 'drizzle-orm';
import { findPostedWith, readCountedActivities } from '../../../db/counts.ts';
import { forgetCatalogChanges, forgetEndings, undoNotices } from '../../../db/inventories.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { type BatchRow, batches, batchParts } from '../../../db/schema/index.ts';
import { toDay, toIso } from '../../records/dates.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { refusal } from '../../records/refusal.ts';
import { reviewAfterChange } from './review.ts';

/** Whose inventories a batch can bear on: those of the activities that it names, or every activity's. */
const BEARS_ON: Record<BatchKind, 'named' | 'all' | null> = {
  activities: 'all',
  'supply-classes': null,
  items: 'all',
  'owner-balances': 'named',
  'owner-history': 'named',
  // Some violations hold a count wherever they are for.
  violations: 'all',
  depot: null,
  counts: 'named',
  'due-ins': null,
};

async function familyOf(tx: ActivityTx, id: number): Promise<number[]> {
  const rows = await tx
    .select({ id: batches.id })
    .from(batches)
    .where(or(eq(batches.id, id), eq(batches.parentId, id)));
  return rows.map((row) => row.id);
}

const partsOf = (tx: ActivityTx, family: number[]): Promise<(typeof batchParts.$inferSelect)[]> =>
  tx.select().from(batchParts).where(isAmong(batchParts.batchId, family));

/** For when a batch has loaded, failed or been withdrawn, and when a reject of it has been dealt with. */
export async function reviewAfterBatch(tx: ActivityTx, batch: BatchRow): Promise<void> {
  const bearsOn = BEARS_ON[batch.kind];
  if (!bearsOn) return;
  const family = await familyOf(tx, batch.id);
  const named =
    batch.kind === 'counts'
      ? await readCountedActivities(tx, family)
      : (await partsOf(tx, family)).flatMap(({ ric, firstDay }) => (ric === '' ? [] : { ric, since: firstDay }));
  const since = named.reduce((first, part) => Math.min(first, part.since ?? first), toDay(batch.cutoff ?? batch.asOf));
  // A record that was rejected or never came may be any activity's.
  const isWhole = named.length > 0 && batch.rejected === 0 && batch.expectedCount === null && batch.parentId === null;
  const rics = bearsOn === 'named' && isWhole ? named.map(({ ric }) => ric) : 'all';
  await reviewAfterChange(tx, batch.onlyRic ? [batch.onlyRic] : rics, since);
}

export async function checkCountsUnused(tx: ActivityTx, { id, kind, parentId }: BatchRow): Promise<void> {
  const posted = kind === 'counts' && (await findPostedWith(tx, id, parentId ?? id));
  if (posted)
    throw refusal(
      'batch-in-use',
      `Posted inventory ${posted} took a count from batch ${id}, so it cannot be withdrawn.`,
    );
}

/** Takes back what a batch that has just been withdrawn did to inventories and freezes. */
export async function undoBatch(tx: ActivityTx, batch: BatchRow): Promise<void> {
  const family = await familyOf(tx, batch.id);
  if (batch.kind === 'counts') await undoNotices(tx, family);
  if (batch.kind === 'items') await forgetCatalogChanges(tx, batch.asOf);
  if (batch.kind === 'owner-history')
    for (const { ric, firstDay, lastDay } of await partsOf(tx, family))
      await forgetEndings(tx, ric, toIso(firstDay), toIso(lastDay));
  await reviewAfterBatch(tx, batch);
}
