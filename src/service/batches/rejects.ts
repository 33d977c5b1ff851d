import { and, eq, getTableColumns, gt, type SQL } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { withActivityLock } from '../../../db/locks.ts';
import { batches, type REJECT_STATUSES, rejects } from '../../../db/schema/index.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { settingsOf } from '../../records/mapping.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { reviewAfterBatch } from '../inventories/batch-effects.ts';
import { type Batch, getBatch } from './batches.ts';
import { loadOneRecord, readOneRecord } from './loading.ts';
import { joinScopes, namedIn, scopeOfRejects } from './lock-scope.ts';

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

/** A reject that can still be worked on, with its batch. */
async function findUnmended(
  db: Db,
  id: number,
  onlyRic: string | null,
): Promise<{ reject: StoredReject; batch: Batch }> {
  const reject = await getReject(db, id, onlyRic);
  if (reject.status === 're-entered') throw refusal('already-re-entered', `Reject ${id} has already been re-entered.`);
  const batch = await getBatch(db, reject.batchId);
  checkLoaded(batch);
  return { reject, batch };
}

/** The mended record counts as part of its batch. With no `mended`, the record is tried again as it stands. */
export async function reenterReject(
  db: Db,
  actor: Actor,
  id: number,
  mended: string | undefined,
  onlyRic: string | null,
): Promise<void> {
  const { reject, batch } = await findUnmended(db, id, onlyRic);
  const { kind, asOf, append, defaultRic } = batch;
  const mapping = batch.mapping && settingsOf(batch.mapping);
  const parameters = {
    kind,
    asOf,
    append,
    defaultRic,
    cutoff: batch.cutoff ?? undefined,
    onlyRic: batch.onlyRic,
    mapping,
  };
  // The mended record may name another activity than the reject did.
  const read = await readOneRecord(db, { ...batch, mapping, parentId: batch.id }, Buffer.from(mended ?? reject.record));
  const scope = joinScopes(await scopeOfRejects(db, batch, reject), namedIn(read));
  return withActivityLock(db, scope, async (tx) => {
    await findUnmended(tx, id, onlyRic);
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
export async function dismissRejects(
  db: Db,
  actor: Actor,
  which: { id: number } | { batchId: number },
  reason: string,
): Promise<number> {
  const find = async (from: Db): Promise<{ reject: StoredReject | undefined; batch: Batch }> => {
    if ('id' in which) return findUnmended(from, which.id, null);
    const batch = await getBatch(from, which.batchId);
    checkLoaded(batch);
    return { reject: undefined, batch };
  };
  const { reject, batch } = await find(db);
  return withActivityLock(db, await scopeOfRejects(db, batch, reject), async (tx) => {
    await find(tx);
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
