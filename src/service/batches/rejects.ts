import { and, eq, getTableColumns, gt, type SQL } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { withBooksLock } from '../../../db/locks.ts';
import { batches, type REJECT_STATUSES, rejects } from '../../../db/schema/index.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { settingsOf } from '../../records/mapping.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { reviewAfterBatch } from '../inventories/batch-effects.ts';
import { getBatch } from './batches.ts';
import { loadOneRecord } from './loading.ts';

export type StoredReject = typeof rejects.$inferSelect & { kind: BatchKind };

export interface RejectFilter {
  id?: number;
  batchId?: number | undefined;
  status?: (typeof REJECT_STATUSES)[number] | undefined;
  kind?: BatchKind | undefined;
  ric?: string | undefined;
  nsn?: string | undefined;
  onlyRic: string | null;
}

/** Those of failed and withdrawn batches are nobody's work, and are listed only under their batch. */
export function listRejects(db: Db, filter: RejectFilter, limit: number, after = 0): Promise<StoredReject[]> {
  const { id, batchId, status, kind, ric, nsn, onlyRic } = filter;
  const scope = id ? eq(rejects.id, id) : batchId ? eq(rejects.batchId, batchId) : eq(batches.status, 'loaded');
  const where: (SQL | undefined)[] = [
    status && eq(rejects.status, status),
    kind && eq(batches.kind, kind),
    ric ? eq(rejects.ric, ric) : undefined,
    nsn ? eq(rejects.nsn, nsn) : undefined,
    onlyRic ? eq(batches.onlyRic, onlyRic) : undefined,
  ];
  return db
    .select({ ...getTableColumns(rejects), kind: batches.kind })
    .from(rejects)
    .innerJoin(batches, eq(batches.id, rejects.batchId))
    .where(and(scope, gt(rejects.id, after), ...where))
    .orderBy(rejects.id)
    .limit(limit);
}

export async function getReject(db: Db, id: number, onlyRic: string | null = null): Promise<StoredReject> {
  const [reject] = await listRejects(db, { id, onlyRic }, 1);
  if (!reject) throw notFound(`Reject ${id}`);
  return reject;
}

function checkLoaded(batch: { id: number; status: string }): void {
  if (batch.status === 'loaded') return;
  throw refusal('batch-not-loaded', `Batch ${batch.id} is ${batch.status}, so its rejects cannot be worked on.`);
}

/** The mended record counts as part of its batch. With no `mended`, the record is tried again as it stands. */
export function reenterReject(
  db: Db,
  actor: Actor,
  id: number,
  mended: string | undefined,
  onlyRic: string | null,
): Promise<void> {
  return withBooksLock(db, async (tx) => {
    const reject = await getReject(tx, id, onlyRic);
    if (reject.status === 're-entered')
      throw refusal('already-re-entered', `Reject ${id} has already been re-entered.`);
    const batch = await getBatch(tx, reject.batchId);
    checkLoaded(batch);
    const { kind, asOf, append, defaultRic } = batch;
    const sent = { kind, asOf, append, defaultRic, cutoff: batch.cutoff ?? undefined, onlyRic: batch.onlyRic };
    const parameters = { ...sent, mapping: batch.mapping && settingsOf(batch.mapping) };
    const reenteredIn = await loadOneRecord(tx, actor, parameters, mended ?? reject.record, batch.id);
    const resolution = {
      status: 're-entered',
      reenteredIn,
      reason: null,
      resolvedBy: actor.name,
      resolvedAt: new Date(),
    } as const;
    await tx.update(rejects).set(resolution).where(eq(rejects.id, id));
    await reviewAfterBatch(tx, batch);
    await record(tx, actor, 'reject.re-entered', `rejects/${id}`, {
      record: mended ?? reject.record,
      batchId: reenteredIn,
    });
  });
}

/** Dismisses one reject, or all that are open in a batch. Returns how many. */
export function dismissRejects(
  db: Db,
  actor: Actor,
  which: { id: number } | { batchId: number },
  reason: string,
): Promise<number> {
  return withBooksLock(db, async (tx) => {
    const reject = 'id' in which ? await getReject(tx, which.id) : undefined;
    if (reject?.status === 're-entered')
      throw refusal('already-re-entered', `Reject ${reject.id} has already been re-entered.`);
    const batch = await getBatch(tx, 'id' in which ? (reject?.batchId ?? 0) : which.batchId);
    checkLoaded(batch);
    const { count } = await tx
      .update(rejects)
      .set({ status: 'dismissed', reason, resolvedBy: actor.name, resolvedAt: new Date() })
      .where(and(reject ? eq(rejects.id, reject.id) : eq(rejects.batchId, batch.id), eq(rejects.status, 'open')));
    if (count > 0) await reviewAfterBatch(tx, batch);
    if (count > 0)
      await record(tx, actor, 'reject.dismissed', reject ? `rejects/${reject.id}` : `batches/${batch.id}`, {
        reason,
        count,
      });
    return count;
  });
}
