import { eq } from 'drizzle-orm';
import { DatabaseSource } from '../../../db/chunks.ts';
import { type Db, only } from '../../../db/client.ts';
import { runPlans } from '../../../db/schema/index.ts';
import type { Bucket } from '../../chunks/bucket.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import type { Plan } from '../../qlr/plan.ts';
import { STREAMS, type Stream } from '../../records/streams.ts';
import type { Pins } from '../../runs/pins.ts';
import { recordsIn } from '../../runs/pins.ts';
import { bucketRange, type Keep, Shard, type ShardTotals } from '../../runs/shard.ts';
import type { Source } from '../../runs/source.ts';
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

/** Hands over a range of buckets, as many at a time as memory allows. */
export async function readInSteps(
  source: Source,
  streams: readonly Stream[],
  [start, end]: readonly [number, number],
  take: (buckets: Bucket[], first: number) => Promise<void> | void,
): Promise<void> {
  const step = Math.max(1, Math.floor((RECORDS_AT_ONCE * BUCKETS) / recordsIn(source.pins, streams)));
  for (let first = start; first < end; first += step)
    await take(await source.read(streams, first, Math.min(end, first + step)), first);
}

/** One shard of a run, from its pinned inputs alone. */
export async function reconcileShard(
  db: Db,
  run: Pick<PlannedRun, 'pins' | 'past' | 'shards'>,
  plan: Plan,
  number: number,
  keep: Keep,
): Promise<ShardTotals> {
  const range = bucketRange(number, run.shards);
  const shard = new Shard(plan, await readPast(db, plan, run.past, range), keep);
  await readInSteps(new DatabaseSource(db, run.pins, extentOf(plan)), STREAMS, range, (buckets, first) =>
    shard.add(buckets, first),
  );
  return shard.result;
}
