import { describe, expect, onTestFinished, test } from 'vitest';
import { brief, ISSUE, JULY, JUNE, plus } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { query } from '../support/postgres.ts';
import { until } from '../support/service.ts';
import { ASKED, BALANCES, COUNTED, Counting, CUTOFF } from './support.ts';

const service = sharedService();
const create = (setting = {}) => Counting.create(service.api, setting);
const [JUNE_2, JULY_7] = [plus(JUNE, -7), plus(JULY, -7)];
const documentOf = ({ image }) => image.slice(29, 43);

describe('207601g', () => {
  test('the count less the cutoff balance is a D8A or a D9A, and a D8A of 0 where they agree', async () => {
    const depot = await create({ stock: { 1: 100, '1B': 7, '1F': 5 } });
    const inventory = await depot.request(1, { spot: true });
    await depot.count({ 1: 90, '1B': 7, '1F': 8 });
    expect(await depot.world.sent()).toEqual([]);
    const posted = await depot.act(inventory, 'post', { date: COUNTED });
    expect(posted).toMatchObject({ status: 'posted', closedOn: COUNTED, value: '130.00' });
    const image = (dic, quantity, condition, serial) =>
      `${dic}S9CE${depot.world.nsn(1)}  EA${quantity}SC07006140${serial}${' '.repeat(23)}${depot.ric}A${condition} 142     `;
    const serial = (at) => documentOf(posted.records[at]).slice(-4);
    expect(posted.records.map((record) => record.image)).toEqual([
      image('D9A', '00010', 'A', serial(0)),
      image('D8A', '00000', 'B', '0000'),
      image('D8A', '00003', 'F', serial(2)),
    ]);
    expect(serial(0)).not.toBe(serial(2));

    await Promise.all([depot.post(inventory), depot.post(inventory, '05-23')]);
    const feed = (await service.api.all('/v1/feed', 2)).filter(
      ({ inventoryId, to }) => inventoryId === inventory.id && to === 'owner',
    );
    expect(feed.map((record) => `${record.source} ${brief(record)}`)).toEqual([
      'inventory D9A 10',
      'inventory D8A 0',
      'inventory D8A 3',
    ]);
  });

  test('a loss leaves no purpose below 0, and what it takes beyond the stock on hand is offset', async () => {
    const depot = await create();
    const inventory = await depot.request();
    await depot.owner.send('05-22', depot.owner.record('05-21', ISSUE));
    await depot.count({ 1: 10 });
    expect([await depot.warnings(inventory), await depot.post(inventory)]).toEqual([
      ['loss-above-on-hand'],
      ['D9A 70', 'D8A 20', 'D9A 20'],
    ]);
  });

  test("no document number is also a run's, though the two have one cutoff", async () => {
    const [first, second] = [await create(), await create({ balances: false, stock: { 1: 5 } })];
    const inventory = await first.request(1, { cutoff: JUNE_2 });
    await first.count({ 1: 99 }, { cutoff: JUNE_2, asOf: '06-03' });
    await first.post(inventory, '06-03');
    second.world.depot.drift('05-10', -5);
    await second.world.cycle(JUNE_2);
    const documents = [...(await first.world.feed()), ...(await second.world.feed())].map(documentOf);
    expect([documents.map((each) => each.slice(0, 10)), new Set(documents).size]).toEqual([
      ['SC07006153', 'SC07006153'],
      2,
    ]);
  });

  test('a difference in condition L is researched, and not posted', async () => {
    const depot = await create({ stock: { 1: 100, '1L': 5 } });
    const inventory = await depot.request();
    await depot.count({ 1: 100, '1L': 4 });
    expect(await depot.post(inventory)).toEqual(['D8A 0']);
    expect(await service.api.all(`/v1/cases?inventoryId=${inventory.id}`)).toMatchObject([
      { condition: 'L', adjustment: -1 },
    ]);
    expect(await depot.report('F-16', 'format=text')).toContain('NO ADJUSTMENT ON LITIGATION');
  });
});

test('207601i: an adjustment that meets the criteria gets a case, which can be worked on and closed', async () => {
  const { api } = service;
  const depot = await create({ stock: { 1: 5000, 2: 5000 } });
  const [large, small] = [await depot.request(1), await depot.request(2)];
  await depot.count({ 1: 3000, 2: 4999 });
  for (const each of [large, small]) await depot.post(each);
  const [found, ...others] = await api.all(`/v1/cases?ric=${depot.ric}`);
  expect([found, others]).toMatchObject([
    {
      inventoryId: large.id,
      runId: 0,
      adjustment: -2000,
      value: '20000.00',
      mandatory: true,
      held: false,
      due: '2026-07-06',
    },
    [],
  ]);
  expect((await depot.get(large)).caseIds).toEqual([found.id]);
  expect(await api.post(`/v1/cases/${found.id}/questions`, { text: 'Was the annex counted?' })).toMatchObject({
    inventoryId: large.id,
  });
  expect((await api.post('/v1/cases/bulk', { ids: [found.id], resolve: {} })).items).toMatchObject([
    { problem: { code: 'nothing-to-correct' } },
  ]);
  await api.call('PATCH', `/v1/cases/${found.id}`, { status: 'closed', errorClass: 'theft', reason: 'Reported.' });
  expect((await depot.report('error-classes')).items).toMatchObject([{ errorClass: 'theft', closed: 1 }]);
});

test('207601k: what was posted is kept: its counts cannot be withdrawn, and the database refuses to change it', async () => {
  const depot = await create();
  const inventory = await depot.request();
  const batch = await depot.count({ 1: 90 });
  await depot.post(inventory);
  expect((await service.api.request('DELETE', `/v1/batches/${batch.id}`)).body.code).toBe('batch-in-use');
  await depot.owner.send('05-25', depot.owner.record('05-15', ISSUE));
  await depot.count({ 1: 5 }, { asOf: '05-25' });
  expect(await depot.state(inventory, '12-31')).toBe('posted: A 100 90 -10');
  await expect(
    query(service.databaseUrl, `update inventories set cutoff = '2026-01-01' where id = ${inventory.id}`),
  ).rejects.toThrow('never changes');
});

describe('from a Type I error', () => {
  /** The owner has $500 that the depot lacks. The run asks for an inventory as of 16 May, and the depot finds nothing. */
  async function counted(habits = {}) {
    const depot = await create({ balances: false, stock: { 1: 50 }, habits });
    const { world } = depot;
    world.depot.drift('04-20', -50);
    const run = await world.cycle(BALANCES);
    const [inventory] = await depot.list('05-07');
    await depot.count({ 1: 0 }, { cutoff: '05-16', asOf: '05-18' });
    const statuses = async () =>
      (await service.api.all(`/v1/follow-ups?ric=${depot.ric}&asOf=${JUNE_2}`)).map(
        ({ kind, status }) => `${kind} ${status}`,
      );
    return { depot, world, run, inventory, statuses };
  }

  test.for([
    ['at once', {}],
    ['and leaves it out of its history', { shows: false }],
    ['with no posting date', { postingDate: false }],
  ])('the D9A lifts the freeze, and the next run balances when the owner applies it %s', async ([, habits]) => {
    const { depot, world, run, inventory, statuses } = await counted(habits);
    expect(await depot.get(inventory)).toMatchObject({
      source: 'run',
      runId: run.id,
      code: 'A',
      freezeId: expect.any(Number),
    });
    expect(await statuses()).toEqual(['inventory open', 'freeze open']);
    expect(await depot.post(inventory, '05-19')).toEqual(['D9A 50']);
    expect(await statuses()).toEqual(['inventory closed', 'freeze closed']);
    await world.owner.pull('05-20');
    const next = await world.cycle(JUNE_2);
    expect([await world.outcomes(next), await world.sent(), await world.outstanding(), world.owner.balance(1)]).toEqual(
      [{}, ['D9A 50'], [], 0],
    );
  });

  test('a D9A that the owner has not applied is carried, listed as outstanding, and can be sent again', async () => {
    const { depot, world, inventory } = await counted();
    await depot.post(inventory, '05-19');
    await world.owner.pull('05-20', { times: 0 });
    expect(await world.outcomes(await world.cycle(JUNE_2))).toEqual({ '1A': 'balanced, carried -50' });
    const [outstanding] = await world.outstanding();
    expect(outstanding).toMatchObject({ source: 'inventory', inventoryId: inventory.id, runId: 0, dic: 'D9A' });
    await service.api.post(`/v1/outstanding/${outstanding.id}/resend`, { reason: 'Lost.', date: '2026-06-10' });
    await world.owner.pull('06-11');
    expect([await world.outcomes(await world.cycle(JULY_7)), world.owner.balance(1)]).toEqual([{}, 0]);
  });

  test('a D9A that the owner keys under its own number is not carried', async () => {
    const { depot, world, inventory } = await counted();
    await depot.post(inventory, '05-19');
    await world.owner.pull('05-20', { times: 0 });
    world.owner.post('05-20', ['D9A', 50, 'OWNERS61400001']);
    expect([await world.outcomes(await world.cycle(JUNE_2)), await world.outstanding()]).toEqual([{}, []]);
  });

  test("the owner's own D9A closes the inventory, so that ours is never sent too", async () => {
    const { depot, inventory, statuses } = await counted();
    await depot.owner.send('05-19', depot.owner.record('05-19', ['D9A', 50, 'OWNERS61390001']));
    expect([await depot.refusal(inventory, 'post', { date: '2026-05-20' }), await statuses()]).toEqual([
      '409 not-open',
      ['inventory closed', 'freeze closed'],
    ]);
  });

  test("withdrawing the owner's history does not freeze again what posting has lifted", async () => {
    const { depot, world, inventory, statuses } = await counted();
    await depot.post(inventory, '05-19');
    await world.owner.pull('05-19');
    await service.api.call('DELETE', `/v1/batches/${(await world.owner.sendHistory('05-20')).id}`);
    expect(await statuses()).toEqual(['inventory closed', 'freeze closed']);
  });
});

test('a run of an earlier cutoff does not drop what a count has found since, and its preview must be run again', async () => {
  const depot = await create({ balances: false });
  const { world } = depot;
  await world.sendFiles(BALANCES);
  const inventory = await depot.request(2);
  const preview = await world.preview(BALANCES, { on: '05-25' });
  await depot.count({ 2: 5 });
  expect(await depot.post(inventory)).toEqual(['D8A 5']);
  expect((await service.api.get(`/v1/runs/${preview.id}`)).obstacle.code).toBe('inputs-changed');
  await world.post(preview);
  expect([(await world.outcomes(preview))['2A'], await world.sent()]).toEqual([
    'discrepant under-inventory, carried 5',
    ['D8A 5'],
  ]);
});

test.for([
  ['has applied', { times: 1 }],
  ['has applied, and does not show', { shows: false }],
  ['has not applied', { times: 0 }],
])('207104c: a recount adjusts only what is left, when the owner %s the first adjustment', async ([, habits]) => {
  const depot = await create({ habits });
  const first = await depot.request();
  await depot.count({ 1: 80 });
  await depot.post(first);
  const second = await depot.act(first, 'recount', { date: COUNTED });
  expect(second).toMatchObject({ recountOf: first.id, cutoff: '2026-06-01', status: 'open' });
  await depot.owner.pull('05-23');
  await depot.owner.sendHistory('06-02');
  await depot.count({ 1: 85 }, { cutoff: '06-01', asOf: '06-02' });
  expect([await depot.state(second), (await depot.get(first)).nextId]).toEqual(['counted: A 80 85 5', second.id]);
});

describe('with controls on', () => {
  async function withControls(approvalValue: number) {
    await service.api.call('PUT', '/v1/controls', { approvalValue });
    onTestFinished(() => service.api.call('PUT', '/v1/controls', { approvalValue: null }));
    return Promise.all(['First', 'Second'].map((name) => service.api.asPerson(name, 'monitor')));
  }

  test('an adjustment above the limit needs a second person, for exactly what was shown', async () => {
    const [first, second] = await withControls(50);
    const depot = await create();
    const inventory = await depot.request();
    await depot.count({ 1: 60 });
    const ask = async () =>
      (await first.request('POST', `/v1/inventories/${inventory.id}/post`, { date: COUNTED })).body;
    const { approvalId } = await ask();
    expect((await first.request('POST', `/v1/approvals/${approvalId}/approve`)).body.code).toBe('same-person');
    expect(await second.post(`/v1/approvals/${approvalId}/approve`)).toMatchObject({
      action: 'adjust',
      inventoryId: inventory.id,
      value: '400.00',
    });

    await depot.owner.send('05-22', depot.owner.record('05-15', ISSUE));
    const again = await ask();
    expect([again.code, again.approvalId === approvalId, await depot.world.sent()]).toEqual([
      'approval-required',
      false,
      [],
    ]);
    await second.post(`/v1/approvals/${again.approvalId}/approve`);
    expect(await first.post(`/v1/approvals/${again.approvalId}/carry-out`)).toMatchObject({ status: 'used' });
    expect(await depot.world.sent()).toEqual(['D9A 10']);
  });

  test('a released count needs one whatever its value, and not the one who released it', async () => {
    const [first, second] = await withControls(1_000_000);
    const depot = await create({ stock: { 1: 100, 2: 100 } });
    const [held, plain] = [await depot.request(1), await depot.request(2)];
    await depot.count({ 1: 9 }, { unit: 'DZ' });
    await depot.count({ 2: 99 });
    await second.post(`/v1/inventories/${held.id}/release`, { condition: 'A', quantity: 108, reason: 'Nine dozen.' });
    const body = { ric: depot.ric, date: COUNTED, acknowledge: true };
    expect(await first.post('/v1/inventories/post', body)).toEqual({ posted: 1, awaitingApproval: 1, left: 0 });
    const [approval] = await first.all(`/v1/approvals?subject=inventories/${held.id}`);
    expect((await second.request('POST', `/v1/approvals/${approval.id}/approve`)).body.code).toBe('same-person');
    await depot.act(held, 'cancel', { date: COUNTED });
    expect([
      (await first.all(`/v1/approvals?subject=inventories/${held.id}`))[0].status,
      (await depot.get(plain)).status,
    ]).toEqual(['lapsed', 'posted']);
  });
});

test('more than a thousand are reviewed by a worker, and posted together exactly once', async () => {
  const { api } = service;
  const depot = await create({ balances: false });
  const { ric } = depot;
  const nsns = Array.from({ length: 1500 }, (_, at) => `5310${String(at).padStart(9, '0')}`);
  const table = (header: string, row: (nsn: string, at: number) => string) => [header, ...nsns.map(row)].join('\n');
  await api.load(
    'items',
    table('nsn,unit,price,security_code', (nsn) => `${nsn},EA,1.00,Q`),
  );
  await api.load(
    'owner-balances',
    table('nsn,condition,quantity', (nsn) => `${nsn},A,10`),
    { ric, cutoff: BALANCES },
  );
  await api.post('/v1/inventory-schedules', { ric, date: ASKED, cutoff: CUTOFF });
  await api.load(
    'counts',
    table('nsn,unit,condition,quantity,cutoff', (nsn, at) => `${nsn},EA,A,${at % 3 ? 10 : 9},${CUTOFF}`),
    { ric, asOf: COUNTED },
  );
  const [one] = await api.all(`/v1/inventories?ric=${ric}&nsn=${nsns[0]}`);
  expect(await depot.state(one)).toBe('counted: A 10 9 -1');
  const totals = () => api.get(`/v1/inventories/totals?ric=${ric}&asOf=${COUNTED}`);
  await until('the review', async () => !(await totals()).reviewing);
  expect((await totals()).counts).toMatchObject({ counted: 1500, open: 0 });

  const post = () => api.post('/v1/inventories/post', { ric, date: COUNTED, acknowledge: true });
  expect((await Promise.all([post(), post()])).reduce((all, { posted }) => all + posted, 0)).toBe(1500);
  const losses = await depot.world.feed();
  expect([losses.length, new Set(losses.map(documentOf)).size, (await depot.toDepot()).length]).toEqual([
    500, 500, 1500,
  ]);
});
