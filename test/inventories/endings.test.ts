import { describe, expect, test } from 'vitest';
import { plus } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { ASKED, BALANCES, COUNTED, Counting, CUTOFF } from './support.ts';

const service = sharedService();

async function requested(setting = {}) {
  const depot = await Counting.create(service.api, setting);
  const inventory = await depot.request();
  const statusOn = async (day: string) => (await depot.get(inventory, day)).status;
  const changeItem = (row: string, header = 'nsn,unit,price,key_code') =>
    service.api.load('items', `${header}\n${depot.world.nsn(1)},${row}`, { asOf: '2026-05-15' });
  return { depot, inventory, statusOn, changeItem };
}

test("207701a: nothing cancels a DDS depot's inventory for it", async () => {
  const { depot, inventory, statusOn, changeItem } = await requested({ activity: { operator: 'dla', dds: true } });
  await changeItem('DZ,10.00,DX');
  await depot.owner.send('05-15', depot.owner.record('05-15', ['ZLC', 0, '']));
  expect([await statusOn('2027-12-31'), await depot.refusal(inventory, 'extend', { until: '2026-12-31' })]).toEqual([
    'open',
    '409 counts-by-itself',
  ]);
});

describe('207701b(1)', () => {
  test('a special inventory lapses when no count has come 20 days after its cutoff, and a later one is not taken', async () => {
    const { depot, inventory, statusOn } = await requested();
    expect([await statusOn(plus(CUTOFF, 20)), await statusOn(plus(CUTOFF, 21))]).toEqual(['open', 'lapsed']);
    await depot.count({ 1: 90 }, { asOf: plus(CUTOFF, 21) });
    expect(await depot.refusal(inventory, 'post', { date: plus(CUTOFF, 21) })).toBe('409 not-open');
    expect([await depot.refusal(inventory, 'post', { date: COUNTED }), await depot.warnings(inventory)]).toEqual([
      '409 count-missing',
      ['count-late'],
    ]);
  });

  test('a complete one lapses after 35', async () => {
    const depot = await Counting.create(service.api);
    await service.api.post('/v1/inventory-schedules', { ric: depot.ric, date: ASKED, cutoff: CUTOFF, room: 1 });
    const statusOn = async (days: number) => (await depot.list(plus(CUTOFF, days)))[0].status;
    expect([await statusOn(35), await statusOn(36)]).toEqual(['open', 'lapsed']);
  });

  test('counts that came in time keep it from lapsing, however late it is posted, but only if they all did', async () => {
    const { depot, inventory, statusOn } = await requested({ stock: { 1: 100, '1F': 5 } });
    await depot.count({ 1: 90 });
    expect(await statusOn('12-31')).toBe('lapsed');
    await depot.count({ '1F': 5 }, { asOf: plus(CUTOFF, 20) });
    expect(await depot.post(inventory, '12-31')).toEqual(['D9A 10', 'D8A 0']);
  });

  test('207103n(4): an extension that is made in time moves the last day', async () => {
    const { depot, inventory, statusOn } = await requested();
    const until = plus(CUTOFF, 40);
    expect(await depot.refusal(inventory, 'extend', { until, date: plus(CUTOFF, 21) })).toBe('409 not-open');
    expect(await depot.refusal(inventory, 'extend', { until: plus(CUTOFF, 19), date: COUNTED })).toBe(
      '422 invalid-dates',
    );
    await depot.act(inventory, 'extend', { until, date: plus(CUTOFF, 20) });
    expect([await statusOn(until), await statusOn(plus(until, 1))]).toEqual(['open', 'lapsed']);
    await depot.count({ 1: 90 }, { asOf: until });
    expect(await statusOn('12-31')).toBe('counted');
  });

  test('counts for one that has lapsed and been asked for again adjust nothing', async () => {
    const { depot, inventory } = await requested();
    await depot.request(1, { date: '2026-07-01', cutoff: '2026-07-15' });
    await depot.count({ 1: 90 });
    expect(await depot.refusal(inventory, 'post', { date: COUNTED })).toBe('409 not-open');
  });
});

test.for([
  ['a deletion', 'EA,10.00,DX', 'deletion'],
  ['a loss to another manager', 'EA,10.00,DZ', 'deletion'],
  ['a change of unit', 'DZ,120.00,', 'unit-change'],
])(
  '207701b(2): %s cancels it, even once it is counted, unless that catalog is withdrawn',
  async ([, row, cancelledBy]) => {
    const { depot, inventory, statusOn, changeItem } = await requested();
    await depot.count({ 1: 90 });
    await changeItem('EA,11.00,');
    expect(await statusOn(COUNTED)).toBe('counted');
    const batch = await changeItem(row);
    expect(await depot.get(inventory)).toMatchObject({ status: 'cancelled', cancelledBy, cancelledOn: '2026-05-15' });
    expect(await depot.refusal(inventory, 'post', { date: COUNTED })).toBe('409 not-open');
    await service.api.call('DELETE', `/v1/batches/${batch.id}`);
    expect(await statusOn(COUNTED)).toBe('counted');
  },
);

test.for(['ZLC', 'D7J'])(
  '207701b(3): a disposal by %s cancels it, but not one of condition H or from before it',
  async (dic) => {
    const { depot, inventory, statusOn } = await requested();
    const disposal = (date: string, line: string) => depot.owner.record(date, [dic, 1, 'SC070061300001', { line }]);
    await depot.owner.send('05-15', [disposal('05-07', '1A'), disposal('05-12', '1H')]);
    expect(await statusOn(COUNTED)).toBe('open');
    const batch = await depot.owner.send('05-16', disposal('05-16', '1A'));
    expect(await depot.get(inventory)).toMatchObject({
      status: 'cancelled',
      cancelledBy: 'disposal',
      cancelledOn: '2026-05-16',
    });
    await service.api.call('DELETE', `/v1/batches/${batch.id}`);
    expect(await statusOn(COUNTED)).toBe('open');
  },
);

test("207701c(1): a monitor's request is refused while the inventory that a run generated is open", async () => {
  const depot = await Counting.create(service.api, { balances: false });
  depot.world.depot.drift('04-20', -100);
  await depot.world.cycle(BALANCES);
  expect((await depot.tryToRequest()).body.code).toBe('under-inventory');
});

test("207701c(2): a run asks for no inventory of an item that is under a monitor's or a depot's", async () => {
  const depot = await Counting.create(service.api, { balances: false, stock: { 1: 100, 2: 100 } });
  for (const line of [1, 2]) depot.world.depot.drift('04-20', -100, line);
  await depot.request(1);
  await depot.send([depot.record('DJB', 2)], ASKED);
  const run = await depot.world.cycle(BALANCES, { on: '05-10' });
  expect(Object.values(await depot.world.outcomes(run))).toEqual(Array(2).fill('discrepant under-inventory'));
  expect([(await depot.list()).length, await service.api.all(`/v1/follow-ups?ric=${depot.ric}`)]).toEqual([2, []]);
});

test('207701d, e: F-211D lists what lapsed and what the catalog cancelled, each with its cause', async () => {
  const { depot, changeItem } = await requested();
  await depot.request(2);
  await depot.act(await depot.request(3), 'cancel', { date: ASKED });
  await changeItem('EA,10.00,DX');
  const causes = async (asOf: string) =>
    (await depot.report('F-211D', `asOf=${asOf}`)).items.map(({ cancelledBy, status }) => cancelledBy ?? status);
  expect([await causes(COUNTED), await causes('2026-06-10')]).toEqual([['deletion'], ['deletion', 'lapsed']]);
  expect(await depot.report('F-211D', 'from=2026-06-01&format=csv')).toMatch(
    /^[^\n]*\n[^\n]*2026-06-09,lapsed[^\n]*\n$/,
  );
});

test("207701f: a depot's CK4 cancels it, and F-211B lists that, until the batch is withdrawn", async () => {
  const { depot, inventory, statusOn } = await requested();
  const stray = await depot.send([depot.record('CK4', 1, { cutoff: '05-19' }), depot.record('CK4', 2)], '05-12');
  expect([stray.warnings, await statusOn(COUNTED)]).toMatchObject([[{ code: 'cancellation-unmatched' }], 'open']);
  const batch = await depot.send([depot.record('CK4', 1, { cutoff: '' })], '05-12');
  expect((await depot.report('F-211B')).items).toMatchObject([
    { id: inventory.id, cancelledBy: 'depot', cancelledOn: '2026-05-12' },
  ]);
  expect((await depot.toDepot()).map(({ dic }) => dic)).toEqual(['DJA']);
  await service.api.call('DELETE', `/v1/batches/${batch.id}`);
  expect([await statusOn(COUNTED), (await depot.report('F-211B')).items]).toEqual(['open', []]);
});

test("207103n(3): a monitor's cancellation sends one DJA with management code N, and later counts adjust nothing", async () => {
  const { depot, inventory } = await requested();
  for (const _ of [1, 2]) await depot.act(inventory, 'cancel', { date: '2026-05-12' });
  const [asked, ...cancelled] = await depot.toDepot();
  expect(cancelled.map(({ image }) => image)).toEqual([`${asked.image.slice(0, 71)}N6132    `]);
  await depot.count({ 1: 90 });
  expect(await depot.refusal(inventory, 'post', { date: COUNTED })).toBe('409 not-open');
});

test('207104c: a recount cancels the inventory, and takes none of its counts', async () => {
  const { depot, inventory, statusOn } = await requested();
  await depot.count({ 1: 9 });
  expect(await depot.refusal(inventory, 'recount', { date: '2026-05-10', cutoff: CUTOFF })).toBe('422 invalid-dates');
  const again = await depot.act(inventory, 'recount', { date: COUNTED });
  expect([await statusOn(COUNTED), await depot.state(again)]).toEqual(['cancelled', 'open: A 100 ?']);
  expect(await depot.refusal(inventory, 'recount', { date: COUNTED })).toBe('409 not-open');
});
