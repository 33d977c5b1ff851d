import { beforeAll, expect, test } from 'vitest';
import { ACTIVITIES, World } from '../../src/simulator/index.ts';
import type { Json } from '../support/service.ts';
import { Activity, FEB, linePath, MAR, plus, refusal, send, sharedService } from './support.ts';

const service = sharedService();
let path: string;
let lines: Json[];

beforeAll(async () => {
  const world = new World({ seed: 3, start: '2025-01-01', stockNumbers: 120, activities: [ACTIVITIES.quarterly] });
  const { batches, request } = world.depots[0].next({ faultRate: 0.3, itemErrors: 10, litigation: true });
  await send(service.api, [...world.reference, ...batches]);
  path = `/v1/runs/${(await service.api.run(request)).id}`;
  lines = (await service.api.get(`${path}/lines?limit=1000`)).items;
});

test('every filter, in every order and page size, gives what the whole list holds', async () => {
  const { nsn } = lines[7];
  const filters = {
    '': () => true,
    'outcome=balanced': (l) => l.outcome === 'balanced',
    [`nsn=${nsn}`]: (l) => l.nsn === nsn,
    [`search=${nsn.slice(0, 2)}`]: (l) => l.nsn.startsWith(nsn.slice(0, 2)),
  };
  const valued = {
    'outcome=adjusted': (l) => l.outcome === 'adjusted',
    'error=IV': (l) => l.errors.includes('IV'),
    'report=F-024D-2': (l) => l.reports.includes('F-024D-2'),
    'report=F-024F&error=IV&outcome=adjusted': (l) =>
      l.reports.includes('F-024F') && l.errors.includes('IV') && l.outcome === 'adjusted',
  };
  for (const [query, keeps] of Object.entries({ ...filters, ...valued })) {
    const kept = lines.filter(keeps);
    const byValue = kept.toSorted((a, b) => a.value - b.value);
    const orders = {
      nsn: kept,
      '-nsn': kept.toReversed(),
      ...(query in valued && { value: byValue, '-value': byValue.toReversed() }),
    };
    expect(kept.length, query).toBeGreaterThan(0);
    for (const [sort, expected] of Object.entries(orders))
      expect(
        await service.api.all(`${path}/lines?sort=${sort}&${query}`, Math.ceil(kept.length / 4)),
        `${query} ${sort}`,
      ).toEqual(expected);
  }
  expect(await refusal(service.api, 'GET', `${path}/lines?cursor=nonsense`)).toBe('400 invalid-cursor');
  expect(await refusal(service.api, 'GET', `${path}/lines?limit=1001`)).toBe('400 invalid-request');
});

test('the reports and the outbound records agree with the lines, in pages and as text', async () => {
  const { api } = service;
  for (const name of ['F-024D-1', 'F-024D-2', 'F-024F', 'F-024G'])
    expect(await api.all(`${path}/reports/${name}`, 5)).toEqual(lines.filter((line) => line.reports.includes(name)));
  const sent = await api.all(`${path}/transactions`, 17);
  expect(await api.get(`${path}/transactions?format=text`)).toBe(sent.map(({ image }) => `${image}\n`).join(''));
  const listed = await api.all(`${path}/reports/F-024A`, 9);
  expect(listed.filter(({ to }) => to !== 'none')).toEqual(sent.filter(({ quantity }) => quantity !== 0));
  expect(await api.get(`${path}/reports/F-024E?format=text`)).toContain('PREVIEW');
});

test("every line's drill-down arrives at that line's adjustment and findings", async () => {
  for (const line of lines.filter(({ outcome }) => ['adjusted', 'infloat', 'litigation'].includes(outcome))) {
    const found = await service.api.get(`${path}/lines/${line.nsn}/${line.condition}?refresh=true`);
    expect(found).toMatchObject({ ...line, findingsChanged: false });
    expect(found.arithmetic.depot.working - found.arithmetic.owner.working).toBe(line.adjustment);
  }
});

test('the drill-down shows the arithmetic and each record with its partner, for a balanced line too', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const run = await depot.preview(FEB, {
    balances: [
      [1, 93, 140],
      [2, 45, 45],
    ],
    owner: [
      ['D7A', 5, 'W25G1U50200001', '2025-01-20'],
      ['D7A', 2, 'W25G1U50410300', FEB],
      ['D7A', 5, 'W25G1U50200700', '2025-01-20', { item: 2 }],
    ],
    depot: [
      ['A5A', 5, 'W25G1U50200001', '2025-01-22'],
      ['D6A', 45, 'FB230050250009', '2025-01-25'],
      ['A5A', 5, 'W25G1U50200700', '2025-01-21', { item: 2 }],
      ['A5A', 1, 'W25G1U50430500', plus(FEB, 1)],
    ],
  });
  const { arithmetic, history, records } = await api.get(linePath(run));
  expect(arithmetic).toMatchObject({
    owner: { balance: 93, backedOut: -2, working: 95 },
    depot: { balance: 140, backedOut: 0, working: 140 },
    adjustment: 45,
  });
  expect(history.owner).toMatchObject([
    { status: 'matched', partner: history.depot[0].id },
    { status: 'infloat', partner: null },
  ]);
  expect(history.depot).toMatchObject([
    { status: 'matched', partner: history.owner[0].id },
    { status: 'unmatched', effect: 45 },
    { status: 'after-cutoff' },
  ]);
  expect(records).toMatchObject([{ dic: 'D8B', quantity: 45 }]);

  const balanced = await api.get(linePath(run, 2));
  expect(balanced).toMatchObject({
    outcome: 'balanced',
    findings: [],
    arithmetic: { historiesCompared: false, adjustment: 0 },
  });
  expect(balanced.history.owner).toMatchObject([{ partner: balanced.history.depot[0].id }]);
  expect(await refusal(api, 'GET', linePath(run, 2, 'F'))).toBe('404 not-found');
});

test('accuracy counts posted runs only, and its roll-ups are weighted', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  await depot.post(FEB, {
    balances: [
      [1, 10, 20],
      [2, 10, 10],
    ],
  });
  await depot.preview(MAR, {
    balances: Array.from({ length: 8 }, (_, at) => (at === 0 ? [1, 20, 20] : [at + 1, 10, 10])),
  });
  const read = (query = '') => api.get(`/v1/accuracy?ric=${depot.ric}${query}`);
  expect((await read()).items).toHaveLength(1);
  await depot.post(MAR);

  const { items, activities, total } = await read();
  expect(items.map(({ cutoff, line, goalPercent }) => [cutoff, line.percent, goalPercent])).toEqual([
    [FEB, 50, 99],
    [MAR, 100, 99],
  ]);
  expect(total).toMatchObject({
    line: { numerator: 9, denominator: 10, percent: 90 },
    unit: { numerator: 110, denominator: 120, percent: 91.6 },
    value: { numerator: '1100.00', denominator: '1200.00', percent: 91.6 },
    location: { numerator: 10, denominator: 10, percent: 100 },
  });
  expect(activities).toMatchObject([{ ric: depot.ric, runs: 2, ...total }]);
  expect((await read(`&from=${MAR}`)).total.line.denominator).toBe(8);
  expect((await read('&to=2025-01-31')).total).toMatchObject({ line: null, location: { percent: null } });
});
