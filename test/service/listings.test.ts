import { expect, test } from 'vitest';
import { Activity, APR, type Entry, FEB, linePath, MAR, nsn, refusal, serialOf, sharedService } from './support.ts';

const service = sharedService();

test('F-203A and F-203B show the DZH received, until their run is posted', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const [third, first, second] = [
    depot.dzh(FEB, 2, 5, 'A', 1),
    depot.dzh(FEB, 1, 5, 'A', 2),
    depot.dzh(FEB, 1, 6, 'F', 3),
  ];
  const read = (name: string, query = '') => api.all(`/v1/reports/${name}?ric=${depot.ric}${query}`, 2);
  await depot.load('depot', [third, first], { expectedCount: 3 });
  expect(await read('F-203A')).toMatchObject([
    { cutoff: FEB, received: 2, announced: 3, shortfalls: [{ code: 'dzh-short' }] },
  ]);
  await depot.load('depot', second);
  expect(await read('F-203A')).toMatchObject([{ received: 3, stockNumbers: 2, shortfalls: [] }]);
  expect((await read('F-203B')).map(({ image }) => image)).toEqual([first, second, third]);
  expect(await api.get(`/v1/reports/F-203A?ric=${depot.ric}&format=text`)).toMatch(/2025-02-11 +3 +2 +3/);
  expect(await api.get(`/v1/reports/F-203B?ric=${depot.ric}&format=text`)).toContain(second);

  await depot.post(FEB, { balances: [[1, 5, null]] });
  expect([await read('F-203A'), await read('F-203B')]).toEqual([[], []]);
  expect(await read('F-203B', `&cutoff=${FEB}`)).toHaveLength(3);
});

test('F-467 lists history by stock number, depot, history code, condition and date, a page to a stock number', async () => {
  const { api } = service;
  const [one, two] = [await Activity.create(api), await Activity.create(api)];
  const dzk = (depot: Activity, item: number, code: string, condition: string, date: string) =>
    depot.record('depot', ['A5A', 1, 'W25G1U50200001', date, { item, condition }]).replace('DZKS9CW', `DZKS9C${code}`);
  const inOrder = [
    dzk(one, 1, 'W', 'A', '2019-12-30'),
    dzk(one, 1, 'W', 'A', '2020-01-02'),
    dzk(one, 1, 'W', 'F', '2019-12-01'),
    dzk(one, 1, 'X', 'A', '2019-11-01'),
    dzk(two, 1, 'W', 'A', '2019-10-01'),
    dzk(one, 2, 'W', 'A', '2019-09-01'),
    dzk(one, 2, 'W', 'A', '2019-09-01'),
  ];
  const { id } = await one.load('depot', inOrder.toReversed(), { asOf: '2020-01-14' });
  const path = `/v1/reports/F-467?batchId=${id}`;
  expect((await api.all(path, 2)).map(({ image, date }) => `${image} ${date}`)).toEqual(inOrder);
  const pages = (await api.get(`${path}&format=text`)).split('\f');
  expect(pages.map((page) => page.match(/DZKS9C/g).length)).toEqual([5, 2]);
  expect(await api.all('/v1/reports/F-467?received=2020-01-01')).toEqual([]);
});

test("the quarterly summary shows reversals apart, in their own quarter and at their adjustment's cost", async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const price = (dollars: number) => api.load('items', `nsn,unit_of_issue,standard_price\n${nsn(700)},EA,${dollars}`);
  const receipt = (date: string): Entry => ['D6A', 5, 'FB230050250009', date, { item: 700 }];
  await price(10);
  await depot.post(FEB, {
    balances: [
      [700, 100, 105],
      [2, 100, 98],
    ],
    depot: [receipt('2025-01-25')],
  });
  await price(12);
  const march = await depot.post(MAR, {
    balances: [
      [700, 110, 105],
      [2, 98, 98],
    ],
    owner: [receipt('2025-02-20')],
  });
  await api.post(`${linePath(march, 700)}/corrections`, { findingId: '1', date: '2025-04-15' });

  const quarter = async (name: string) =>
    (await api.all(`/v1/reports/ICE?quarter=${name}`)).find(({ ric }) => ric === depot.ric);
  expect(await quarter('2025-Q1')).toMatchObject({
    ...{ runs: 2, goalPercent: 99, line: { numerator: 1, denominator: 4 }, corrections: { count: 0 } },
    adjustments: { gains: '50.00', losses: '80.00', gross: '130.00', net: '-30.00' },
  });
  expect(await quarter('2025-Q2')).toMatchObject({
    ...{ runs: 0, location: { percent: null }, adjustments: { gross: '0.00' } },
    corrections: { count: 1, gainsReversed: '50.00', lossesReversed: '60.00', furtherGains: '0.00' },
  });
  expect(await api.get('/v1/reports/ICE?quarter=2025-Q1&format=text')).toMatch(new RegExp(`${depot.ric}.*130\\.00`));
});

test('an item inquiry gives the catalog data, latest balances, past reconciliations and history', async () => {
  const { api } = service;
  const [one, two] = [await Activity.create(api), await Activity.create(api)];
  const issue = (dic: string, date: string): Entry => [dic, 5, 'W25G1U50200001', date, { item: 40 }];
  await one.post(FEB, {
    balances: [[40, 10, 12]],
    owner: [issue('D7A', '2025-01-20')],
    depot: [issue('A5A', '2025-01-22')],
  });
  await one.post(MAR, {
    balances: [
      [40, 12, 12],
      [40, 3, 3, 'F'],
    ],
  });
  await two.preview(APR, { balances: [[40, 7, 8]] });

  const found = await api.get('/v1/items/5305-01-000-0040');
  const places = (list) => list.map(({ ric, cutoff, condition, quantity }) => [ric, cutoff, condition, quantity]);
  expect(found.item).toMatchObject({ name: 'SCREW 40', unitOfIssue: 'EA', standardPrice: '10.00' });
  expect(places(found.balances)).toEqual([
    [one.ric, MAR, 'A', 12],
    [one.ric, MAR, 'F', 3],
    [two.ric, APR, 'A', 7],
  ]);
  expect(places(found.depotBalances)).toEqual([
    [one.ric, MAR, 'A', 12],
    [one.ric, MAR, 'F', 3],
    [two.ric, APR, 'A', 8],
  ]);
  expect(found.reconciliations.map((l) => [l.cutoff, l.condition, l.adjustment])).toEqual([
    [MAR, 'A', 0],
    [MAR, 'F', 0],
    [FEB, 'A', 2],
  ]);

  const history = async (query: string) =>
    (await api.all(`/v1/items/${nsn(40)}/history?${query}`, 1)).map(({ side, dic }) => `${side} ${dic}`);
  expect([await history(''), await history('to=2025-01-21'), await history(`ric=${two.ric}`)]).toEqual([
    ['depot A5A', 'owner D7A'],
    ['owner D7A'],
    [],
  ]);
  expect(await refusal(api, 'GET', `/v1/items/${nsn(4040)}`)).toBe('404 not-found');
});

test('the latest balances are listed by depot, purpose or condition', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  await depot.send(FEB, { balances: [[59, 1, null]] });
  await depot.load(
    'owner-balances',
    `${depot.balancesFile([
      [52, 2, 0],
      [51, 1, 0],
      [51, 3, 0, 'Q'],
    ])}\n${depot.ric},${nsn(53)},D,Q,4`,
    { cutoff: MAR },
  );
  const list = async (query: string) =>
    (await api.all(`/v1/balances?${query}`, 2)).map(
      (b) => `${serialOf(b.nsn)} ${b.purpose}${b.condition} ${b.quantity}`,
    );
  expect(await list(`ric=${depot.ric}`)).toEqual(['51 AA 1', '51 AQ 3', '52 AA 2', '53 DQ 4']);
  expect(await list('condition=Q')).toEqual(['51 AQ 3', '53 DQ 4']);
  expect(await list('purpose=d')).toEqual(['53 DQ 4']);
  expect(await list(`search=${nsn(52)}`)).toEqual(['52 AA 2']);
});

test('a batch too large to sort at once is listed whole and in order', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const held = Array.from({ length: 130_000 }, (_, n) => ({
    ...{ nsn: nsn(1000 + n), purpose: n % 5000 ? 'A' : 'C', condition: n % 9000 ? 'A' : 'P' },
    ...{ quantity: 9_999_999_999 - n, underInventory: n % 3 === 0, unit: '', ric: depot.ric, cutoff: MAR },
  }));
  const rows = held.map((b) =>
    [b.ric, b.nsn, b.purpose, b.condition, b.quantity, b.underInventory].join().toLowerCase(),
  );
  await depot.load('owner-balances', ['ric,nsn,purpose,condition,quantity,under_inventory', ...rows], { cutoff: MAR });
  const list = (query: string) => api.all(`/v1/balances?ric=${depot.ric}${query}`, 1000);
  expect((await list('')).map((b) => b.quantity).join()).toBe(held.map((b) => b.quantity).join());
  expect(await list('&purpose=C')).toEqual(held.filter((b) => b.purpose === 'C'));
  expect(await list('&condition=P')).toEqual(held.filter((b) => b.condition === 'P'));
  const both = held.filter((b) => b.condition === 'P' && b.purpose === 'C');
  expect(await list('&condition=P&purpose=C')).toEqual(both);
});
