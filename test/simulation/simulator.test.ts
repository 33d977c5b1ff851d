import { describe, expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { readQuantity, writeQuantity } from '../../src/records/quantity.ts';
import { madeUpCatalog } from '../../src/simulator/catalog.ts';
import { ACTIVITIES, World } from '../../src/simulator/index.ts';
import { Random } from '../../src/simulator/random.ts';
import { newDepot, reconcile } from './support.ts';

function year(seed: number) {
  const world = new World({ seed, start: '2026-01-01', stockNumbers: 40 });
  const cycles = [];
  for (let depot = world.nextDue('2026-12-31'); depot; depot = world.nextDue('2026-12-31')) {
    cycles.push(depot.next({ faultRate: 0.4, faultsPerLine: 3, itemErrors: 2, litigation: true }));
    depot.postTrueAdjustments();
  }
  return cycles;
}

describe('a simulated year', () => {
  const cycles = year(1);
  const cutoffs = (ric: string) => cycles.filter((c) => c.request.ric === ric).map((c) => c.request.cutoff.slice(5));

  test('is the same for the same seed, and not for another', () => {
    expect(year(1)).toEqual(cycles);
    expect(year(2)[0].batches).not.toEqual(cycles[0].batches);
  });

  test("keeps the manual's calendar", () => {
    expect(cutoffs('SMA')).toHaveLength(12);
    expect(cutoffs('SMB')).toEqual(['02-10', '05-12', '08-11', '11-10']);
    expect(cutoffs('SMC')).toEqual(['02-03', '08-04']);
    expect(cutoffs('BMD')).toEqual(['02-03', '08-04']);
    const inFull = cycles.filter(({ request }) => request.ric === 'SMA' && request.scope === 'full');
    expect(inFull.map(({ request }) => request.cutoff)).toEqual(['2026-04-14']);
  });

  test('never has a balance below 0', () => {
    const rows = cycles.flatMap(({ batches }) => batches.flatMap(({ source }) => source.split('\n')));
    expect(rows.filter((row) => /,-\d/.test(row) || /^DZH.{21}\d*-/.test(row))).toEqual([]);
  });
});

test('with no traceless fault planted, recorded events account for every difference between the books', () => {
  const depot = newDepot(ACTIVITIES.quarterly, 1);
  const causes = ['missing-at-owner', 'missing-at-depot', 'violated', 'already-posted', 'rekeyed-in-infloat'] as const;
  const { truth } = depot.next({ faultRate: 0.5, faultsPerLine: 3, causes });
  const found = new Set(truth.lines.flatMap((line) => line.causes.map(({ cause }) => cause)));
  expect([...found].sort()).toEqual([...causes, 'settled-earlier'].sort());
});

test('a catalog that is passed in is the one stocked', () => {
  const catalog = madeUpCatalog(10, new Random(9)).map((item, at) => ({ ...item, nsn: `5305LLH00000${at}` }));
  const { batches } = newDepot(ACTIVITIES.quarterly, 1, { catalog }).next();
  const reported = batches.at(-1).source.match(/(?<=^DZH.{4})\w+/gm);
  expect([...new Set(reported)]).toEqual(catalog.map(({ nsn }) => nsn));
});

describe('a correction, with its part of the adjustment reversed, leaves the books in step', () => {
  const reversed = (image: string) => withField(image, [25, 29], writeQuantity(-readQuantity(image.slice(24, 29))));
  const asOwners = (dzk: string) =>
    `${dzk.slice(53, 56).replace('A5', 'D7')}${dzk.slice(3, 53)}   ${dzk.slice(56, 72)}`;

  test.each([
    ['posting what the owner lacks', 'missing-at-owner', (depot, image) => depot.post([asOwners(image)])],
    ['re-entering a violation', 'violated', (depot, image) => depot.reenterViolation(image)],
    ['the depot posting what it lacks', 'missing-at-depot', (depot, image) => depot.depotPosts(image)],
    [
      "reversing the owner's transaction",
      'missing-at-depot',
      (depot, image) => depot.post([reversed(image).slice(0, 72)]),
    ],
  ] as const)('%s', async (_, cause, correct) => {
    const depot = newDepot(ACTIVITIES.quarterly, 7);
    const result = await reconcile(depot.next({ faultRate: 0.3, causes: [cause] }), depot.folder());
    const adjustments = result.transactions.filter(({ quantity }) => quantity > 0).map(({ image }) => image);
    depot.post(result.transactions.map(({ image }) => image));
    depot.post(adjustments.map(reversed));
    const findings = result.lines.flatMap((line) => line.findings).filter((finding) => finding.cause === cause);
    const lost = findings.flatMap(({ evidence }) => evidence.filter(({ role }) => role === 'unmatched'));
    expect(lost.length).toBeGreaterThan(20);
    for (const image of new Set(lost.map((record) => record.image))) correct(depot, image);

    const cycle = depot.next({ faultRate: 0 });
    const next = await reconcile(cycle, depot.folder());
    const corrected = new Set(adjustments.map((image) => image.slice(7, 20) + image.charAt(70)));
    const again = (lines) => lines.filter(({ nsn, condition }) => corrected.has(nsn + condition));
    expect(again(cycle.truth.lines)).toEqual([]);
    expect(again(next.lines).filter(({ adjustment }) => adjustment !== 0)).toEqual([]);
  });
});

test('a transaction that the depot never lacked cannot be posted late', () => {
  const depot = newDepot(ACTIVITIES.quarterly, 1, { stockNumbers: 5 });
  const history = depot.next({ faultRate: 0 }).batches.find(({ kind }) => kind === 'owner-history');
  expect(() => depot.depotPosts(history.source.slice(0, 80))).toThrow('The depot never lacked this transaction');
});
