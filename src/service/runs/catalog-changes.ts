import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { readLinesOf, readPlanVersion } from '../../../db/run-lines.ts';
import { type Bucket, stocksIn } from '../../chunks/bucket.ts';
import { bucketOf, bucketRanges } from '../../chunks/hash.ts';
import { readItems } from '../../chunks/text.ts';
import { catalogHold } from '../../qlr/holds.ts';
import { sum } from '../../records/collections.ts';
import type { Item } from '../../records/model.ts';
import type { Inputs } from '../../runs/prepare.ts';
import { findReplacements } from '../../runs/replacements.ts';
import { readBucket } from '../../runs/source.ts';
import { extentOf } from './inputs.ts';
import type { CompleteRun } from './runs.ts';
import { readPlan } from './shards.ts';

const MOST_REMEMBERED = 2000;

const itemsIn = ({ items }: Bucket): Map<string, Item> => new Map(readItems(items).map((item) => [item.nsn, item]));
const inOnlyOne = <T>(a: readonly T[], b: readonly T[]): T[] => {
  const [inA, inB] = [new Set(a), new Set(b)];
  return [...a.filter((value) => !inB.has(value)), ...b.filter((value) => !inA.has(value))];
};

const rejectedItems = ({ rejects }: Inputs): string[] =>
  rejects.flatMap(({ stream, nsn, dismissed }) => (stream === 'items' && nsn !== null && !dismissed ? [nsn] : []));

/** The buckets that hold any row of these catalog batches. */
async function bucketsOf(db: Db, run: CompleteRun, items: Inputs['pins']['items']): Promise<number[]> {
  const source = new DatabaseSource(db, { ...run.pins, items }, extentOf(run.terms));
  const numbers: number[] = [];
  for (const [first, end] of bucketRanges(sum(items, (pin) => pin.count))) {
    const buckets = await source.read(['items'], first, end);
    for (const [at, bucket] of buckets.entries()) if (bucket.items.length > 0) numbers.push(first + at);
  }
  return numbers;
}

async function compareCatalogs(db: Db, run: CompleteRun, now: Inputs): Promise<boolean> {
  const plan = await readPlan(db, run.id);
  const heldThen = Object.entries(plan.holds).flatMap(([nsn, holds]) => (catalogHold(holds) ? [nsn] : []));
  const holdChanged = new Set(inOnlyOne(heldThen, rejectedItems(now)));
  const batches = new Set(
    inOnlyOne(
      run.pins.items.map((pin) => pin.batch),
      now.pins.items.map((pin) => pin.batch),
    ),
  );
  const changedPins = [...run.pins.items, ...now.pins.items].filter((pin) => batches.has(pin.batch));
  const oldSource = new DatabaseSource(db, run.pins, extentOf(plan));
  const newSource = new DatabaseSource(db, { ...run.pins, items: now.pins.items }, extentOf(plan));

  for (const number of new Set([...(await bucketsOf(db, run, changedPins)), ...[...holdChanged].map(bucketOf)])) {
    const [bucket, current] = await Promise.all([
      readBucket(oldSource, ['items', 'owner-balances', 'dzh'], number),
      readBucket(newSource, ['items'], number),
    ]);
    const [was, is] = [itemsIn(bucket), itemsIn(current)];
    // A rejected catalog row matters only to a stock number with no item.
    const changed = stocksIn({ ...bucket, items: [] }).filter(
      ({ nsn }) => !isDeepStrictEqual(was.get(nsn), is.get(nsn)) || (!was.has(nsn) && holdChanged.has(nsn)),
    );
    if (changed.length === 0) continue;
    // A stock number with no DZH may have no line, as when it is idle. Key code MM is what keeps others from having one.
    if (changed.some(({ nsn, dzh }) => dzh.length > 0 || was.get(nsn)?.keyCode === 'MM')) return true;
    const stockNumbers = changed.map(({ nsn }) => nsn);
    if ((await readLinesOf(db, run.id, stockNumbers)).length > 0) return true;
  }
  if (batches.size === 0) return false;
  const { replacements, replacing } = await findReplacements(newSource, plan, now.replaced);
  const rechained = [...inOnlyOne(plan.replacements, replacements), ...inOnlyOne(plan.replacing ?? [], replacing)];
  return rechained.length > 0 && (await readLinesOf(db, run.id, rechained)).length > 0;
}

const remembered = new Map<string, boolean>();

/**
 * Whether an item that a preview read is now another. All its other inputs must be unchanged. Batches never change, so
 * the answer holds for as long as the same ones are loaded and the same rejects are open.
 */
export async function itemsHaveChanged(db: Db, run: CompleteRun, now: Inputs): Promise<boolean> {
  const catalogs = [run.pins, now.pins].map(({ items }) => items.map((pin) => pin.batch));
  // A retry keeps the run's id, so the key also has the version of its stored plan.
  const asked = [run.id, run.createdAt, await readPlanVersion(db, run.id), catalogs, rejectedItems(now)];
  const key = createHash('sha256').update(JSON.stringify(asked)).digest('hex');
  let changed = remembered.get(key);
  if (changed === undefined) {
    changed = await compareCatalogs(db, run, now);
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.set(key, changed);
  }
  return changed;
}
