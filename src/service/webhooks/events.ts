import { randomUUID } from 'node:crypto';
import { arrayContains } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import type { OverdueCase } from '../../../db/deliveries.ts';
import { insertAll } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { deliveries, type EventType, webhooks } from '../../../db/schema/index.ts';
import type { Warning } from '../../records/result.ts';

type OfBatch = { id: number; kind: string; name: string | null; sentBy: string };
type OfRun = { id: number; ric: string; cutoff: string };
type OfApproval = {
  id: number;
  action: string;
  subject: string;
  ric: string;
  summary: string;
  value: string;
  by: string;
};
type OfWatch = { id: number; ric: string; asOf: string };

/** Receivers rely on these fields, so none is ever removed. docs/webhooks.md lists them. */
interface EventData extends Record<EventType | 'ping', object> {
  'batch.loaded': OfBatch & { accepted: number; rejected: number; warnings: Warning[] };
  'batch.failed': OfBatch & { error: Warning };
  'batch.withdrawn': OfBatch;
  'run.ready': OfRun & { warnings: Warning[] };
  'run.failed': OfRun & { error: Warning };
  'run.posted': OfRun & { by: string };
  'run.voided': OfRun & { by: string; reason: string };
  'approval.asked': OfApproval;
  'approval.given': OfApproval;
  'approval.declined': OfApproval;
  'depot.late': { ric: string; cutoff: string; due: string; missing: string[] };
  'case.overdue': { ric: string; cases: OverdueCase[] };
  'watch.ready': OfWatch & { items: number; opened: number; mended: number; warnings: Warning[] };
  'watch.failed': OfWatch & { error: Warning };
  'inventory.posted': { ric: string; ids: number[]; by: string };
  ping: { webhookId: number };
}

export const ofBatch = ({ id, kind, name, createdBy }: Omit<OfBatch, 'sentBy'> & { createdBy: string }): OfBatch => ({
  id,
  kind,
  name,
  sentBy: createdBy,
});
export const ofRun = ({ id, ric, cutoff }: OfRun): OfRun => ({ id, ric, cutoff });
export const ofWatch = ({ id, ric, asOf }: OfWatch): OfWatch => ({ id, ric, asOf });
export const ofApproval = (
  { id, action, subject, ric, summary, value }: Omit<OfApproval, 'by'>,
  by: string,
): OfApproval => ({
  id,
  action,
  subject,
  ric,
  summary,
  value,
  by,
});

export async function subscribersTo(db: Db, type: EventType): Promise<number[]> {
  const found = await db
    .select({ id: webhooks.id })
    .from(webhooks)
    .where(arrayContains(webhooks.events, [type]));
  return found.map(({ id }) => id);
}

export async function tell<Type extends keyof EventData>(
  tx: Db,
  webhookIds: readonly number[],
  type: Type,
  data: EventData[Type],
): Promise<void> {
  if (webhookIds.length === 0) return;
  const body = JSON.stringify({ type, timestamp: new Date().toISOString(), data });
  await insertAll(
    tx,
    deliveries,
    webhookIds.map((webhookId) => ({ webhookId, messageId: `msg_${randomUUID()}`, type, body })),
  );
}

/** Called inside the transaction that makes the change, so that no change goes untold and nothing false is told. */
export async function publish<Type extends EventType>(
  tx: ActivityTx,
  type: Type,
  data: EventData[Type],
): Promise<void> {
  await tell(tx, await subscribersTo(tx, type), type, data);
}
