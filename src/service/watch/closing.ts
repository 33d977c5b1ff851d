import { and, type Column, eq, type SQL, sql } from 'drizzle-orm';
import type { BooksTx } from '../../../db/locks.ts';
import { approvals, questions, watchItems } from '../../../db/schema/index.ts';
import { handItemsToCases, settleWatchItems } from '../../../db/watch-items.ts';
import { toIso } from '../../records/dates.ts';
import type { WatchItemStatus } from '../../watch/statuses.ts';
import { lapse } from '../approvals/gate.ts';
import type { CompleteRun } from '../runs/runs.ts';

/** One parameter, however many there are. */
const among = (column: Column, values: readonly (number | string)[]): SQL => sql`${column} = any(${sql.param(values)})`;

export const subjectOf = (id: number): string => `watch-items/${id}`;

export function lapseApprovalsOf(tx: BooksTx, ids: readonly number[]): Promise<void> {
  return lapse(tx, among(approvals.subject, ids.map(subjectOf)));
}

/** Nobody is left waiting on items that both sides now have. */
export async function stopWaitingOnItems(tx: BooksTx, ids: readonly number[]): Promise<void> {
  if (ids.length === 0) return;
  await tx
    .update(questions)
    .set({ status: 'withdrawn' })
    .where(and(among(questions.watchItemId, ids), eq(questions.status, 'open')));
  await lapseApprovalsOf(tx, ids);
}

export async function closeItems(
  tx: BooksTx,
  ids: readonly number[],
  status: WatchItemStatus,
  closedOn: string,
  sentIn?: number,
): Promise<void> {
  if (ids.length === 0) return;
  await tx.update(watchItems).set({ status, closedOn, sentIn }).where(among(watchItems.id, ids));
  await stopWaitingOnItems(tx, ids);
}

/** For a run that is being posted, once its cases are open. Items in its window stay open: it took them to be in flight. */
export async function closeItemsAtCutoff(tx: BooksTx, run: CompleteRun): Promise<void> {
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
export async function reopenSentItems(tx: BooksTx, nsn: string, entry: number): Promise<void> {
  await tx
    .update(watchItems)
    .set({ status: 'open', closedOn: null, sentIn: null })
    .where(and(eq(watchItems.nsn, nsn), eq(watchItems.sentIn, entry)));
}
