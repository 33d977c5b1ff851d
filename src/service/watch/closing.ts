import { and, eq } from 'drizzle-orm';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { approvals, questions, watchItems } from '../../../db/schema/index.ts';
import { handItemsToCases, settleWatchItems } from '../../../db/watch-items.ts';
import { toIso } from '../../records/dates.ts';
import type { WatchItemStatus } from '../../watch/statuses.ts';
import { lapse } from '../approvals/gate.ts';
import type { CompleteRun } from '../runs/runs.ts';

export const subjectOf = (id: number): string => `watch-items/${id}`;

export function lapseApprovalsOf(tx: ActivityTx, ids: readonly number[]): Promise<void> {
  return lapse(tx, isAmong(approvals.subject, ids.map(subjectOf)));
}

/** Nobody is left waiting on items that both sides now have. */
export async function stopWaitingOnItems(tx: ActivityTx, ids: readonly number[]): Promise<void> {
  if (ids.length === 0) return;
  await tx
    .update(questions)
    .set({ status: 'withdrawn' })
    .where(and(isAmong(questions.watchItemId, ids), eq(questions.status, 'open')));
  await lapseApprovalsOf(tx, ids);
}

export async function closeItems(
  tx: ActivityTx,
  ids: readonly number[],
  status: WatchItemStatus,
  closedOn: string,
  sentIn?: number,
): Promise<void> {
  if (ids.length === 0) return;
  await tx.update(watchItems).set({ status, closedOn, sentIn }).where(isAmong(watchItems.id, ids));
  await stopWaitingOnItems(tx, ids);
}

/** For a run that is being posted, once its cases are open. Items in its window stay open: it took them to be in flight. */
export async function closeItemsAtCutoff(tx: ActivityTx, run: CompleteRun): Promise<void> {
  const closed = await settleWatchItems(tx, run, toIso(run.terms.windowStart));
  if (closed.length === 0) return;
  await stopWaitingOnItems(
    tx,
    closed.flatMap(({ id, status }) => (status === 'mended' ? id : [])),
  );
  await lapseApprovalsOf(
    tx,
    closed.map(({ id }) => id),
  );
  await handItemsToCases(tx, run.id);
}

/** For a feed entry that has been called off. The owner still lacks its transaction. */
export async function reopenSentItems(tx: ActivityTx, nsn: string, entry: number): Promise<void> {
  await tx
    .update(watchItems)
    .set({ status: 'open', closedOn: null, sentIn: null })
    .where(and(eq(watchItems.nsn, nsn), eq(watchItems.sentIn, entry)));
}
