import { expect, test } from 'vitest';
import { until } from '../support/service.ts';
import { Activity, APR, type Entry, FEB, MAR, plus, sharedService } from './support.ts';

const service = sharedService();
const issue = (dic: string, cutoff: string): Entry => [dic, 5, `W25G1U${cutoff.replaceAll('-', '')}`, plus(cutoff, -9)];
const year = (depot: Activity) =>
  service.api.all(`/v1/calendar?ric=${depot.ric}&from=2025-01-01&to=2025-12-31&asOf=2024-12-01`, 5);
const cycleOn = async (depot: Activity, cutoff: string, asOf: string) =>
  (await service.api.get(`/v1/calendar?ric=${depot.ric}&from=${cutoff}&to=${cutoff}&asOf=${asOf}`)).items[0];

test('a DDS depot cuts off on every second Tuesday, and in full only in April', async () => {
  const cycles = await year(await Activity.create(service.api));
  expect(cycles.map(({ cutoff }) => Number(cutoff.slice(-2)))).toEqual([14, 11, 11, 8, 13, 10, 8, 12, 9, 14, 11, 9]);
  expect(cycles.filter(({ scope }) => scope === 'full')).toMatchObject([
    { cutoff: APR, windowStart: '2025-04-02', due: '2025-04-23' },
  ]);
});

test.each([
  [{ operator: 'army' }, ['2025-02-04', '2025-08-05']],
  [{ operator: 'navy' }, ['2025-05-06', '2025-11-04']],
  [{ operator: 'air-force' }, ['2025-03-04', '2025-09-02']],
  [{ operator: 'marine-corps' }, ['2025-01-07', '2025-07-01']],
  [{ operator: 'navy', months: [6] }, ['2025-06-03']],
])('a depot of %j cuts off on the first Tuesdays of its months', async (settings, cutoffs) => {
  const depot = await Activity.create(service.api, { accountable: false, dds: false, ...settings });
  expect((await year(depot)).map(({ cutoff }) => cutoff)).toEqual(cutoffs);
});

test('a cycle shows what has arrived and what is missing, and is late after 15 days', async () => {
  const depot = await Activity.create(service.api);
  const states = async (...days: number[]) =>
    (await Promise.all(days.map((d) => cycleOn(depot, FEB, plus(FEB, d))))).map((c) => c.state);
  expect(await states(-7, -6, 0, 1, 15, 16)).toEqual([
    'upcoming',
    'in-window',
    'in-window',
    'waiting',
    'waiting',
    'late',
  ]);

  await depot.send(FEB, {
    balances: [
      [1, 5, null],
      [2, 5, null],
    ],
    owner: [issue('D7A', FEB)],
  });
  await depot.load('depot', depot.dzh(FEB, 1, 5, 'A', 1), { expectedCount: 2 });
  expect(await cycleOn(depot, FEB, plus(FEB, 16))).toMatchObject({
    arrived: { 'owner-balances': 2, dzh: 1, 'owner-history': 1, 'depot-history': 0 },
    ...{ announced: 2, missing: ['dzh', 'depot-history'], late: true },
  });

  await depot.load('depot', [depot.dzh(FEB, 2, 5, 'A', 2), depot.record('depot', issue('A5A', FEB))]);
  expect(await cycleOn(depot, FEB, plus(FEB, 16))).toMatchObject({ state: 'ready-to-run', missing: [], late: false });
  const run = await depot.preview(FEB);
  expect(await cycleOn(depot, FEB, MAR)).toMatchObject({ state: 'preview', run: { id: run.id } });
  await service.api.post(`/v1/runs/${run.id}/post`);
  expect((await year(depot)).slice(0, 3).map(({ state }) => state)).toEqual(['skipped', 'posted', 'upcoming']);
});

test('an activity runs by itself once its inputs are complete, and posts only on an announced count', async () => {
  const { api } = service;
  const runsOf = (depot: Activity) => api.all(`/v1/runs?ric=${depot.ric}`);
  const ranByItself = async (depot: Activity) => {
    const { id } = await until('a run to start by itself', async () => (await runsOf(depot))[0]);
    return api.settled(`/v1/runs/${id}`);
  };
  const sendAll = async (autoRun: string, expectedCount?: number) => {
    const depot = await Activity.create(api, { autoRun });
    await depot.send(FEB, { balances: [[1, 100, null]], owner: [issue('D7A', FEB)] });
    await depot.load('depot', [depot.dzh(FEB, 1, 101, 'A', 1), depot.record('depot', issue('A5A', FEB))], {
      expectedCount,
    });
    return depot;
  };
  const [off, short] = [await sendAll('off', 1), await sendAll('post', 2)];
  const [preview, unannounced, complete] = [
    await sendAll('preview', 1),
    await sendAll('post'),
    await sendAll('post', 1),
  ];
  expect(await ranByItself(preview)).toMatchObject({ status: 'ready', cutoff: FEB });
  expect(await ranByItself(unannounced)).toMatchObject({ status: 'ready' });
  expect(await ranByItself(complete)).toMatchObject({ status: 'posted' });
  // The rounds that started those three have passed these two over.
  expect([await runsOf(off), await runsOf(short)]).toEqual([[], []]);

  await short.load('depot', short.dzh(FEB, 2, 0, 'A', 2));
  expect(await ranByItself(short)).toMatchObject({ status: 'posted' });
  for (const depot of [preview, unannounced, complete]) expect(await runsOf(depot)).toHaveLength(1);
});
