import { describe, expect, test } from 'vitest';
import { DELIVERY, ISSUE } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { ASKED, BALANCES, COUNTED, Counting, CUTOFF } from './support.ts';

const service = sharedService();
const create = (setting = {}) => Counting.create(service.api, setting);

describe("207103g: the quarter's schedule", () => {
  const schedule = (depot: Counting, more = {}) =>
    service.api.post('/v1/inventory-schedules', { ric: depot.ric, date: ASKED, ...more });
  const scheduled = async (depot: Counting, quarter = '2026-Q2') =>
    (await depot.report('F-335', `quarter=${quarter}`)).items.map(
      ({ nsn, ground }) => `${depot.world.itemOf(nsn)} ${ground}`,
    );
  const withType = (record: string, type: string) => record.slice(0, 6) + type + record.slice(7);

  test('has every item with code Q or R, and those with J whose year runs out', async () => {
    const depot = await create({ stock: { 1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 6, '7H': 7, 8: 8, 9: 9 } });
    const codes = [...'QRJJJUQQJ'].map((security_code, at) => [
      at + 1,
      { security_code, key_code: at === 7 ? 'DX' : '' },
    ]);
    await depot.world.sendItems(Object.fromEntries(codes));
    const counted = (line: number, date: string, type = 'A') =>
      withType(depot.owner.record(date, ['D8A', 0, 'SW310051800001', { line }]), type);
    await depot.owner.send(BALANCES, [
      counted(1, '04-20'),
      counted(3, '2025-06-30'),
      counted(4, '2025-07-01'),
      counted(9, '04-20', 'C'),
    ]);
    expect(await schedule(depot, { room: 0, preview: true })).toMatchObject({
      id: null,
      scheduled: { quarterly: 2, yearly: 3, priority: 0 },
    });
    expect(await depot.toDepot()).toEqual([]);
    await schedule(depot, { room: 0 });
    expect((await scheduled(depot)).sort()).toEqual(['1 quarterly', '2 quarterly', '3 yearly', '5 yearly', '9 yearly']);
    expect((await depot.toDepot()).map(({ image }) => image.slice(0, 3) + image[6] + image.slice(60, 64))).toEqual(
      Array(5).fill('DJAA6167'),
    );
    expect(
      (await service.api.request('POST', '/v1/inventory-schedules', { ric: depot.ric, date: ASKED })).body.code,
    ).toBe('already-scheduled');
  });

  test('takes the rest by months since the last count, value, traffic and errors', async () => {
    const depot = await create({ balances: false, stock: { 1: 100, 2: 100, 3: 100, 4: 1000, 5: 100 } });
    const { world } = depot;
    for (const serial of [1, 2, 3]) world.both('04-20', ['D7A', 1, `W123456110000${serial}`], { line: 3 });
    world.depot.drift('04-20', -1, 5);
    await world.cycle(BALANCES);
    await depot.owner.send(BALANCES, withType(depot.owner.record('04-01', ['D8A', 0, 'SW310060910001']), 'A'));
    await schedule(depot, { room: 5 });
    expect(await scheduled(depot)).toEqual(['999', '5', '4', '3', '2'].map((item) => `${item} priority`));
  });

  test('asks for no second inventory of an item, and counts the one that it has', async () => {
    const depot = await create({ stock: { 1: 100, 2: 100 } });
    await depot.world.sendItems({ 1: { security_code: 'Q' } });
    const [first] = [await depot.request(1), await depot.request(2)];
    expect(await schedule(depot, { room: 9 })).toMatchObject({
      underInventory: 1,
      scheduled: { quarterly: 1, priority: 1 },
    });
    expect((await depot.report('F-335', 'quarter=2026-Q2')).items[0].inventoryId).toBe(first.id);
    expect(await depot.toDepot()).toHaveLength(3);
  });

  test('207601h: only what is counted within the quarter is done, and a complete inventory moves the date of last inventory', async () => {
    const depot = await create({ stock: { 1: 1, 2: 2, 3: 3, 4: 4 } });
    await depot.world.sendItems(Object.fromEntries([1, 2, 3, 4].map((item) => [item, { security_code: 'J' }])));
    await schedule(depot, { room: 0, cutoff: '2026-06-25' });
    await depot.count({ 1: 1 }, { cutoff: '06-25', asOf: '06-30' });
    await depot.count({ 2: 2 }, { cutoff: '06-25', asOf: '07-01' });
    await depot.send([depot.record('CK4', 3, { cutoff: '06-25' })], '06-20');
    await service.api.post('/v1/inventories/post', { ric: depot.ric, date: '2026-07-02', acknowledge: true });
    expect((await depot.report('F-336', 'quarter=2026-Q2&asOf=2026-07-02')).items).toEqual([
      { ric: depot.ric, ground: 'yearly', scheduled: 4, done: 1, doneLate: 1, waiting: 1, ended: 1, percent: 25 },
    ]);
    await schedule(depot, { room: 0, date: '2026-08-10' });
    expect(await scheduled(depot, '2026-Q3')).toEqual(['4 yearly', '3 yearly']);
  });
});

test('207601g, j: F-16 lists each adjustment with its lot, F-240A adds them up, and ICE keeps them apart from reconciliation', async () => {
  const depot = await create({ stock: { 1: 100, 2: 100, 3: 100, '3F': 1 } });
  const asked = [await depot.request(1), await depot.request(2), await depot.request(3)];
  await depot.count({ 1: 90, 2: 100, 3: 104, '3F': 1 }, { inventoryLot: 'L07' });
  for (const [at, each] of asked.entries()) await depot.post(each, at === 2 ? '06-01' : COUNTED);

  const [, ...vouchers] = (await depot.report('F-16', 'format=csv')).trim().split('\n');
  expect(vouchers).toEqual([
    expect.stringMatching(/,L07,A,100,90,D9A,-10,100.00,2026-05-22,SC07006140/),
    expect.stringMatching(/,L07,A,100,104,D8A,4,40.00,2026-06-01,/),
  ]);
  expect((await depot.report('F-16', 'from=2026-06-01')).items).toMatchObject([{ id: asked[2].id }]);
  expect((await depot.report('F-240A')).items).toMatchObject([
    {
      month: '2026-05',
      inventories: 2,
      lossLines: 1,
      line: { percent: 50 },
      adjustments: { losses: '100.00', net: '-100.00' },
    },
    { month: '2026-06', inventories: 1, gainLines: 1, adjustments: { gains: '40.00', losses: '0.00' } },
  ]);
  expect((await service.api.all('/v1/reports/ICE?quarter=2026-Q2')).find(({ ric }) => ric === depot.ric)).toMatchObject(
    {
      inventory: {
        inventories: 3,
        line: { numerator: 2, denominator: 4, percent: 50 },
        adjustments: { gross: '140.00' },
      },
      location: { percent: null },
      adjustments: { gross: '0.00' },
    },
  );
});

test('the count sheet shows no balance, a depot gets only its own, and filled in it is a batch of counts', async () => {
  const [depot, other] = [await create({ stock: { 1: 8765, '1F': 4321 } }), await create()];
  const inventory = await depot.request(1);
  await depot.request(2);
  await other.request();
  const own = await service.api.as('depot', depot.ric);
  const sheetAs = (format: string) =>
    own.get(`/v1/reports/count-sheet?ric=${other.ric}&asOf=${CUTOFF}&format=${format}`);
  for (const format of ['json', 'text', 'csv'])
    expect(JSON.stringify(await sheetAs(format))).not.toMatch(new RegExp(`8,?765|4,?321|${other.ric}`));

  const [header, ...rows] = (await sheetAs('csv')).trim().split(/\r?\n/);
  expect(rows).toHaveLength(3);
  const batch = await own.load('counts', [header, `${rows[0]}8760`, rows[1]].join('\n'), { asOf: COUNTED });
  expect([batch.accepted, (await own.all(`/v1/rejects?batchId=${batch.id}`))[0].code]).toEqual([1, 'missing-value']);
  expect(await depot.state(inventory)).toBe('held: A 8765 8760 count-rejected, F 4321 ? count-rejected');
});

test("207801a: the register has a month's closing balances, its transactions and the violations still open", async () => {
  const depot = await create({ stock: { 1: 100, '1H': 2 }, activity: { operator: 'dla' } });
  const { owner, ric } = depot;
  await owner.send(
    '06-02',
    ['04-30', '05-04', '05-20', '06-01'].map((date) => owner.record(date, ISSUE)),
  );
  await depot.violate([owner.record('05-18', DELIVERY), owner.record('05-20', ISSUE)]);
  const rows = await (await service.api.as('depot', ric)).all(`/v1/reports/register?ric=${ric}&month=2026-05`, 2);
  expect(
    rows
      .filter(({ nsn }) => nsn === depot.world.nsn(1))
      .map(({ part, condition, quantity, date, acquisitionCost }) =>
        [part, condition, quantity, date ?? acquisitionCost].join(' '),
      ),
  ).toEqual([
    'asset A 70 10.00',
    'asset H 2 10.00',
    'transaction A 30 2026-05-04',
    'transaction A 30 2026-05-20',
    'violation A 50 2026-05-18',
  ]);
  const army = await create();
  const statusFor = async (key: Counting, of: Counting, month = '2026-05') =>
    (await (await service.api.as('depot', key.ric)).request('GET', `/v1/reports/register?ric=${of.ric}&month=${month}`))
      .status;
  expect([await statusFor(depot, army), await statusFor(army, army), await statusFor(depot, depot, '2026-04')]).toEqual(
    [403, 403, 422],
  );
});

test('every report comes in every format, and text from a file stays text', async () => {
  const depot = await create();
  await depot.world.sendItems({ 1: { name: '=CMD()' } });
  await depot.request();
  expect(await service.api.get(`/v1/inventories?ric=${depot.ric}&format=csv`)).toContain("'=CMD()");
  const names = 'F-16 F-118E F-211B F-211D F-240A F-335 F-336 count-sheet awaited-receipts'
    .split(' ')
    .map((name) => `${name}?`);
  for (const name of [...names, `F-184?nsn=${depot.world.nsn(1)}&`, `register?ric=${depot.ric}&month=2026-05&`]) {
    const read = (format: string) => service.api.get(`/v1/reports/${name}format=${format}`);
    expect([await read('text'), await read('csv'), await read('xlsx')], name).toEqual([
      expect.stringContaining('DSC S9C'),
      expect.stringContaining(','),
      expect.stringMatching(/^PK/),
    ]);
  }
});
