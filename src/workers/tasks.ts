import { and, eq, sql } from 'drizzle-orm';
import { type Db, only } from '../../db/client.ts';
import { withBooksLock } from '../../db/locks.ts';
import { batches, runs, tasks, watches, watchShards } from '../../db/schema/index.ts';
import type { Warning } from '../records/result.ts';
import { record, SERVICE } from '../service/admin/audit.ts';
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

/** A transaction that keeps the task ours until it ends. A worker that was given up for dead writes nothing. */
export function whileHeld<T, Tx extends Db>(db: Tx, task: Task, write: (tx: Tx) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    const held = await tx.select({ id: tasks.id }).from(tasks).where(mine(task)).for('share');
    if (held.length === 0) throw new Superseded();
    // A transaction inside another keeps its locks.
    return write(tx as Db as Tx);
  });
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

/** Ends the task's batch, run or watch as failed. A run that is posted stays so. */
export function failTask(db: Db, task: Task, error: Warning): Promise<void> {
  return withBooksLock(db, async (tx) => {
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
