import type { Logger } from 'pino';
import { type Db, describeError, isUnavailable } from '../../db/client.ts';
import type { Disk } from '../../db/disk.ts';
import { Busy } from '../../db/locks.ts';
import { putBackTask, runnableTasks } from '../../db/tasks.ts';
import { Refusal } from '../records/refusal.ts';
import { Stopped } from '../runs/stopped.ts';
import { ArrivalCounter } from '../service/cycle/arrivals.ts';
import { startDueRuns } from '../service/cycle/auto-runs.ts';
import { startDueWatches } from '../service/watch/auto-watches.ts';
import { Repeater, startDispatcher } from './dispatcher.ts';
import { waitForRoom } from './full-disk.ts';
import { startHousekeeping } from './housekeeping.ts';
import { startIdleSorting } from './idle-sorting.ts';
import { loadBatchTask } from './load-batch.ts';
import type { TaskQueue } from './queue.ts';
import { resolveTask } from './resolve-task.ts';
import { reviewTask } from './review-task.ts';
import { finishTask, planTask, shardTask } from './run-tasks.ts';
import { claimTask, countedAttempts, failTask, MOST_ATTEMPTS, postponeTask, Superseded, type Task } from './tasks.ts';
import { finishWatchTask, planWatchTask, watchShardTask } from './watch-tasks.ts';

export interface TaskSettings {
  shards?: number | undefined;
  lockSeconds: number;
}

const GRACE_MS = 20_000;

const PERFORMERS: Record<Task['kind'], (db: Db, task: Task, settings: TaskSettings) => Promise<void>> = {
  load: loadBatchTask,
  plan: (db, task, { shards }) => planTask(db, task, shards),
  shard: shardTask,
  finish: finishTask,
  resolve: resolveTask,
  'watch-plan': (db, task, { shards }) => planWatchTask(db, task, shards),
  'watch-shard': watchShardTask,
  'watch-finish': finishWatchTask,
  review: reviewTask,
};

function gaveUp(task: Task, why: string): { code: string; message: string } {
  const message = `The ${task.kind} step was tried ${MOST_ATTEMPTS} times; the last time, ${why}. Nothing is lost: retry it once that is mended.`;
  return { code: 'job-failed', message };
}

async function attempt(db: Db, disk: Disk, task: Task, settings: TaskSettings, log: Logger): Promise<void> {
  if (countedAttempts(task) > MOST_ATTEMPTS)
    return failTask(db, task, gaveUp(task, 'its worker stopped before it had finished'));
  const started = performance.now();
  try {
    await PERFORMERS[task.kind](db, task, settings);
    log.info({ milliseconds: Math.round(performance.now() - started) }, 'task done');
  } catch (error) {
    if (error instanceof Superseded || error instanceof Busy || disk.explains(error)) throw error;
    if (error instanceof Refusal) {
      const { code, message } = error;
      return failTask(db, task, { code, message, ...(error instanceof Stopped && { batchIds: error.batchIds }) });
    }
    log.error({ error: describeError(error) }, 'task failed');
    if (countedAttempts(task) < MOST_ATTEMPTS) return postponeTask(db, task);
    const why = isUnavailable(error)
      ? 'the database could not be used'
      : `it met an error that the worker logged under task ${task.id}`;
    await failTask(db, task, gaveUp(task, why));
  }
}

/** Takes jobs from the queue until it is stopped. Any number of processes may do so. */
export function startTaskRunner(
  db: Db,
  disk: Disk,
  queue: TaskQueue,
  settings: TaskSettings,
  log: Logger,
): { stop(): Promise<void> } {
  const dispatcher = startDispatcher(() => runnableTasks(db), queue, log);
  const stopping = new AbortController();
  const counter = new ArrivalCounter();
  const autoRuns = new Repeater(
    'starting due runs',
    async () => (await startDueRuns(db, counter)) && dispatcher.nudge(),
    10_000,
    log,
  );
  const autoWatches = new Repeater(
    'starting due watches',
    async () => (await startDueWatches(db)) && dispatcher.nudge(),
    10_000,
    log,
  );
  const sweeper = startHousekeeping(db, log);
  const sorting = startIdleSorting(db, log);

  queue.consume(async (taskId) => {
    try {
      const task = await claimTask(db, taskId);
      if (!task) return;
      const { kind, batchId, runId, watchId, shard, attempts } = task;
      const taskLog = log.child({ taskId, kind, batchId, runId, watchId, shard, attempts });
      await attempt(db, disk, task, settings, taskLog).catch((error) => {
        if (error instanceof Busy) return putBackTask(db, task);
        if (!disk.explains(error)) throw error;
        taskLog.error({ error: describeError(error) }, 'the disk is full, and the task waits for room');
        return waitForRoom(db, disk, task, stopping.signal, taskLog);
      });
      if (kind === 'load' || kind === 'finish') autoRuns.nudge();
      if (kind === 'load' || kind === 'watch-finish') autoWatches.nudge();
    } catch (error) {
      // The task is still in the database, so the dispatcher queues it again.
      if (!(error instanceof Superseded)) log.warn({ taskId, error: describeError(error) }, 'task interrupted');
    } finally {
      sorting.putOff();
      dispatcher.nudge();
    }
  }, settings.lockSeconds);

  return {
    async stop() {
      stopping.abort();
      await Promise.all([dispatcher.stop(), autoRuns.stop(), autoWatches.stop(), sweeper.stop()]);
      await Promise.all([sorting.stop(), queue.close(GRACE_MS)]);
    },
  };
}
