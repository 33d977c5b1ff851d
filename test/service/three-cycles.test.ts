import { expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import {
  Activity,
  APR,
  BACKORDERED,
  brief,
  causes,
  type Entry,
  FEB,
  imagesOf,
  linePath,
  MAR,
  plus,
  refusal,
  sharedService,
} from './support.ts';

const service = sharedService();

test('three cycles of a DDS depot and of a Service depot', async () => {
  const { api } = service;
  const dds = await Activity.create(api);
  const army = await Activity.create(api, { accountable: false, operator: 'army', dds: false });
  const [monitor, armyFeed] = [await api.as('monitor'), await api.as('depot', army.ric)];
  const late = async (cutoff: string, days: number) =>
    (await monitor.all(`/v1/calendar?from=${cutoff}&to=${cutoff}&asOf=${plus(cutoff, days)}`))
      .filter((c) => c.late)
      .map((c) => c.ric);
  const post = (depot: Activity, cutoff: string, days = 2) =>
    monitor.runAndPost({ ric: depot.ric, cutoff, postingDate: plus(cutoff, days) });
  const followUps = async (asOf: string) =>
    (await monitor.all(`/v1/follow-ups?asOf=${asOf}`)).map((f) => `${f.kind} ${f.status}`);
  const issue = (dic: string, date: string, item = 1): Entry => [
    dic,
    10,
    `W25G1U${date.slice(-2).repeat(4)}`,
    date,
    { item },
  ];

  // First cycle. The Service depot is late, and then does not report one item at all.
  const [ARMY_1, ARMY_2, ARMY_3] = ['2025-02-04', '2025-08-05', '2026-02-03'];
  await army.send(ARMY_1, {
    balances: [
      [1, 40, null],
      [2, 5, null],
      [BACKORDERED, 50, null],
    ],
  });
  expect([await late(ARMY_1, 15), await late(ARMY_1, 16)]).toEqual([[], [army.ric]]);
  expect((await monitor.run({ ric: army.ric, cutoff: ARMY_1 })).error.code).toBe('no-dzh');
  await armyFeed.load('depot', army.dzh(ARMY_1, 1, 40), { asOf: plus(ARMY_1, 17) });
  expect(await late(ARMY_1, 17)).toEqual([]);
  const first = await post(army, ARMY_1, 17);
  expect(await army.outcomes(first)).toEqual({ '1A': 'balanced 0', '2A': 'adjusted -5', '63A': 'discrepant 0' });
  expect(await armyFeed.all('/v1/feed')).toMatchObject([{ dic: 'DJA', code: 'A' }]);
  expect(await followUps(plus(ARMY_1, 18))).toEqual(['inventory open', 'freeze open']);

  // One of the DDS depot's records is rejected, and is mended before the run is posted.
  const inFlight = dds.record('depot', issue('A5A', FEB));
  await dds.send(FEB, {
    balances: [
      [1, 100, 90],
      [2, 100, 90],
      [3, 70, null],
    ],
    depot: [issue('A5A', '2025-01-20', 2)],
  });
  await dds.load('depot', [dds.dzh(FEB, 1, 90), withField(inFlight, [25, 29], '0001O')]);
  const held = await monitor.run({ ric: dds.ric, cutoff: FEB, postingDate: plus(FEB, 2) });
  expect(await dds.outcomes(held)).toEqual({ '1A': 'not-compared held-by-reject', '2A': 'adjusted -10' });
  const [reject] = await monitor.all('/v1/rejects?status=open');
  await monitor.post(`/v1/rejects/${reject.id}/reenter`, { record: inFlight });
  expect(await refusal(monitor, 'POST', `/v1/runs/${held.id}/post`, { acknowledge: true })).toBe('409 inputs-changed');
  const february = await post(dds, FEB);
  expect(await dds.outcomes(february)).toEqual({ '1A': 'infloat 0', '2A': 'adjusted -10' });
  const asPosted = async () => [
    await api.result(february.id),
    await api.get(linePath(february, 2)),
    await api.get(`/v1/runs/${february.id}/reports/F-024E?format=text`),
  ];
  const before = await asPosted();

  // Second cycle. The owner back-dates an issue into February's window, and sends it twice.
  const backDated = issue('D7A', plus(FEB, -1), 2);
  await dds.ownerHistory([backDated]);
  const resent = await dds.ownerHistory([
    backDated,
    ...imagesOf(await dds.feed(), plus(FEB, 2)),
    [...issue('D7A', FEB).slice(0, 3), plus(FEB, 3)] as Entry,
  ]);
  expect(resent).toMatchObject({ accepted: 3, alreadyHeld: 1 });
  expect(await asPosted()).toEqual(before);
  await dds.send(MAR, {
    balances: [
      [1, 90, 90],
      [2, 80, 90],
      [3, 70, null],
    ],
  });
  // February's balance did not hold the back-dated issue, so the owner's books do not roll forward from it.
  const broken = await monitor.run({ ric: dds.ric, cutoff: MAR, postingDate: plus(MAR, 2) });
  expect((await dds.outcomes(broken))['2A']).toBe('not-compared does-not-roll-forward');
  const release = { lines: 'all', reason: 'The owner back-dated an issue.' };
  const march = await monitor.runAndPost({ ric: dds.ric, cutoff: MAR, postingDate: plus(MAR, 2), release });
  expect([march.previousCutoff, await dds.outcomes(march)]).toEqual([FEB, { '1A': 'balanced 0', '2A': 'adjusted 10' }]);
  expect(causes(await api.get(linePath(march, 2)))).toEqual(['missing-at-depot 10']);

  // The Service depot's inventory finds none of the item, which closes the request and lifts the freeze.
  await army.ownerHistory([['D9A', 50, 'W25G1U50620001', '2025-03-03', { item: BACKORDERED }]]);
  expect(await followUps('2025-03-03')).toEqual(['inventory closed', 'freeze closed']);
  await army.send(ARMY_2, { balances: [[1, 40, null]] });
  await armyFeed.load(
    'depot',
    army.dzhFile(ARMY_2, [
      [1, 0, 40],
      [4, 0, 3],
    ]),
    { asOf: ARMY_2 },
  );
  const second = await post(army, ARMY_2);
  expect([second.previousCutoff, await army.outcomes(second)]).toEqual([
    ARMY_1,
    { '1A': 'balanced 0', '4A': 'adjusted 3' },
  ]);

  // Third cycle. April is in full, and both depots' books agree with the owner's.
  await dds.send(APR, {
    balances: [
      [1, 90, 90],
      [2, 90, 90],
      [3, 70, 70],
    ],
  });
  const april = await post(dds, APR);
  expect([april.scope, april.summary.outcomes.balanced, april.summary.f024e.linesProcessed]).toEqual(['full', 3, 3]);
  await army.send(ARMY_3, {
    balances: [
      [1, 40, null],
      [4, 3, null],
    ],
  });
  await armyFeed.load(
    'depot',
    army.dzhFile(ARMY_3, [
      [1, 0, 40],
      [4, 0, 3],
    ]),
    { asOf: ARMY_3 },
  );
  await post(army, ARMY_3);

  expect(await asPosted()).toEqual(before);
  expect((await dds.feed()).map(brief)).toEqual(['D9B 10', 'D8B 10']);
  expect((await army.feed()).map(({ dic }) => dic)).toEqual(['D9B', 'DJA', 'D8B']);
  const accuracy = await monitor.all(`/v1/accuracy?ric=${army.ric}`);
  expect(accuracy.map(({ location, goalPercent }) => [location.percent, goalPercent])).toEqual([
    [33.3, 97],
    [50, 97],
    [100, 97],
  ]);
});
