import { describe, expect, test } from 'vitest';
import {
  DELIVERY,
  GAIN,
  ISSUE,
  JUNE,
  MAY,
  plus,
  SHIPMENT,
  STEADY,
  type Transaction,
  World,
  warningsOf,
} from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { until } from '../support/service.ts';
import { found, itemNow, sendAndWatch, sendDay, watchedWorld, watchOn } from './support.ts';

const service = sharedService(null);

test('a lost receipt is listed once it is too old to be in flight, and keeps its id until its twin arrives', async () => {
  const world = await watchedWorld(service.api);
  world.depot.post('05-15', DELIVERY);
  expect(found(await sendAndWatch(world, '05-21'))).toEqual([]);

  const first = await sendAndWatch(world, '05-22');
  expect(first).toMatchObject({ from: '2026-05-06', through: '2026-05-15', items: 1, opened: 1, warnings: [] });
  const [item] = first.listed;
  expect(item).toMatchObject({
    ...{ nsn: world.nsn(), condition: 'A', side: 'depot', dic: 'D4S', documentNumber: 'SP070026C0001', effect: 50 },
    ...{ date: '2026-05-15', ageDays: 7, value: '500.00', cause: 'missing-at-owner', status: 'open', sendable: true },
    nextStep: expect.stringMatching(/^Send it to the owner/),
  });
  expect(await sendAndWatch(world, '05-25')).toMatchObject({ opened: 0, listed: [{ id: item.id, ageDays: 10 }] });

  world.owner.post('05-26', DELIVERY, { offLoaded: '05-15' });
  expect(await sendAndWatch(world, '05-26')).toMatchObject({ mended: 1, listed: [] });
  expect(await itemNow(world, item)).toMatchObject({ status: 'mended', closedOn: '2026-05-26' });
  expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced' });
});

test('it names each cause as the run does, and adds up what that run then adjusts', async () => {
  const world = await watchedWorld(service.api, { stock: { 1: 100, 2: 100, 3: 100, 4: 100, 5: 100 } });
  world.depot.post('05-15', GAIN);
  world.owner.post('05-16', ISSUE, { line: 2 });
  world.depot.post('05-17', SHIPMENT, { line: 3 });
  await world.api.load('violations', world.owner.record('05-18', ISSUE, { line: 3 }), { asOf: '2026-05-18' });
  // Keyed under another suffix, and taken back by its own side: neither needs any step.
  world.depot.post('05-15', SHIPMENT, { line: 4 });
  world.owner.post('05-16', ISSUE, { line: 4, suffix: 'A' });
  world.depot.post('05-15', GAIN, { line: 5 });
  world.depot.post('05-25', ['D8A', -50, GAIN[2]], { line: 5 });
  expect(found(await sendAndWatch(world, '05-28'))).toEqual([
    'missing-at-owner D8A 50',
    'missing-at-depot D7A -30',
    'violated A5A -30',
  ]);

  const totals = (await world.api.get('/v1/watch-items/totals')).items.find(({ ric }) => ric === world.ric);
  expect(totals).toMatchObject({
    open: 3,
    value: '1100.00',
    oldest: '2026-05-15',
    lines: 3,
    gains: '800.00',
    losses: '300.00',
  });
  const run = await world.cycle(JUNE);
  expect(await world.outcomes(run)).toMatchObject({
    '1A': 'adjusted 50',
    '2A': 'adjusted 30',
    '3A': 'adjusted -30',
    '4A': 'balanced',
    '5A': 'balanced',
  });
});

test('what a run has settled is not listed, and what it took to be in flight still is', async () => {
  const world = await World.create(service.api, { stock: { 1: 100, 2: 100 } });
  world.depot.post('04-28', GAIN);
  world.depot.post('05-10', SHIPMENT, { line: 2 });
  await world.cycle(MAY);
  expect(found(await sendAndWatch(world, '05-28'))).toEqual(['missing-at-owner A5A -30']);
});

test('nor is the transaction that a correction has sent', async () => {
  const world = await World.create(service.api);
  world.depot.post('04-28', GAIN);
  await world.correct(await world.cycle(MAY), '05-15');
  await world.owner.pull('05-15');
  expect(found(await sendAndWatch(world, '05-28'))).toEqual([]);
});

test('a transaction that turns up after its run adjusted for it is listed, since the next run would adjust back', async () => {
  const world = await World.create(service.api);
  world.depot.post('04-28', GAIN);
  const run = await world.cycle(MAY);
  world.owner.post('05-15', GAIN);
  expect(found(await sendAndWatch(world, '05-25'))).toEqual(['late-posting D8A 50']);
  await world.correct(run, '05-26');
  await world.owner.pull('05-26');
  expect(found(await sendAndWatch(world, '05-27'))).toEqual([]);
});

test('a delivery that is keyed under another suffix among equal ones carries a caution', async () => {
  const world = await watchedWorld(service.api);
  world.depot.post('05-15', DELIVERY, { suffix: 'A' });
  world.owner.post('05-15', DELIVERY);
  world.both('05-18', DELIVERY);
  world.depot.post('05-21', DELIVERY, { offLoaded: '05-15' });
  expect((await sendAndWatch(world, '05-28')).listed).toMatchObject([
    { side: 'depot', caution: { code: 'same-document' } },
  ]);
});

test('it needs no run and no balances', async () => {
  const world = await World.create(service.api);
  world.depot.post('05-01', DELIVERY);
  expect(found(await sendAndWatch(world, '05-11'))).toEqual(['missing-at-owner D4S 50']);
});

describe("when one side's history is", () => {
  test('behind, it says so and lists nothing for those days', async () => {
    const world = await watchedWorld(service.api, { stock: { 1: 100, 2: 100 } });
    world.depot.post('05-14', GAIN);
    await sendDay(world, '05-22');
    world.both('05-25', ISSUE, { line: 2 });
    await world.depot.sendHistory('06-05');
    const watch = await watchOn(world, '06-05');
    expect(found(watch)).toEqual(['missing-at-owner D8A 50']);
    expect(watch.historyThrough).toEqual({ owner: '2026-05-22', depot: '2026-06-05' });
    expect(watch.warnings).toEqual([
      { code: 'history-behind', message: expect.stringContaining("owner's history is behind") },
    ]);
  });

  async function busyWorld() {
    const world = await watchedWorld(service.api, { stock: { 1: 10_000 } });
    for (let day = 0; day < 26; day++)
      for (let at = 0; at < 30; at++) world.both(plus('05-13', day), ['D7A', 1, `W12345${6100 + day}${1000 + at}`]);
    return world;
  }

  test('short of a day, it lists nothing whose twin could be in that day, until the file comes', async () => {
    const world = await busyWorld();
    world.depot.post('05-20', GAIN);
    await world.owner.sendHistory('05-19');
    const lost = world.owner.takeHistory('05-20');
    const watch = await sendAndWatch(world, '06-05');
    expect([found(watch), warningsOf(watch)]).toEqual([[], ['history-gap']]);
    await world.owner.send('05-20', lost);
    expect(found(await watchOn(world, '06-05'))).toEqual(['missing-at-owner D8A 50']);
  });

  test('cut short, each item of that day carries a caution', async () => {
    const world = await busyWorld();
    await world.owner.sendHistory('05-19');
    await world.owner.send('05-20', world.owner.takeHistory('05-20').slice(0, 20));
    const watch = await sendAndWatch(world, '06-05');
    expect(warningsOf(watch)).toEqual(['many-unmatched']);
    expect(watch.listed.map(({ caution }) => caution.code)).toEqual(Array(10).fill('many-unmatched'));
  });

  test('silent on a working day, where traffic is thin, the items near it carry a caution', async () => {
    const world = await watchedWorld(service.api);
    for (let at = 0; at < 3 * 23; at++) {
      const [date, issue] = [plus('05-06', Math.floor(at / 3)), ['D7A', 1, `W123456130${1000 + at}`] as Transaction];
      world.owner.post(date, issue, { inHistory: date !== '2026-05-20' });
      world.depot.post(date, issue);
    }
    expect((await sendAndWatch(world, '05-28')).listed.map(({ caution }) => caution.code)).toEqual(
      Array(3).fill('silent-day'),
    );
  });

  test('in daily files with two equal receipts that have no posting dates, it lists neither', async () => {
    const world = await watchedWorld(service.api);
    const undated = { offLoaded: '05-15', postingDate: false };
    for (const day of ['05-15', '05-18']) {
      world.depot.post('05-15', DELIVERY, undated);
      await world.owner.send(day, [world.owner.record(day, DELIVERY, undated)]);
    }
    expect(found(await sendAndWatch(world, '05-28'))).toEqual([]);
  });

  test('sent twice, it lists nothing', async () => {
    const world = await busyWorld();
    const records = world.depot.takeHistory('05-25');
    for (const order of [records, records.toReversed()]) await world.depot.send('05-25', order);
    expect(await sendAndWatch(world, '06-05')).toMatchObject({ listed: [], warnings: [] });
  });

  test('damaged, it lists nothing on the stock number of the rejected record', async () => {
    const world = await watchedWorld(service.api);
    world.depot.post('05-15', SHIPMENT);
    const spoilt = world.owner.record('05-15', ISSUE).replace('00030', '000?0');
    await world.owner.send('05-15', [
      spoilt,
      world.owner.record('05-28', ['D7A', 1, 'W1234561180002'], { line: STEADY }),
    ]);
    const watch = await sendAndWatch(world, '05-28');
    expect([found(watch), warningsOf(watch)]).toEqual([[], ['rejected-records']]);
  });
});

test('an interface that has stopped stands out before its transactions are old enough to be items', async () => {
  const world = await watchedWorld(service.api, { stock: { 1: 10_000 } });
  for (let day = 0; day < 17; day++) {
    const date = plus('05-13', day);
    for (let at = 0; at < 4; at++) {
      const documentNumber = `W12345${6100 + day}${1000 + at}`;
      world.both(date, ['D7A', 1, documentNumber]);
      world.depot.post(date, ['D6A', 2, documentNumber]);
      if (date < '2026-05-25') world.owner.post(plus(date, 1), ['D6A', 2, documentNumber], { offLoaded: date });
    }
  }
  const { listed, interfaces } = await sendAndWatch(world, '05-29');
  expect(listed).toEqual([]);
  expect(interfaces[0]).toMatchObject({
    side: 'depot',
    dic: 'D6A',
    usualDays: 1,
    overdue: 12,
    stalledSince: '2026-05-25',
  });
  expect(interfaces.slice(1).filter(({ stalledSince }) => stalledSince)).toEqual([]);
});

test('receipts with no posting dates have no usual delay, and are not taken to have stalled', async () => {
  const world = await watchedWorld(service.api);
  for (let at = 0; at < 4 * 17; at++) {
    const [date, receipt] = [plus('05-13', at >> 2), ['D6A', 2, `W123456130${1000 + at}`] as Transaction];
    world.depot.post(date, receipt, { postingDate: false });
    world.owner.post(plus(date, 5), receipt, { offLoaded: date, postingDate: false });
  }
  const { interfaces } = await sendAndWatch(world, '05-29');
  expect(interfaces.find(({ side, dic }) => side === 'depot' && dic === 'D6A')).toMatchObject({
    usualDays: null,
    overdue: 0,
    stalledSince: null,
  });
});

test('an activity can watch by itself as its history loads', async () => {
  const world = await watchedWorld(service.api);
  const watches = () => world.api.all(`/v1/watches?ric=${world.ric}`);
  world.depot.post('05-15', DELIVERY);
  await sendDay(world, '05-21');
  expect(await watches()).toEqual([]);
  await world.api.call('PUT', `/v1/activities/${world.ric}`, { autoWatch: true });
  await sendDay(world, '05-22');
  const watch = await until('a watch', async () => (await watches()).find(({ items }) => items === 1));
  expect(watch).toMatchObject({ asOf: '2026-05-22', createdBy: 'qlr' });
});

test('items are filtered, sorted, paged and exported', async () => {
  const world = await watchedWorld(service.api, { stock: { 1: 100, 2: 100, 3: 100 } });
  for (const [line, quantity] of [
    [1, 5],
    [2, 9],
    [3, 7],
  ])
    world.depot.post(`05-1${4 + line}`, ['D8A', quantity, GAIN[2]], { line });
  const { id } = await sendAndWatch(world, '05-28');
  const effects = async (query) =>
    (await world.api.all(`/v1/watch-items?ric=${world.ric}&${query}`, 1)).map(({ effect }) => effect);
  expect(await effects('sort=age')).toEqual([5, 9, 7]);
  expect(await effects('sort=-value&leastValue=60&status=unmended')).toEqual([9, 7]);
  expect(await effects('side=owner')).toEqual([]);
  expect((await world.api.get(`/v1/watches/${id}/items?format=csv`)).trim().split('\r\n')).toHaveLength(4);
});

test('it is refused for what it cannot watch', async () => {
  const codeOf = async (body) => (await service.api.request('POST', '/v1/watches', body)).body.code;
  const [world, other] = [
    await watchedWorld(service.api),
    await World.create(service.api, { activity: { accountable: false } }),
  ];
  expect(await codeOf({ ric: 'ZZZ' })).toBe('unknown-activity');
  expect(await codeOf({ ric: other.ric })).toBe('cannot-watch');
  expect(await codeOf({ ric: world.ric, asOf: MAY })).toBe('invalid-dates');
});
