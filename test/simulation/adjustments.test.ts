import { describe, expect, test } from 'vitest';
import { ACTIVITIES } from '../../src/simulator/index.ts';
import { newDepot, play, reconcile } from './support.ts';

const adjusted = (result) =>
  result.lines
    .filter(({ adjustment }) => adjustment !== 0)
    .map(({ nsn, condition, adjustment, outcome }) => [nsn, condition, adjustment, outcome]);

const planted = (truth) =>
  truth.lines.map(({ nsn, condition, difference }) => [
    nsn,
    condition,
    difference,
    condition === 'L' ? 'litigation' : 'adjusted',
  ]);

const EVERYTHING = { faultRate: 0.3, faultsPerLine: 3, litigation: true, itemErrors: 9, badRecords: 2 };

describe.each([ACTIVITIES.monthly, ACTIVITIES.quarterly])('accountable depot $name', (activity) => {
  test.each([1, 2])('exactly the planted differences are adjusted, seed %i', async (seed) => {
    for await (const { truth, result } of play(newDepot(activity, seed), 4, EVERYTHING)) {
      expect(truth.lines.length).toBeGreaterThan(20);
      expect(adjusted(result)).toEqual(planted(truth));
      expect(result.rejects.map(({ record }) => record).sort()).toEqual(
        truth.badRecords.map((bad) => bad.record).sort(),
      );
    }
  });

  test('delay inside the window is never adjusted', async () => {
    for await (const { result } of play(newDepot(activity, 3, { stockNumbers: 300 }), 3, { faultRate: 0 })) {
      expect(result.lines.filter(({ outcome }) => outcome === 'infloat').length).toBeGreaterThan(10);
      expect(adjusted(result)).toEqual([]);
      expect(result.lines.flatMap(({ errors }) => errors)).toEqual([]);
    }
  });

  test("the engine's own records, once posted, leave nothing for the next cycle to adjust", async () => {
    const depot = newDepot(activity, 4);
    const causes = ['missing-at-owner', 'missing-at-depot', 'violated', 'unexplained'] as const;
    const first = await reconcile(depot.next({ faultRate: 0.3, faultsPerLine: 3, causes }), depot.folder());
    expect(adjusted(first).length).toBeGreaterThan(20);
    depot.post(first.transactions.map(({ image }) => image));

    const cycle = depot.next({ faultRate: 0 });
    const again = new Set(adjusted(first).map(([nsn, condition]) => nsn + condition));
    const second = adjusted(await reconcile(cycle, depot.folder()));
    expect(second).toEqual(planted(cycle.truth));
    expect(second.filter(([nsn, condition]) => again.has(nsn + condition))).toEqual([]);
  });
});

describe.each(Object.values(ACTIVITIES))('$name', (activity) => {
  test('every planted Type I, II and III error is found, and no other error in item data', async () => {
    for await (const { truth, result } of play(newDepot(activity, 5), 2, { itemErrors: 18 })) {
      const found = new Set(result.lines.flatMap(({ nsn, errors }) => errors.map((kind) => `${nsn} ${kind}`)));
      const wanted = truth.errors.map(({ nsn, kind }) => `${nsn} ${kind}`);
      expect(wanted.length).toBeGreaterThan(12);
      expect(wanted.filter((error) => !found.has(error))).toEqual([]);
      const inItemData = [...found].filter((error) => / III-(?!condition)/.test(error));
      expect(inItemData.filter((error) => !wanted.includes(error))).toEqual([]);
    }
  });
});

test.each([ACTIVITIES.dla, ACTIVITIES.service])('$name, not accountable: every difference shows', async (activity) => {
  for await (const { truth, result } of play(newDepot(activity, 6), 2, { faultRate: 0.2 })) {
    const unequal = result.lines
      .filter(({ outcome }) => outcome === 'adjusted' || outcome === 'discrepant')
      .map((line) => [line.nsn, line.condition, line.depotQuantity - line.ownerQuantity]);
    expect(unequal.length).toBeGreaterThan(20);
    expect(unequal).toEqual(truth.lines.map(({ nsn, condition, difference }) => [nsn, condition, difference]));
  }
});
