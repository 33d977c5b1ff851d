import { eq } from 'drizzle-orm';
import { DatabaseSource } from '../../../db/chunks.ts';
import { type Db, only } from '../../../db/client.ts';
import { runPlans } from '../../../db/schema/index.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import type { Plan } from '../../qlr/plan.ts';
import { STREAMS } from '../../records/streams.ts';
import type { Pins } from '../../runs/pins.ts';
import { recordsIn } from '../../runs/pins.ts';
import { bucketRange, type Keep, Shard, type ShardTotals } from '../../runs/shard.ts';
import { extentOf } from './inputs.ts';
import { readPast } from './read-past.ts';
import type { PlannedRun } from './runs.ts';

/** These two bound a worker's memory, whatever the size of the run. */
const LINES_A_SHARD = 12_500;
const RECORDS_AT_ONCE = 500_000;

export function shardCount(pins: Pins): number {
  const lines = Math.max(recordsIn(pins, ['dzh']), recordsIn(pins, ['owner-balances']));
  return Math.min(BUCKETS, 2 ** Math.max(0, Math.round(Math.log2(lines / LINES_A_SHARD))));
}

export async function readPlan(db: Db, runId: number): Promise<Plan> {
  return only(await db.select().from(runPlans).where(eq(runPlans.runId, runId))).plan;
}

/** One shard of a run, from its pinned inputs alone. */
export async function reconcileShard(
  db: Db,
  run: Pick<PlannedRun, 'pins' | 'past' | 'shards'>,
  plan: Plan,
  number: number,
  keep: Keep,
): Promise<ShardTotals> {
  const source = new DatabaseSource(db, run.pins, extentOf(plan));
  const [start, end] = bucketRange(number, run.shards);
  const records = recordsIn(run.pins, STREAMS);
  const step = Math.max(1, Math.floor((RECORDS_AT_ONCE * BUCKETS) / records));
  const past = await readPast(db, plan, run.past, [start, end]);
  const shard = new Shard(plan, past, keep);
  for (let first = start; first < end; first += step) {
    await shard.add(await source.read(STREAMS, first, Math.min(end, first + step)), first);
  }

  return shard.result;
}
