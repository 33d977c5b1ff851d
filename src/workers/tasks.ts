import { and, eq, sql } from 'drizzle-orm';
import { type Db, inTurn, raw } from '../../db/client.ts';
import { batches, runs, tasks } from '../../db/schema/index.ts';
import type { Warning } from '../records/result.ts';

export type Task = typeof tasks.$inferSelect;

export const MOST_ATTEMPTS = 6;

/** Another worker has started this task since, or it is no longer wanted. */
export class Superseded extends Error {}

/** The tasks that wait for nothing. */
export async function runnableTasks(db: Db): Promise<number[]> {
  const rows = await raw(db)<{ id: number }[]>`
    with pending as (select id, seq, kind, only_ric from batches where status in ('queued', 'loading'))
    select t.id from tasks t left join pending b on b.id = t.batch_id left join runs r on r.id = t.run_id
    where t.not_before <= now() and case t.kind
      -- A batch is checked against the activities, and compared with the batches of its kind, that came before it.
      when 'load' then not exists (select from pending e where e.seq < b.seq
        and (e.kind = 'activities' or (e.kind = b.kind and e.only_ric is not distinct from b.only_ric)))
      when 'plan' then not exists (select from pending e where e.seq <= r.after_seq and coalesce(e.only_ric, r.ric) = r.ric)
        and not exists (select from runs e where e.ric = r.ric and e.cutoff < r.cutoff and e.auto_post and e.status in ('queued', 'running'))
      when 'finish' then not exists (select from tasks s where s.run_id = t.run_id and s.kind = 'shard')
        and not (r.auto_post and exists (select from pending e where coalesce(e.only_ric, r.ric) = r.ric))
      else true end
    order by t.id limit 300`;
  return rows.map(({ id }) => id);
}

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
export function whileHeld<T>(db: Db, task: Task, write: (tx: Db) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    const held = await tx.select({ id: tasks.id }).from(tasks).where(mine(task)).for('share');
    if (held.length === 0) throw new Superseded();
    return write(tx);
  });
}

/** Called in the transaction that stores the task's result, so that the result is stored exactly once. */
export async function completeTask(tx: Db, task: Task): Promise<void> {
  if ((await tx.delete(tasks).where(mine(task))).count === 0) throw new Superseded();
}

export async function postponeTask(db: Db, task: Task): Promise<void> {
  const seconds = 0.25 * 2 ** (task.attempts - 1);
  await db
    .update(tasks)
    .set({ notBefore: sql`now() + make_interval(secs => ${seconds})` })
    .where(mine(task));
}

/** Ends the task's batch or run as failed. */
export function failTask(db: Db, task: Task, error: Warning): Promise<void> {
  return inTurn(db, async (tx) => {
    await completeTask(tx, task);
    if (task.batchId) {
      const rejected = sql<number>`(select count(*) from rejects where batch_id = ${task.batchId})`;
      await tx
        .update(batches)
        .set({ status: 'failed', error, rejected, updatedAt: new Date() })
        .where(eq(batches.id, task.batchId));
    }
    if (task.runId) {
      await tx.delete(tasks).where(eq(tasks.runId, task.runId));
      await tx.update(runs).set({ status: 'failed', error }).where(eq(runs.id, task.runId));
    }
  });
}
