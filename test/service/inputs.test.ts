import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { reconcileBatches } from '../../src/runs/local.ts';
import type { Json } from '../support/service.ts';
import { Activity, APR, CATALOG, type Entry, FEB, JAN, linePath, MAR, nsn, plus, sharedService } from './support.ts';

const service = sharedService();
const codes = ({ warnings }: Json) => warnings.map(({ code }) => code);
const issue: Entry = ['D7A', 5, 'W25G1U50200100', plus(FEB, -3)];
const cycleOn = async (depot: Activity, cutoff: string, asOf: string) =>
  (await service.api.get(`/v1/calendar?ric=${depot.ric}&from=${cutoff}&to=${cutoff}&asOf=${asOf}`)).items[0];
const withdraw = ({ id }: Json) => service.api.call('DELETE', `/v1/batches/${id}`);
const obstacleOf = async ({ id }: Json) => (await service.api.get(`/v1/runs/${id}`)).obstacle?.code;

test("owner's balances in parts add up everywhere, until a whole file replaces them", async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const send = (rows: string[], query = {}) =>
    depot.load('owner-balances', ['nsn,condition,quantity,ui', ...rows], { cutoff: FEB, ric: depot.ric, ...query });
  const listed = async () => (await api.all(`/v1/balances?ric=${depot.ric}`)).map((b) => `${b.quantity}${b.unit}`);
  const sendFirst = () => send([`${nsn(1)},A,10,Each`, `${nsn(3)},A,x,`]);
  const sendSecond = () => send([`${nsn(2)},A,7,`], { append: true });
  await depot.load('depot', [depot.dzh(FEB, 1, 10), depot.dzh(FEB, 2, 7), depot.dzh(FEB, 3, 1)]);
  const [first, second] = [await sendFirst(), await sendSecond()];
  expect([codes(first), codes(second), await listed()]).toEqual([[], [], ['10EA', '7']]);
  expect([(await sendFirst()).id, (await sendSecond()).id]).toEqual([first.id, second.id]);
  expect((await cycleOn(depot, FEB, FEB)).arrived['owner-balances']).toBe(2);
  expect((await api.get(`/v1/items/${nsn(1)}`)).balances).toContainEqual(expect.objectContaining({ ric: depot.ric }));
  const held = { '1A': 'balanced 0', '2A': 'balanced 0', '3A': 'not-compared held-by-reject' };
  expect(await depot.outcomes(await depot.preview(FEB))).toEqual(held);

  const whole = await send([`${nsn(1)},A,9,1st Battalion`]);
  expect(whole.warnings).toMatchObject([{ code: 'balances-replaced', message: expect.stringContaining('2 rows') }]);
  expect(await listed()).toEqual(['9??']);
  expect(await depot.outcomes(await depot.preview(FEB))).toMatchObject({ '2A': 'adjusted 7', '3A': 'adjusted 1' });
  expect((await sendSecond()).id).not.toBe(second.id);
});

test('a catalog leaves alone what it has no column for', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const load = (columns: string, ...rows: string[]) =>
    api.load('items', [`nsn,ui,${columns}`, ...rows.map((row, at) => `${nsn(701 + at)},EA,${row}`)].join('\n'));
  const item = async (serial: number) => (await api.get(`/v1/items/${nsn(serial)}`)).item;
  await load('price,cost,name,security_code', '10,8,BOLT,S', '10,,NUT,S');
  await load('price', '11', '11');
  expect(await item(701)).toMatchObject({
    name: 'BOLT',
    securityCode: 'S',
    standardPrice: '11.00',
    acquisitionCost: '8.00',
  });
  expect(await item(702)).toMatchObject({ standardPrice: '11.00', acquisitionCost: '11.00' });

  const costs = await load('cost,security_code', 'nine,', '9,');
  const [reject] = await api.all(`/v1/batches/${costs.id}/rejects`);
  await api.post(`/v1/rejects/${reject.id}/reenter`, { record: reject.record.replace('nine', '9') });
  const merged = { name: 'BOLT', securityCode: '', standardPrice: '11.00', acquisitionCost: '9.00' };
  expect(await item(701)).toMatchObject(merged);
  const run = await depot.preview(FEB, { balances: [[701, 1, 2]] });
  expect(await api.get(linePath(run, 701))).toMatchObject({ name: 'BOLT', value: '9.00', item: merged });
});

test('a list of activities leaves alone what it has no column for', async () => {
  const { ric } = await Activity.create(service.api, { name: 'Depot' });
  await service.api.load('activities', `ric,accountable,operator\n${ric},Y,navy`);
  const activities = await service.api.all('/v1/activities');
  expect(activities.find((a) => a.ric === ric)).toMatchObject({ name: 'Depot', dds: true, operator: 'navy' });
});

test('a table without optional columns is already held', async () => {
  const depot = await Activity.create(service.api);
  await depot.load('depot', [
    depot.dzh(FEB, 1, 5, 'A', 1),
    depot.record('depot', ['A5A', 5, issue[2], FEB, { suffix: 'B' }]),
  ]);
  const rows = [
    `${nsn(1)},EA,5,A,${FEB},,`,
    `${nsn(1)},,5,A,${FEB},A5A,${issue[2]}`,
    `${nsn(1)},,6,A,${FEB},A5A,${issue[2]}`,
  ];
  const table = ['nsn,unit,quantity,condition,date,original_dic,document_number', ...rows];
  expect(await depot.load('depot', table, { ric: depot.ric })).toMatchObject({ accepted: 3, alreadyHeld: 2 });
});

test('a batch that failed whole warns until it is sent again for the same day, or withdrawn', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const fail = (asOf: string) =>
    api.load('owner-history', gzipSync(depot.record('owner', issue)).subarray(0, -12), { asOf });
  const warns = async () => codes(await depot.preview(FEB)).includes('failed-batch');
  await depot.send(FEB, { balances: [[1, 5, 5]] });
  const before = await depot.preview(FEB);
  await fail(plus(FEB, -3));
  expect(await obstacleOf(before)).toBe('inputs-changed');
  await depot.ownerHistory([['D7A', 1, 'W25G1U50200200', FEB]], { asOf: FEB });
  expect(await warns()).toBe(true);
  const other = await Activity.create(api);
  await other.ownerHistory([issue], { asOf: plus(FEB, -3) });
  expect(await warns()).toBe(true);
  await depot.ownerHistory([issue], { asOf: plus(FEB, -3) });
  expect(await warns()).toBe(false);
  const again = await fail(plus(FEB, -2));
  expect(await warns()).toBe(true);
  await withdraw(again);
  expect(await warns()).toBe(false);
});

test('a short batch warns, even a depot whose rows were all cut off, until the rest is appended', async () => {
  const [depot, cutOff] = [await Activity.create(service.api), await Activity.create(service.api)];
  await cutOff.send(FEB, { balances: [[1, 5, 5]] });
  expect(codes(await depot.ownerHistory([issue], { expectedCount: 2 }))).toEqual(['batch-short']);
  expect(codes(await cutOff.preview(FEB))).toContain('batch-short');
  await cutOff.ownerHistory([issue], { append: true });
  expect(codes(await cutOff.preview(FEB))).not.toContain('batch-short');
});

test('what a reader assumed is a warning of the run that it bears on', async () => {
  const [depot, other] = [await Activity.create(service.api), await Activity.create(service.api)];
  const rows = ['ric,nsn,condition,quantity', `${depot.ric},12345,A,1`, `${other.ric},${nsn(1)},A,1`];
  const { id, warnings } = await depot.load('owner-balances', rows, { cutoff: FEB });
  expect(Object.keys(warnings[0])).toEqual(['code', 'message']);
  const warned = async (of: Activity) => (await of.preview(FEB, undefined, { scope: 'active' })).warnings;
  expect(await warned(depot)).toContainEqual({
    code: 'short-stock-number',
    message: expect.stringContaining(`batch ${id}`),
  });
  expect(codes({ warnings: await warned(other) })).not.toContain('short-stock-number');
});

describe('a preview', () => {
  const load = (...rows: string[]) =>
    service.api.load('items', ['nsn,ui,price,key_code,replaced_by', ...rows].join('\n'));

  test('is outdated only by a change to an item that it reads', async () => {
    const depot = await Activity.create(service.api);
    await load(`${nsn(601)},EA,1,,`, `${nsn(602)},EA,1,,`);
    await depot.send(FEB, {
      balances: [
        [601, 5, 6],
        [602, 5, null],
      ],
    });
    const run = await depot.preview(FEB, undefined, { scope: 'active' });
    // The same again, an idle item, another depot's item, and a reject of an item that has a row.
    const harmless = await load(`${nsn(601)},EA,1,,`, `${nsn(602)},EA,2,,`, `${nsn(603)},EA,2,,`, `${nsn(601)},EA,x,,`);
    expect(await obstacleOf(run)).toBeUndefined();
    for (const row of [`${nsn(601)},EA,3,,`, `${nsn(602)},EA,1,DR,${nsn(601)}`]) {
      const change = await load(row);
      expect(await obstacleOf(run)).toBe('inputs-changed');
      await withdraw(change);
      expect(await obstacleOf(run)).toBeUndefined();
    }
    await load(`${nsn(601)},EA,4,,`);
    expect(await obstacleOf(run)).toBe('inputs-changed');
    await service.api.post(`/v1/runs/${run.id}/retry`);
    await service.api.settled(`/v1/runs/${run.id}`);
    await withdraw(harmless);
    expect(await service.api.post(`/v1/runs/${run.id}/post`, { acknowledge: true })).toMatchObject({
      status: 'posted',
    });
  });

  test('is outdated by the row, or the reject, of an item that it lacked', async () => {
    const depot = await Activity.create(service.api);
    const run = await depot.preview(FEB, { balances: [[611, 5, 6]] });
    const rejected = await load(`${nsn(611)},EA,x,,`, `${nsn(612)},EA,1,,`);
    expect(await obstacleOf(run)).toBe('inputs-changed');
    await withdraw(rejected);
    expect(await obstacleOf(run)).toBeUndefined();
    await load(`${nsn(611)},EA,1,,`);
    expect(await obstacleOf(run)).toBe('inputs-changed');
  });
});

test('an idle DDS month is not late, unless it is April or the owner shows a movement', async () => {
  const depot = await Activity.create(service.api);
  for (const cutoff of [FEB, MAR, APR]) await depot.send(cutoff, { balances: [[1, 5, null]] });
  await depot.ownerHistory([['D8B', 0, 'SC070050160000', plus(JAN, 2)]]);
  await depot.ownerHistory([['D7A', 5, issue[2], plus(MAR, -3)]]);
  const states = await Promise.all([FEB, MAR, APR].map(async (c) => (await cycleOn(depot, c, plus(c, 16))).state));
  expect(states).toEqual(['ready-to-run', 'late', 'late']);
  expect((await cycleOn(depot, FEB, plus(FEB, 15))).state).toBe('waiting');
});

test('the last posted run is the one with the latest cutoff', async () => {
  const { api } = service;
  const depot = await Activity.create(api, { dds: false });
  const march = await depot.preview(MAR, { balances: [[1, 5, 5]] });
  await depot.post(FEB, { balances: [[1, 5, 5]] });
  await api.post(`/v1/runs/${march.id}/retry`);
  await api.settled(`/v1/runs/${march.id}`);
  await api.post(`/v1/runs/${march.id}/post`, { acknowledge: true });
  expect(await api.all(`/v1/reports/F-203A?ric=${depot.ric}`)).toEqual([]);
  const [next] = await api.all(`/v1/calendar?ric=${depot.ric}&from=${APR}&to=2025-12-31`);
  expect(next.cutoff).toBe('2025-06-10');
});

test.each([
  ['violations', 'adjusted'],
  ['owner-history', 'not-compared'],
] as const)('a reject in %s leaves its line %s, in the service and in a local run', async (kind, outcome) => {
  const depot = await Activity.create(service.api);
  const source = [
    depot.record('owner', [issue[0], 1, issue[2], issue[3], { item: 2 }]),
    depot.record('depot', issue),
  ].join('\n');
  await depot.load(kind, source);
  const run = await depot.preview(FEB, { balances: [[1, 5, 6]] });
  const local = await reconcileBatches({
    owner: 'S9C',
    request: { ...depot.request(FEB), scope: 'full' },
    batches: [
      { kind: 'activities', source: `ric,accountable,operator,dds\n${depot.ric},Y,dla,Y` },
      { kind: 'items', source: CATALOG },
      { kind: 'owner-balances', source: depot.balancesFile([[1, 5, 6]]) },
      { kind: 'depot', source: depot.dzh(FEB, 1, 6) },
      { kind, source },
    ],
  });
  expect([local.lines[0].outcome, (await service.api.get(linePath(run))).outcome]).toEqual([outcome, outcome]);
});
