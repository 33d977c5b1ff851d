import { eq } from 'drizzle-orm';
import { DatabaseSource } from '../../db/chunks.ts';
import { type Db, only } from '../../db/client.ts';
import { readCorrectedStock } from '../../db/ledger.ts';
import { insertAll } from '../../db/lists.ts';
import { tasks, type WatchInputs, watches, watchShards } from '../../db/schema/index.ts';
import { BUCKETS } from '../chunks/hash.ts';
import { toDay } from '../records/dates.ts';
import { refusal } from '../records/refusal.ts';
import { recordsIn } from '../runs/pins.ts';
import { bucketRange } from '../runs/shard.ts';
import { extentOf } from '../service/runs/inputs.ts';
import { lastPostedRun } from '../service/runs/last-posted.ts';
import { readPast } from '../service/runs/read-past.ts';
import { readInSteps } from '../service/runs/shards.ts';
import { storeSightings } from '../service/watch/following.ts';
import { gatherWatch } from '../service/watch/inputs.ts';
import { getWatch } from '../service/watch/watches.ts';
import { ofWatch, publish } from '../service/webhooks/events.ts';
import { concludeWatch } from '../watch/outcome.ts';
import { WATCHED_STREAMS, WatchShard } from '../watch/shard.ts';
import { completeTask, Superseded, type Task, withTaskLock } from './tasks.ts';

const RECORDS_A_SHARD = 250_000;
/** It bounds the memory of the worker that finishes a watch. */
const MOST_SIGHTINGS = 200_000;

async function workOf(db: Db, { watchId }: Task): Promise<WatchInputs & { shards: number }> {
  const { work } = only(
    await db
      .select({ work: watches.work })
      .from(watches)
      .where(eq(watches.id, watchId as number)),
  );
  if (!work) throw new Superseded();
  return work;
}

export async function planWatchTask(db: Db, task: Task, shardsWanted?: number): Promise<void> {
  const { id: watchId, ric, asOf } = await getWatch(db, task.watchId as number);
  return withTaskLock(db, [ric], async (tx) => {
    await completeTask(tx, task);
    const inputs = await gatherWatch(tx, ric, toDay(asOf));
    const records = recordsIn(inputs.pins, ['owner-history', 'depot-history']);
    const shards =
      shardsWanted ?? Math.min(BUCKETS, 2 ** Math.max(0, Math.round(Math.log2(records / RECORDS_A_SHARD))));
    await tx
      .update(watches)
      .set({ status: 'running', work: { ...inputs, shards } })
      .where(eq(watches.id, watchId));
    const work = Array.from({ length: shards }, (_, shard) => ({ kind: 'watch-shard' as const, watchId, shard }));
    await insertAll(tx, tasks, [...work, { kind: 'watch-finish', watchId }]);
  });
}

export async function watchShardTask(db: Db, task: Task): Promise<void> {
  const { plan, pins, past, shards } = await workOf(db, task);
  const range = bucketRange(task.shard as number, shards);
  const [ledger, corrected] = await Promise.all([
    readPast(db, plan, past, range),
    readCorrectedStock(db, plan.activity.ric, range, plan.periodStart - plan.policy.infloatDays),
  ]);
  const shard = new WatchShard(plan, ledger, corrected);
  await readInSteps(new DatabaseSource(db, pins, extentOf(plan)), WATCHED_STREAMS, range, (buckets, first) => {
    for (const [at, bucket] of buckets.entries()) {
      shard.add(bucket, first + at);
      // Stock numbers spread evenly, so one shard speaks for all.
      if (shard.sightings.length * shards <= MOST_SIGHTINGS) continue;
      const advice = "Part of one side's history is probably missing: see Intake.";
      throw refusal(
        'too-many-items',
        `Over ${MOST_SIGHTINGS.toLocaleString('en-US')} transactions are unmatched. ${advice}`,
      );
    }
  });
  await db.transaction(async (tx) => {
    await completeTask(tx, task);
    await tx
      .insert(watchShards)
      .values({ watchId: task.watchId as number, shard: task.shard as number, totals: shard.totals });
  });
}

export async function finishWatchTask(db: Db, task: Task): Promise<void> {
  const watch = await getWatch(db, task.watchId as number);
  const work = await workOf(db, task);
  const [isIt, itsShards] = [eq(watches.id, watch.id), eq(watchShards.watchId, watch.id)];
  const shards = await db.select().from(watchShards).where(itsShards).orderBy(watchShards.shard);
  const { sightings, ...found } = concludeWatch(
    work.plan,
    shards.map(({ totals }) => totals),
  );
  await withTaskLock(db, [watch.ric], async (tx) => {
    await completeTask(tx, task);
    await tx.delete(watchShards).where(itsShards);
    // A run that was posted or voided meanwhile has moved the start of the period.
    if (((await lastPostedRun(tx, watch.ric))?.id ?? null) !== work.afterRun) {
      await tx.update(watches).set({ status: 'queued', work: null }).where(isIt);
      await tx.insert(tasks).values({ kind: 'watch-plan', watchId: watch.id });
      return;
    }
    const { itemIds, ...counts } = await storeSightings(tx, work, sightings);
    await tx
      .update(watches)
      .set({ status: 'ready', work: null, itemIds, outcome: { ...found, ...counts } })
      .where(isIt);
    await publish(tx, 'watch.ready', { ...ofWatch(watch), items: itemIds.length, ...counts, warnings: found.warnings });
  });
}
