import { eq } from 'drizzle-orm';
import { DatabaseSource } from '../../db/chunks.ts';
import type { Db } from '../../db/client.ts';
import { insertAll } from '../../db/lists.ts';
import type { ActivityTx } from '../../db/locks.ts';
import { makePartitionsFor } from '../../db/partitions.ts';
import { deleteShardRows, readLinesOf, writeSampled } from '../../db/run-lines.ts';
import { readRecords, type StoredRecord, writeImages } from '../../db/run-records.ts';
import { runInputs, runPlans, runShards, runs, tasks } from '../../db/schema/index.ts';
import { ShardRows } from '../../db/shard-rows.ts';
import type { Plan } from '../qlr/plan.ts';
import { secondPlan } from '../qlr/proof-summary.ts';
import { tallyFromJson, tallyToJson } from '../qlr/tally.ts';
import { Refusal } from '../records/refusal.ts';
import { conclude, markSampled, Numbering } from '../runs/finish.ts';
import { preparePlan } from '../runs/prepare.ts';
import { SERVICE } from '../service/admin/audit.ts';
import { extentOf, gatherInputs } from '../service/runs/inputs.ts';
import { post } from '../service/runs/posting.ts';
import { getRun, type PlannedRun } from '../service/runs/runs.ts';
import { reserveSerials } from '../service/runs/serials.ts';
import { readPlan, reconcileShard, shardCount } from '../service/runs/shards.ts';
import { sideDoorsOf } from '../service/runs/side-doors.ts';
import { publish } from '../service/webhooks/events.ts';
import { completeTask, holdTask, type Task, whileHeld, withTaskLock } from './tasks.ts';

async function queueShards(tx: Db, runId: number, shards: number): Promise<void> {
  const work = Array.from({ length: shards }, (_, shard) => ({ kind: 'shard' as const, runId, shard }));
  await insertAll(tx, tasks, [...work, { kind: 'finish', runId }]);
}

/** Pins the run's inputs, checks that they are complete, and deals its buckets out to shards. */
export async function planTask(db: Db, task: Task, shardsWanted?: number): Promise<void> {
  const { id: runId, request } = await getRun(db, task.runId as number);
  const { terms, inputs, past, batchIds, fingerprint } = await withTaskLock(db, [request.ric], async (tx) => {
    const gathered = await gatherInputs(tx, request);
    gathered.inputs.warnings.push(...(await sideDoorsOf(tx, gathered.terms)));
    return gathered;
  });
  const { pins } = inputs;
  const plan = await preparePlan(terms, request, inputs, new DatabaseSource(db, pins, extentOf(terms)));
  const shards = shardsWanted ?? shardCount(pins);
  await makePartitionsFor(db, runId);
  await db.transaction(async (tx) => {
    await completeTask(tx, task);
    await tx.update(runs).set({ status: 'running', terms, pins, past, fingerprint, shards }).where(eq(runs.id, runId));
    await tx.insert(runPlans).values({ runId, plan });
    await insertAll(
      tx,
      runInputs,
      batchIds.map((batchId) => ({ runId, batchId })),
    );
    await queueShards(tx, runId, shards);
  });
}

export async function shardTask(db: Db, task: Task): Promise<void> {
  const run = (await getRun(db, task.runId as number)) as PlannedRun;
  const shard = task.shard as number;
  const rows = new ShardRows(run.id);
  const { tally, candidates } = await reconcileShard(db, run, await readPlan(db, run.id), shard, (stock) =>
    rows.add(stock),
  );
  await db.transaction(async (tx) => {
    await completeTask(tx, task);
    await rows.write(tx);
    await tx.insert(runShards).values({ runId: run.id, shard, tally: tallyToJson(tally), candidates });
  });
}

const AT_ONCE = 5000;

async function numberAdjustments(db: Db, task: Task, runId: number, numbering: Numbering): Promise<void> {
  const read = (after?: StoredRecord): Promise<StoredRecord[]> =>
    readRecords(db, runId, { to: 'anyone' }, AT_ONCE, after && [after.nsn, after.seq]);
  for (let page = await read(); page.length > 0; ) {
    const records = numbering.number(page);
    // The halves are written on two connections, because by now the other workers have nothing to do.
    const halves = [records.splice(0, records.length / 2), records];
    const writes = halves.map((half) => whileHeld(db, task, (tx) => writeImages(tx, runId, half)));
    [page] = await Promise.all([read(page.at(-1)), ...writes]);
  }
}

async function storeSample(tx: Db, runId: number, sample: ReadonlySet<string>): Promise<void> {
  const stockNumbers = [...sample];
  for (let at = 0; at < stockNumbers.length; at += AT_ONCE) {
    const lines = await readLinesOf(tx, runId, stockNumbers.slice(at, at + AT_ONCE));
    await writeSampled(tx, runId, markSampled(lines, sample));
  }
}

function workThroughAgain(db: Db, task: Task, runId: number, plan: Plan, shards: number): Promise<void> {
  return db.transaction(async (tx) => {
    await completeTask(tx, task);
    await deleteShardRows(tx, runId);
    await tx.update(runPlans).set({ plan }).where(eq(runPlans.runId, runId));
    await queueShards(tx, runId, shards);
  });
}

/** Adds up the shards, draws the sample and numbers the adjustments. Then the run is ready, or posted if that was asked. */
export async function finishTask(db: Db, task: Task): Promise<void> {
  const { id, ric, cutoff, autoPost } = await getRun(db, task.runId as number);
  const plan = await readPlan(db, id);
  const shards = await db.select().from(runShards).where(eq(runShards.runId, id));
  const totals = shards.map(({ tally, candidates }) => ({ tally: tallyFromJson(tally), candidates }));
  const { tally, warnings, sample, serials } = conclude(plan, totals);
  const again = secondPlan(plan, tally);
  if (again) return workThroughAgain(db, task, id, again, shards.length);

  const serialsBefore = await withTaskLock(db, [ric], async (tx) => {
    await holdTask(tx, task);
    return reserveSerials(tx, id, plan, serials);
  });
  const since = performance.now();
  // Both steps give the same result when repeated, so they need not hold the activity's lock.
  await Promise.all([
    numberAdjustments(db, task, id, new Numbering(plan, serialsBefore)),
    whileHeld(db, task, (tx) => storeSample(tx, id, sample)),
  ]);
  const markReady = async (tx: ActivityTx): Promise<void> => {
    await completeTask(tx, task);
    await tx
      .update(runs)
      .set({ status: 'ready', tally: tallyToJson(tally), serials, serialsBefore, warnings })
      .where(eq(runs.id, id));
    await publish(tx, 'run.ready', { id, ric, cutoff, warnings });
    try {
      if (autoPost) await post(tx, SERVICE, id, false);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      await tx
        .update(runs)
        .set({ error: { code: error.code, message: error.message } })
        .where(eq(runs.id, id));
    }
  };
  await withTaskLock(db, [ric], markReady, { since });
}
