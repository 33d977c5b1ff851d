import { beforeAll, expect, test } from 'vitest';
import { toDay } from '../../src/records/dates.ts';
import { LAYOUTS, readField } from '../../src/records/layouts.ts';
import { finalDifference } from '../../src/simulator/daily/due.ts';
import { DAYS_TO_COUNT } from '../../src/simulator/index.ts';
import { COUNT_MISHAPS, type CountMishap } from '../../src/simulator/inventories/count-mishaps.ts';
import { isCounted } from '../../src/simulator/inventories/records.ts';
import type { Stage } from '../mishaps/scene.ts';
import { setStage } from '../mishaps/year.ts';
import { sharedService } from '../service/support.ts';
import { CountingScene, OPENED } from './simulated-scene.ts';

// `CountingScene.post` holds every posted adjustment against the simulator's true books.

const service = sharedService(null);
let stage: Stage;
beforeAll(async () => {
  stage = await setStage(service.api);
});

/** Moves every seed on, to try other books than the usual ones. */
const SEED = Number(process.env.SEED ?? 0);
const CUTOFF = OPENED + 20;
const nsnOf = (record: string) => readField(record, LAYOUTS.dka.nsn);

/** A depot at the cutoff of an inventory of all its stock, some of which has been lost or found. */
async function atCutoff(seed: number) {
  const scene = await CountingScene.open(stage, SEED + seed);
  await scene.send(scene.depot.balances());
  scene.misplaceSome();
  scene.depot.playThrough(OPENED + 5);
  const nsns = await scene.schedule(CUTOFF);
  scene.depot.playThrough(CUTOFF);
  return { scene, depot: scene.depot, nsns };
}

/** A difference beside a receipt in transit is left for a monitor to look at. All the others must be posted. */
const plainAmong = ({ depot }: CountingScene, nsns: string[], cutoff = CUTOFF) =>
  nsns.filter((nsn) => !depot.hasReceiptInTransit(nsn, cutoff) || depot.due(nsn, 'A') === 0);

test('a Type I error leads to a request, a count and a D9A, and the next run balances', async () => {
  const scene = await CountingScene.open(stage, SEED + 1);
  const { depot, ric } = scene;
  const { api } = stage;
  // Nobody counts conditions H and K, so a loss in those would stay.
  const byPrice = depot.stocked
    .filter(({ conditions }) => conditions.every(isCounted))
    .sort((a, b) => b.item.standardPriceCents - a.item.standardPriceCents);
  const lost = byPrice
    .slice(0, 4)
    .map(({ item }) => item.nsn)
    .sort();
  for (const nsn of lost) depot.loseAll(nsn);
  const run = async () => {
    const cutoff = scene.date;
    await scene.send(depot.balances(), depot.dzh());
    await scene.playThrough(depot.today + 2);
    const { id } = await api.runAndPost({ ric, cutoff, postingDate: scene.date, scope: 'full' });
    await scene.readFeed();
    const lines = await api.all(`/v1/runs/${id}/lines`);
    return lines.filter(({ nsn }) => lost.includes(nsn));
  };
  const frozen = async () =>
    (await api.all(`/v1/follow-ups?ric=${ric}&kind=freeze&status=open&asOf=${scene.date}`))
      .map(({ nsn }) => nsn)
      .sort();

  expect(new Set((await run()).flatMap(({ errors }) => errors))).toEqual(new Set(['I']));
  expect([...depot.requests.keys()].sort()).toEqual(lost);
  expect(await frozen()).toEqual(lost);

  await scene.playThrough((depot.requests.get(lost[0])?.cutoff as number) + DAYS_TO_COUNT);
  await scene.sendCounts({ files: [{ records: lost.flatMap((nsn) => depot.count(nsn)) }] });
  expect((await scene.post()).sort()).toEqual(lost);
  expect(scene.adjusted).toBeGreaterThanOrEqual(lost.length);
  expect(await frozen()).toEqual([]);

  // Neither side has any now, so only the one that is received anew has a line in the next run.
  depot.receive(lost[0], { postedAfter: 1, isCounted: true });
  depot.playThrough(toDay('2025-08-05'));
  expect(await run()).toMatchObject([{ nsn: lost[0], condition: 'A', outcome: 'balanced' }]);
  expect(lost.map((nsn) => finalDifference(depot.stock(nsn), 'A'))).toEqual([0, 0, 0, 0]);
  expect(await frozen()).toEqual([]);
});

/** Whether any inventory can be posted from what arrives, and whether the whole file can still be sent in time. */
const EXPECTED: Record<CountMishap, { taken: boolean; mendable: boolean }> = {
  late: { taken: true, mendable: true },
  'too late': { taken: false, mendable: false },
  'cut short, with its count': { taken: false, mendable: true },
  'cut short, with no count': { taken: true, mendable: true },
  'sent twice': { taken: true, mendable: true },
  'with doubled records': { taken: true, mendable: false },
  lost: { taken: false, mendable: true },
  'in another unit': { taken: true, mendable: false },
  'with garbled records': { taken: true, mendable: false },
};

test.each(Object.keys(EXPECTED) as CountMishap[])(
  'a file of counts that is %s posts only the truth, once',
  async (name) => {
    const { taken, mendable } = EXPECTED[name];
    const { scene, depot, nsns } = await atCutoff(10 + Object.keys(EXPECTED).indexOf(name));
    await scene.playThrough(CUTOFF + DAYS_TO_COUNT);
    const plain = plainAmong(scene, nsns);
    const whole = nsns.flatMap((nsn) => depot.count(nsn));
    const arrival = COUNT_MISHAPS[name](whole);
    if ('daysLate' in arrival) await scene.playThrough(depot.today + arrival.daysLate);
    await scene.sendCounts(arrival);

    const recordsOf = (nsn: string, records: string[] = []) => records.filter((each) => nsnOf(each) === nsn).join();
    const intact = plain.filter((nsn) => recordsOf(nsn, arrival.files[0]?.records) === recordsOf(nsn, whole));
    const posted = await scene.post();
    expect(posted).toEqual(taken ? expect.arrayContaining(intact) : []);

    await scene.sendCounts({ files: [{ records: whole }] });
    posted.push(...(await scene.post()));
    expect(posted).toEqual(mendable ? expect.arrayContaining(plain) : taken ? expect.arrayContaining(intact) : []);
    expect(new Set(posted).size).toBe(posted.length);
    if (taken || mendable) expect(scene.adjusted).toBeGreaterThan(3);
  },
);

test('a violation holds its count until it is re-entered, and a late receipt is taken for no gain or loss', async () => {
  const { scene, depot, nsns } = await atCutoff(2);
  const quiet = nsns.filter((nsn) => !depot.hasReceiptInTransit(nsn, CUTOFF));
  const [violated, counted, leftOut] = [quiet.slice(0, 8), quiet.slice(8, 16), quiet.slice(16, 24)];
  for (const nsn of violated) depot.receive(nsn, 'violated');
  for (const nsn of counted) depot.receive(nsn, { postedAfter: 4, isCounted: true });
  for (const nsn of leftOut) depot.receive(nsn, { postedAfter: 4, isCounted: false });
  await scene.playThrough(CUTOFF + DAYS_TO_COUNT);
  const plain = plainAmong(scene, nsns).filter((nsn) => !violated.includes(nsn));
  await scene.sendCounts({ files: [{ records: nsns.flatMap((nsn) => depot.count(nsn)) }] });
  expect(await scene.post()).toEqual(expect.arrayContaining(plain));
  const held = (await scene.inventories()).filter(({ status }) => status === 'held');
  expect(held.map(({ nsn }) => nsn).sort()).toEqual(violated.toSorted());

  depot.reenter();
  const released = plainAmong(scene, violated);
  await scene.playThrough(depot.today + 1);
  expect(released).not.toEqual([]);
  expect(await scene.post()).toEqual(expect.arrayContaining(released));
});

test.each([
  ['at once', 0],
  ['late', 30],
  ['never', null],
])('a second inventory adjusts only for what is new, when the owner applies the first %s', async (_, delay) => {
  const { scene, depot, nsns } = await atCutoff(3);
  scene.delay = () => delay;
  await scene.playThrough(CUTOFF + DAYS_TO_COUNT);
  await scene.sendCounts({ files: [{ records: nsns.flatMap((nsn) => depot.count(nsn)) }] });
  const first = await scene.post();
  const adjustedFirst = scene.adjusted;

  await scene.playThrough(depot.today + 15);
  await scene.send(depot.balances());
  scene.misplaceSome();
  const cutoff = depot.today + 20;
  const again = await scene.schedule(cutoff, '2025-Q2');
  await scene.playThrough(cutoff + DAYS_TO_COUNT);
  const plain = plainAmong(scene, again, cutoff);
  await scene.sendCounts({ files: [{ records: again.flatMap((nsn) => depot.count(nsn)) }] });
  expect(await scene.post()).toEqual(expect.arrayContaining(plain));
  expect(plain.filter((nsn) => first.includes(nsn)).length).toBeGreaterThan(30);
  expect(Math.min(adjustedFirst, scene.adjusted - adjustedFirst)).toBeGreaterThan(3);
});

test("a depot's own inventories are opened by its DJB, and those that it cancels by CK4 adjust nothing", async () => {
  const scene = await CountingScene.open(stage, SEED + 4);
  const { depot } = scene;
  await scene.send(depot.balances());
  const nsns = depot.stocked
    .filter(({ pace }) => pace === 0)
    .slice(0, 6)
    .map(({ item }) => item.nsn);
  for (const nsn of nsns) depot.misplace(nsn, 2);
  await scene.sendCounts({ files: [{ records: nsns.map((nsn) => depot.announce(nsn, CUTOFF)) }] });
  await scene.playThrough(CUTOFF + DAYS_TO_COUNT);
  const records = nsns.flatMap((nsn, at) => (at < 2 ? depot.cancel(nsn) : depot.count(nsn)));
  await scene.sendCounts({ files: [{ records }] });
  await scene.post();
  expect((await scene.inventories()).map(({ nsn, status }) => [nsn, status])).toEqual(
    nsns.map((nsn, at) => [nsn, at < 2 ? 'cancelled' : 'posted']),
  );
  expect(scene.adjusted).toBe(4);
});
