import { beforeAll, describe, expect, test } from 'vitest';
import { ACTIVITIES, type SimulatedBatch } from '../../src/simulator/index.ts';
import { Random } from '../../src/simulator/random.ts';
import { newDepot, reconcile } from './support.ts';

const isRecords = ({ name }: SimulatedBatch) => name.endsWith('.txt');
const linesOf = ({ source }: SimulatedBatch) => source.split('\n').slice(0, -1);
const holding = (batch: SimulatedBatch, lines: string[]): SimulatedBatch => ({
  ...batch,
  source: `${lines.join('\n')}\n`,
});

function split(batch: SimulatedBatch, partOf: (record: string) => unknown): SimulatedBatch[] {
  if (!isRecords(batch)) return [batch];
  const parts = new Map<unknown, string[]>();
  for (const record of linesOf(batch)) parts.set(partOf(record), [...(parts.get(partOf(record)) ?? []), record]);
  return [...parts.values()].map((lines) => holding(batch, lines));
}

function shuffle(batch: SimulatedBatch, random: Random): SimulatedBatch {
  const lines = linesOf(batch);
  const header = isRecords(batch) ? [] : lines.splice(0, 1);
  return holding(batch, [...header, ...random.shuffled(lines)]);
}

describe.each([
  { activity: ACTIVITIES.monthly, seed: 1 },
  { activity: ACTIVITIES.quarterly, seed: 2 },
  { activity: ACTIVITIES.service, seed: 3 },
])('the whole result for $activity.name stays the same', ({ activity, seed }) => {
  const depot = newDepot(activity, seed);
  const options = { faultRate: 0.3, faultsPerLine: 3, litigation: true, itemErrors: 9 };
  const earlier = depot.next(options);
  depot.postTrueAdjustments();
  const cycle = depot.next(options);
  const folder = depot.folder();
  let expected: unknown;

  const outcome = async (batches: SimulatedBatch[], shards = 1) => {
    const { lines, transactions, f024e, f024c, rejects, warnings } = await reconcile(cycle, batches, shards);
    expect(lines.length).toBeGreaterThan(100);
    return { lines, transactions, f024e, f024c, rejects, warnings };
  };

  beforeAll(async () => {
    expected = await outcome(folder);
  });

  test('in any record order', async () => {
    const random = new Random(seed);
    expect(await outcome(folder.map((batch) => shuffle(batch, random)))).toEqual(expected);
  });

  test('split into batches by stock number', async () => {
    expect(await outcome(folder.flatMap((batch) => split(batch, (record) => record.charAt(19))))).toEqual(expected);
  });

  test('split into batches by date, the latest first', async () => {
    const day = (record: string) => record.slice(72, 76).trim();
    expect(await outcome(folder.flatMap((batch) => split(batch, day).reverse()))).toEqual(expected);
  });

  test('sent a cycle at a time', async () => {
    const reference = folder.filter(({ kind }) => ['activities', 'supply-classes', 'items'].includes(kind));
    // Last cycle's balances would give the lines an opening, which the folder's do not have.
    const history = earlier.batches.filter(isRecords).map((batch) =>
      holding(
        batch,
        linesOf(batch).filter((record) => !record.startsWith('DZH')),
      ),
    );
    expect(await outcome([...reference, ...history, ...cycle.batches])).toEqual(expected);
  });

  test('with every file sent twice, and an overlapping part a third time', async () => {
    const overlap = folder.filter(isRecords).map((batch) => holding(batch, linesOf(batch).slice(5, 400)));
    expect(await outcome([...folder, ...folder, ...overlap])).toEqual(expected);
  });

  test.each([2, 7])('on %i shards', async (shards) => {
    expect(await outcome(folder, shards)).toEqual(expected);
  });
});
