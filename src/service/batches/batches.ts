import { createHash } from 'node:crypto';
import { and, desc, eq, lt, ne, or, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { type ActivityTx, lockBatchOrder, withActivityLock } from '../../../db/locks.ts';
import {
  type BATCH_STATUSES,
  type BatchRow,
  batches,
  batchParts,
  rejects,
  runInputs,
  runs,
  tasks,
} from '../../../db/schema/index.ts';
import { fileRemoved, moveUpload, writeUpload } from '../../../db/uploads.ts';
import type { Part } from '../../chunks/chunk.ts';
import { LIMITS } from '../../intake/limits.ts';
import { groupBy } from '../../records/collections.ts';
import { toIso } from '../../records/dates.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { KIND_RULES } from '../../records/kinds.ts';
import type { Mapping } from '../../records/mapping.ts';
import { notFound, type Refusal, refusal } from '../../records/refusal.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { checkCountsUnused, undoBatch } from '../inventories/batch-effects.ts';
import { ofBatch, publish } from '../webhooks/events.ts';
import { scopeOfFailure, scopeOfSender } from './lock-scope.ts';
import { isSuperseded } from './superseded.ts';

export type Batch = BatchRow & { parts: Part[] };

export interface BatchParameters {
  kind: BatchKind;
  asOf?: string | undefined;
  cutoff?: string | undefined;
  expectedCount?: number | undefined;
  append?: boolean | undefined;
  /** The RIC that the sender's key is bound to. */
  onlyRic?: string | null;
  defaultRic?: string | null | undefined;
  name?: string | undefined;
  mapping?: Mapping | null;
  mappingName?: string;
}

/** The caller must hold the lock on the order of batches. */
export const NEXT_SEQ = sql<number>`nextval('batch_order')`;

export function tooLarge(): Refusal {
  return refusal('batch-too-large', `A batch may have ${LIMITS.batchBytes / 2 ** 30} GiB at most. Split the file.`);
}

export async function openBatch(
  db: Db,
  actor: Actor,
  parameters: BatchParameters,
  parentId?: number,
): Promise<BatchRow> {
  const { asOf = toIso(today()), append = false } = parameters;
  const row = { ...parameters, asOf, append, parentId, status: 'receiving' as const, createdBy: actor.name };
  return only(await db.insert(batches).values(row).returning());
}

async function storeUpload(
  db: Db,
  batchId: number,
  body: AsyncIterable<Buffer>,
): Promise<{ bytes: number; digest: string }> {
  const hash = createHash('sha256');
  let bytes = 0;
  async function* measured(): AsyncGenerator<Buffer> {
    for await (const data of body) {
      bytes += data.length;
      if (bytes > LIMITS.batchBytes) throw tooLarge();
      hash.update(data);
      yield data;
    }
  }
  await writeUpload(db, batchId, measured());
  if (bytes > 0) return { bytes, digest: hash.digest('hex') };
  throw refusal(
    'empty-file',
    'The request has no body. Send the file as the body, as with curl --data-binary @FILE.',
    400,
  );
}

async function queue(tx: ActivityTx, id: number, changes: Partial<BatchRow> = {}): Promise<void> {
  await tx
    .update(batches)
    .set({
      ...changes,
      seq: NEXT_SEQ,
      status: 'queued',
      error: null,
      bearsOn: null,
      progress: 0,
      updatedAt: new Date(),
    })
    .where(eq(batches.id, id));
  await tx.insert(tasks).values({ kind: 'load', batchId: id });
}

type Taken = { id: number; repeated: boolean };

/** A file that retention removed has been sent again, as the batch `sent`. Its days are counted anew. */
async function restoreFile(tx: ActivityTx, actor: Actor, id: number, sent: number): Promise<void> {
  // The row goes first, so that a worker which is deleting the leftovers finishes before the file is back.
  await tx.update(batches).set({ hasLeftovers: false, updatedAt: new Date() }).where(eq(batches.id, id));
  await moveUpload(tx, sent, id);
  await tx.update(batches).set({ removed: null, removedAt: null }).where(eq(batches.id, id));
  await record(tx, actor, 'batch.restored', `batches/${id}`);
}

/** Returns only once the file is durable. The same file sent again is the batch that it was the first time. */
export async function receiveBatch(
  db: Db,
  actor: Actor,
  { restart = false, ...parameters }: BatchParameters & { restart?: boolean | undefined },
  body: AsyncIterable<Buffer>,
): Promise<Taken> {
  const { kind, asOf, cutoff, expectedCount, append = false, onlyRic, defaultRic, mapping } = parameters;
  if (KIND_RULES[kind].needsCutoff && !cutoff) {
    throw refusal('cutoff-required', 'Owner balances are for one cutoff. Name it, as in ?cutoff=2026-03-10.');
  }
  const opened = await openBatch(db, actor, parameters);
  const { id } = opened;
  try {
    const { bytes, digest } = await storeUpload(db, id, body);
    const given = [kind, asOf, cutoff, expectedCount, append, onlyRic, defaultRic, digest];
    const identity = JSON.stringify(mapping ? [...given, mapping] : given);
    const fingerprint = createHash('sha256').update(identity).digest('hex');
    const take = async (tx: ActivityTx, mayRetry: boolean): Promise<Taken | undefined> => {
      const same = and(eq(batches.fingerprint, fingerprint), ne(batches.status, 'withdrawn'));
      const [original] = await tx.select().from(batches).where(same).orderBy(desc(batches.seq)).limit(1);
      if (original?.status === 'failed' && !mayRetry) return undefined;
      if (original && (original.status === 'failed' || !(await isSuperseded(tx, original, restart)))) {
        if (original.removed) await restoreFile(tx, actor, original.id, id);
        if (original.status === 'failed') {
          // What failed it, such as an unknown activity, may have been mended since.
          await queue(tx, original.id, { asOf: asOf ?? toIso(today()) });
          await record(tx, actor, 'batch.retried', `batches/${original.id}`);
        }
        return { id: original.id, repeated: true };
      }
      await queue(tx, id, { bytes, fingerprint });
      await record(tx, actor, 'batch.received', `batches/${id}`, { ...parameters, bytes, sha256: digest });
      return { id, repeated: false };
    };
    // No run reads a queued batch, so a new one waits for no activity. A retry takes a warning away from runs.
    return (
      (await withActivityLock(db, [], (tx) => take(tx, false), { batchOrder: true })) ??
      ((await withActivityLock(db, scopeOfFailure(opened), (tx) => take(tx, true), { batchOrder: true })) as Taken)
    );
  } finally {
    // If the database is away, `sweep` removes it later.
    await db
      .delete(batches)
      .where(and(eq(batches.id, id), eq(batches.status, 'receiving')))
      .catch(() => {});
  }
}

export interface BatchFilter {
  id?: number;
  kind?: BatchKind | undefined;
  status?: (typeof BATCH_STATUSES)[number] | undefined;
  /** Only those that this depot's keys sent. */
  onlyRic: string | null;
}

/** Latest first. */
export async function listBatches(
  db: Db,
  { id, kind, status, onlyRic }: BatchFilter,
  limit: number,
  before?: number,
): Promise<Batch[]> {
  const where = and(
    status ? eq(batches.status, status) : ne(batches.status, 'receiving'),
    id === undefined ? undefined : eq(batches.id, id),
    kind && eq(batches.kind, kind),
    onlyRic === null ? undefined : eq(batches.onlyRic, onlyRic),
    before ? lt(batches.id, before) : undefined,
  );
  const rows = await db.select().from(batches).where(where).orderBy(desc(batches.id)).limit(limit);
  const parts = await db
    .select()
    .from(batchParts)
    .where(
      isAmong(
        batchParts.batchId,
        rows.map((row) => row.id),
      ),
    );
  const byBatch = groupBy(parts, (part) => part.batchId);
  return rows.map((row) => ({ ...row, parts: byBatch.get(row.id) ?? [] }));
}

/** Another depot's batch does not exist, as far as a depot can tell. */
export async function getBatch(db: Db, id: number, onlyRic: string | null = null): Promise<Batch> {
  const [batch] = await listBatches(db, { id, onlyRic }, 1);
  if (!batch) throw notFound(`Batch ${id}`);
  return batch;
}

export async function retryBatch(db: Db, actor: Actor, id: number, onlyRic: string | null): Promise<void> {
  return withActivityLock(db, scopeOfFailure(await getBatch(db, id, onlyRic)), async (tx) => {
    const { status, removed } = await getBatch(tx, id, onlyRic);
    if (status !== 'failed')
      throw refusal('not-failed', `Batch ${id} is ${status}. Only a failed batch can be retried.`);
    if (removed) throw fileRemoved(id);
    await lockBatchOrder(tx);
    await queue(tx, id);
    await record(tx, actor, 'batch.retried', `batches/${id}`);
  });
}

/** The file stays stored until retention takes it, but no later run reads it or its re-entered rejects. */
export async function withdrawBatch(db: Db, actor: Actor, id: number, onlyRic: string | null): Promise<void> {
  return withActivityLock(db, scopeOfSender(await getBatch(db, id, onlyRic)), async (tx) => {
    const batch = await getBatch(tx, id, onlyRic);
    if (batch.status === 'withdrawn') return;
    const family = or(eq(batches.id, id), eq(batches.parentId, id));
    const [used] = await tx
      .select({ id: runs.id })
      .from(runInputs)
      .innerJoin(runs, and(eq(runs.id, runInputs.runId), eq(runs.status, 'posted')))
      .innerJoin(batches, eq(batches.id, runInputs.batchId))
      .where(family)
      .limit(1);
    if (used) throw refusal('batch-in-use', `Posted run ${used.id} used batch ${id}, so it cannot be withdrawn.`);
    await checkCountsUnused(tx, batch);
    await tx.delete(tasks).where(eq(tasks.batchId, id));
    await tx.update(batches).set({ status: 'withdrawn', updatedAt: new Date() }).where(family);
    const reopened = { status: 'open', reenteredIn: null, resolvedBy: null, resolvedAt: null } as const;
    if (batch.parentId)
      await tx
        .update(rejects)
        .set(reopened)
        .where(and(eq(rejects.batchId, batch.parentId), eq(rejects.reenteredIn, id)));
    await undoBatch(tx, batch);
    await record(tx, actor, 'batch.withdrawn', `batches/${id}`);
    await publish(tx, 'batch.withdrawn', ofBatch(batch));
  });
}
