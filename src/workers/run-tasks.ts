import { eq } from 'drizzle-orm';
import { DatabaseSource } from '../../db/chunks.ts';
import { type Db, inTurn, raw } from '../../db/client.ts';
import { deleteShardRows, readLinesOf, readRecords, type StoredRecord } from '../../db/run-lines.ts';
import { runInputs, runPlans, runShards, runs, tasks } from '../../db/schema/index.ts';
import { ShardRows } from '../../db/shard-rows.ts';
import { takesSerial, withSerial } from '../adjustments/records.ts';
import type { Plan } from '../qlr/plan.ts';
import { secondPlan } from '../qlr/proof-summary.ts';
import { drawSample, isTested, sampled } from '../qlr/research-lists.ts';
import { addTallies, tallyFromJson, tallyToJson } from '../qlr/tally.ts';
import { runWarnings } from '../qlr/warnings.ts';
import { sum } from '../records/collections.ts';
import { Refusal } from '../records/refusal.ts';
import { preparePlan } from '../runs/prepare.ts';
import { SERVICE } from '../service/admin/audit.ts';
import { extentOf, gatherInputs } from '../service/runs/inputs.ts';
import { postInTurn } from '../service/runs/posting.ts';
import { getRun, type PlannedRun } from '../service/runs/runs.ts';
import { reserveSerials } from '../service/runs/serials.ts';
import { readPlan, reconcileShard, shardCount } from '../service/runs/shards.ts';
import { completeTask, type Task, whileHeld } from './tasks.ts';

async function queueShards(tx: Db, runId: number, shards: number): Promise<void> {
  const work = Array.from({ length: shards }, (_, shard) => ({ kind: 'shard' as const, runId, shard }));
  await tx.insert(tasks).values([...work, { kind: 'finish', runId }]);
}

/** Pins the run's inputs, checks that they are complete, and deals its buckets out to shards. */
export async function planTask(db: Db, task: Task, shardsWanted?: number): Promise<void> {
  const { id: runId, request } = await getRun(db, task.runId as number);
  const { terms, inputs, past, batchIds, fingerprint } = await inTurn(db, (tx) => gatherInputs(tx, request));
  const { pins } = inputs;
  const plan = await preparePlan(terms, request, inputs, new DatabaseSource(db, pins, extentOf(terms)));
  const shards = shardsWanted ?? shardCount(pins);
  await db.transaction(async (tx) => {
    await completeTask(tx, task);
    await tx.update(runs).set({ status: 'running', terms, pins, past, fingerprint, shards }).where(eq(runs.id, runId));
    await tx.insert(runPlans).values({ runId, plan });
    await tx.insert(runInputs).values(batchIds.map((batchId) => ({ runId, batchId })));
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

/** For an update that finds its rows by ctid. The planner would otherwise hash every earlier run's rows to find them. */
async function forbidScans(tx: Db): Promise<void> {
  await raw(tx)`set local enable_seqscan = off`;
}

async function writeImages(tx: Db, runId: number, records: readonly StoredRecord[]): Promise<void> {
  await forbidScans(tx);
  // By ctid, so that each row is found through the key whatever the statistics say.
  await raw(tx)`
    update run_records r set image = n.image
    from (
      select (select ctid from run_records where run_id = ${runId} and nsn = u.nsn and seq = u.seq) as place, u.image
      from unnest(${records.map((r) => r.nsn)}::text[], ${records.map((r) => r.seq)}::int[], ${records.map((r) => r.image)}::text[]) u (nsn, seq, image)
      offset 0) n
    where r.ctid = n.place`;
}

/** In order of stock number, so that a serial does not depend on the shards. `before` is the one before the first. */
async function numberAdjustments(db: Db, task: Task, runId: number, plan: Plan, before: number): Promise<void> {
  const read = (after?: StoredRecord): Promise<StoredRecord[]> =>
    readRecords(db, runId, { to: 'anyone' }, AT_ONCE, after && [after.nsn, after.seq]);
  let serial = before;
  for (let page = await read(); page.length > 0; ) {
    const records = page.filter((record) => takesSerial(record.dic));
    for (const record of records) record.image = withSerial(plan, record.image, ++serial);
    // On two connections, because by now the other workers have nothing to do.
    const halves = [records.splice(0, records.length / 2), records];
    const writes = halves.map((half) => whileHeld(db, task, (tx) => writeImages(tx, runId, half)));
    [page] = await Promise.all([read(page.at(-1)), ...writes]);
  }
}

async function markSample(tx: Db, runId: number, sample: readonly string[]): Promise<void> {
  await forbidScans(tx);
  for (let at = 0; at < sample.length; at += AT_ONCE) {
    const lines = (await readLinesOf(tx, runId, sample.slice(at, at + AT_ONCE))).filter((line) =>
      isTested(line.outcome),
    );
    const drawn = JSON.stringify(
      lines.map(({ nsn, condition, value, reports }) => ({ nsn, condition, value, reports: sampled(reports) })),
    );
    await raw(tx)`
      with drawn as materialized (
        select d.*,
          (select ctid from run_lines where (run_id, nsn, condition) = (${runId}::int, d.nsn, d.condition)) as line,
          (select ctid from run_line_tags where (run_id, tag, nsn, condition) = (${runId}::int, 'F-024F', d.nsn, d.condition)) as tag
        from json_to_recordset(${drawn}::text::json) d (nsn text, condition text, value numeric, reports text[])),
      listed as (update run_lines l set reports = drawn.reports from drawn where l.ctid = drawn.line),
      unlisted as (delete from run_line_tags where ctid = any(array(select tag from drawn)))
      insert into run_line_tags (run_id, nsn, condition, tag, value) select ${runId}::int, nsn, condition, 'F-024D-2', value from drawn
      on conflict do nothing`;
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
  const { id, autoPost } = await getRun(db, task.runId as number);
  const plan = await readPlan(db, id);
  const shards = await db.select().from(runShards).where(eq(runShards.runId, id));
  const tally = addTallies(shards.map((shard) => tallyFromJson(shard.tally)));
  const candidates = shards.flatMap((shard) => shard.candidates);
  const again = secondPlan(plan, tally);
  if (again) return workThroughAgain(db, task, id, again, shards.length);

  const serials = sum(Object.entries(tally.records), ([dic, count = 0]) => (takesSerial(dic) ? count : 0));
  const serialsBefore = await inTurn(db, (tx) =>
    whileHeld(tx, task, (held) => reserveSerials(held, id, plan, serials)),
  );
  // Both steps give the same result when repeated, so they need not hold up others' turns.
  await Promise.all([
    numberAdjustments(db, task, id, plan, serialsBefore),
    whileHeld(db, task, (tx) => markSample(tx, id, [...drawSample(plan, candidates)])),
  ]);
  await inTurn(db, async (tx) => {
    await completeTask(tx, task);
    await tx
      .update(runs)
      .set({ status: 'ready', tally: tallyToJson(tally), serials, serialsBefore, warnings: runWarnings(plan, tally) })
      .where(eq(runs.id, id));
    try {
      if (autoPost) await postInTurn(tx, SERVICE, id, false);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      await tx
        .update(runs)
        .set({ error: { code: error.code, message: error.message } })
        .where(eq(runs.id, id));
    }
  });
}
