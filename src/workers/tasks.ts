import { and, eq, sql } from 'drizzle-orm';
import { type Db, only } from '../../db/client.ts';
import { type ActivityTx, type LockScope, withActivityLock } from '../../db/locks.ts';
import { batches, runs, tasks, watches, watchShards } from '../../db/schema/index.ts';
import type { Warning } from '../records/result.ts';
import { record, SERVICE } from '../service/admin/audit.ts';
import { ricOf } from '../service/admin/locking.ts';
import { getBatch } from '../service/batches/batches.ts';
import { scopeOfFailure } from '../service/batches/lock-scope.ts';
import { reviewAfterBatch } from '../service/inventories/batch-effects.ts';
import { ofBatch, ofRun, ofWatch, publish } from '../service/webhooks/events.ts';

export type Task = typeof tasks.$inferSelect;

export const MOST_ATTEMPTS = 6;

/** The attempts that count towards giving up. */
export const countedAttempts = ({ attempts, excused }: Task): number => attempts - excused;

/** Another worker has started this task since, or it is no longer wanted. */
export class Superseded extends Error {}

export async function claimTask(db: Db, id: number): Promise<Task | undefined> {
  const due = and(eq(tasks.id, id), sql`${tasks.notBefore} <= now()`);
  return (
    await db
      .update(tasks)
      .set({ attempts: sql`${tasks.attempts} + 1` })
      .where(due)
      .returning()
  )[0];
}

const mine = (task: Task): ReturnType<typeof and> => and(eq(tasks.id, task.id), eq(tasks.attempts, task.attempts));

/** Keeps the task ours until the transaction ends. A worker that was given up for dead writes nothing. */
export async function holdTask(tx: Db, task: Task): Promise<void> {
  const held = await tx.select({ id: tasks.id }).from(tasks).where(mine(task)).for('share');
  if (held.length === 0) throw new Superseded();
}

export function whileHeld<T>(db: Db, task: Task, write: (tx: Db) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    await holdTask(tx, task);
    return write(tx);
  });
}

/**
 * A worker that waited behind one depot's posting would be lost to all the others, so it gives up with `Busy`. It first
 * waits for as long as it has worked `since`, because that work must then be done again.
 */
export function withTaskLock<T>(
  db: Db,
  scope: LockScope,
  work: (tx: ActivityTx) => Promise<T>,
  { since = performance.now(), shared = false } = {},
): Promise<T> {
  return withActivityLock(db, scope, work, { shared, until: 2 * performance.now() - since });
}

/** Called in the transaction that stores the task's result, so that the result is stored exactly once. */
export async function completeTask(tx: Db, task: Task): Promise<void> {
  if ((await tx.delete(tasks).where(mine(task))).count === 0) throw new Superseded();
}

export async function postponeTask(db: Db, task: Task): Promise<void> {
  const seconds = 0.25 * 2 ** (countedAttempts(task) - 1);
  await db
    .update(tasks)
    .set({ notBefore: sql`now() + make_interval(secs => ${seconds})` })
    .where(mine(task));
}

async function scopeOfTask(db: Db, { batchId, runId, watchId, ric }: Task): Promise<LockScope> {
  if (batchId) return scopeOfFailure(await getBatch(db, batchId));
  if (watchId) return [await ricOf(db, 'Watch', watchId)];
  return [runId ? await ricOf(db, 'Run', runId) : (ric as string)];
}

/** Ends the task's batch, run or watch as failed. A run that is posted stays so. */
export async function failTask(db: Db, task: Task, error: Warning): Promise<void> {
  return withTaskLock(db, await scopeOfTask(db, task), async (tx) => {
    await completeTask(tx, task);
    if (task.batchId) {
      const rejected = sql<number>`(select count(*) from rejects where batch_id = ${task.batchId})`;
      const failed = await tx
        .update(batches)
        .set({ status: 'failed', error, rejected, updatedAt: new Date() })
        .where(eq(batches.id, task.batchId))
        .returning();
      await reviewAfterBatch(tx, only(failed));
      await publish(tx, 'batch.failed', { ...ofBatch(only(failed)), error });
    }
    if (task.watchId) {
      await tx.delete(tasks).where(eq(tasks.watchId, task.watchId));
      await tx.delete(watchShards).where(eq(watchShards.watchId, task.watchId));
      const failed = await tx
        .update(watches)
        .set({ status: 'failed', error, work: null })
        .where(eq(watches.id, task.watchId))
        .returning();
      await publish(tx, 'watch.failed', { ...ofWatch(only(failed)), error });
    }
    if (task.kind === 'review') await record(tx, SERVICE, 'inventory.review-failed', `activities/${task.ric}`, error);
    if (task.kind === 'resolve') await record(tx, SERVICE, 'run.rule-failed', `runs/${task.runId}`, error);
    else if (task.runId) {
      await tx.delete(tasks).where(eq(tasks.runId, task.runId));
      const failed = await tx.update(runs).set({ status: 'failed', error }).where(eq(runs.id, task.runId)).returning();
      await publish(tx, 'run.failed', { ...ofRun(only(failed)), error });
    }
  });
}
