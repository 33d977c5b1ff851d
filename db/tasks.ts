import { type Db, only, raw } from './client.ts';
import { TASK_KINDS, type TaskKind } from './schema/index.ts';

/** Whether the pending batch `e` may have records of an activity. */
const mayBeOf = (ric: string): string => `coalesce(e.only_ric = ${ric}, ${ric} = any(e.bears_on), true)`;

/**
 * What each kind of task waits for. `b` is the task's batch, `r` its run, `w` its watch, and `pending` the batches
 * that have not finished loading.
 */
const WAITS_WHILE: Record<TaskKind, string> = {
  // A batch is checked against the activities, and compared with the batches of its kind, that came before it. It may
  // pass one that waits for a busy activity, until it is found to be of the same.
  load: `
    exists (
      select from pending e
      where e.seq < b.seq
        and (e.kind = 'activities' or (e.kind = b.kind and e.only_ric is not distinct from b.only_ric))
        and (e.bears_on is null or coalesce(e.bears_on && b.bears_on, false)))`,
  // A run reads the batches that were sent before it, opens from an earlier run that is about to post itself, and must
  // know which inventories have ended.
  plan: `
    exists (
      select from pending e
      where e.seq <= r.after_seq and ${mayBeOf('r.ric')})
    or exists (
      select from runs e
      where e.ric = r.ric and e.cutoff < r.cutoff and e.auto_post and e.status in ('queued', 'running'))
    or exists (
      select from tasks e
      where e.kind = 'review' and e.ric = r.ric)`,
  shard: 'false',
  // Posting is refused while a batch that may bear on the run is loading.
  finish: `
    exists (
      select from tasks s
      where s.run_id = t.run_id and s.kind = 'shard')
    or r.auto_post and exists (
      select from pending e
      where ${mayBeOf('r.ric')})`,
  // History that is still loading may show that a missing transaction has been posted since.
  resolve: `
    exists (
      select from pending e
      where ${mayBeOf('r.ric')})`,
  // An activity's watches take turns, so that each finds the items as the one before left them.
  'watch-plan': `
    exists (
      select from pending e
      where e.seq <= w.after_seq and ${mayBeOf('w.ric')})
    or exists (
      select from watches e
      where e.ric = w.ric and e.id < w.id and e.status in ('queued', 'running'))`,
  'watch-shard': 'false',
  'watch-finish': `
    exists (
      select from tasks s
      where s.watch_id = t.watch_id and s.kind = 'watch-shard')`,
  review: 'false',
};

const IS_WAITING = `case t.kind ${TASK_KINDS.map((kind) => `when '${kind}' then ${WAITS_WHILE[kind]}`).join(' ')} end`;

/** The tasks that wait for nothing. One of a kind that this release does not know is never among them. */
export async function runnableTasks(db: Db): Promise<number[]> {
  const sql = raw(db);
  const rows = await sql<{ id: number }[]>`
    with pending as (
      select id, seq, kind, only_ric, bears_on
      from batches
      where status in ('queued', 'loading'))
    select t.id
    from tasks t
    left join pending b on b.id = t.batch_id
    left join runs r on r.id = t.run_id
    left join watches w on w.id = t.watch_id
    where t.not_before <= now() and not ${sql.unsafe(IS_WAITING)}
    order by t.id
    limit 300`;
  return rows.map(({ id }) => id);
}

/** For a task that found its activity busy. That is no failed attempt, and the new id keeps earlier starts from writing. */
export async function putBackTask(db: Db, { id, attempts }: { id: number; attempts: number }): Promise<void> {
  await raw(db)`
    update tasks
    set id = default, attempts = attempts - 1, not_before = now() + interval '0.5 seconds'
    where id = ${id} and attempts = ${attempts}`;
}

/** Whether any task is unfinished, or a file is arriving. An upload that was cut off soon stops counting. */
export async function isAtWork(db: Db): Promise<boolean> {
  const found = await raw(db)`
    select exists (select from tasks)
      or exists (select from batches where status = 'receiving' and created_at > now() - interval '5 minutes') as busy`;
  return only(found).busy;
}
