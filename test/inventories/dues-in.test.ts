import { describe, expect, test } from 'vitest';
import { DELIVERY, MAY, type Transaction, World } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { sendAndWatch, trySend, watchedWorld } from '../watch/support.ts';

const service = sharedService();
const CONTRACT = DELIVERY[2];

function sendDuesIn(world: World, rows: Record<string, unknown>[], query: object = {}) {
  const usual = { document_number: CONTRACT, line_item: '000100', ric: world.ric, due_quantity: 100 };
  const table = rows.map(({ item = 1, ...row }) => ({ nsn: world.nsn(item as number), ...usual, ...row }));
  return world.api.load('due-ins', JSON.stringify(table), { asOf: '2026-05-13', ...query });
}

describe('F-184', () => {
  test('inquires by stock number, location, document and type', async () => {
    const world = await World.create(service.api);
    const other = await world.neighbour();
    await sendDuesIn(world, [
      { tdic: 'SDS', edd: '27300', var: 'B10', s_date: '00000' },
      { ric: other.ric, document_number: 'SP070026C0777', tdic: 'SPS' },
      { item: 2, document_number: 'SP070026C0777' },
    ]);
    const found = async (query: string) =>
      (await service.api.all(`/v1/reports/F-184?${query}`)).map(({ nsn, ric }) => `${world.itemOf(nsn)} ${ric}`);
    const [here, there, nsn] = [`1 ${world.ric}`, `1 ${other.ric}`, `nsn=${world.nsn(1)}`];
    expect(await found(nsn)).toEqual([here, there]);
    expect([
      await found(`${nsn}&ric=${other.ric}`),
      await found(`${nsn}&type=sd`),
      await found('documentNumber=SP0700-26-C-0777'),
    ]).toEqual([[there], [here], [there, `2 ${world.ric}`]]);
    expect((await service.api.all(`/v1/reports/F-184?${nsn}`))[0]).toMatchObject({
      deliveryDate: '2027-10-27',
      overPercent: 10,
      shipDate: null,
      open: true,
    });
    expect((await service.api.request('GET', `/v1/reports/F-184?ric=${world.ric}`)).status).toBe(400);
  });

  test('shows each due-in once, from the newest file, however often or late the files come', async () => {
    const world = await World.create(service.api);
    const told = async () =>
      (await service.api.all(`/v1/reports/F-184?nsn=${world.nsn(1)}`)).map(
        ({ lineItem, receivedQuantity, dropped }) => `${lineItem} ${receivedQuantity}${dropped ? ' dropped' : ''}`,
      );
    await sendDuesIn(world, [
      { received_quantity: 10 },
      { received_quantity: 10 },
      { line_item: '000200', received_quantity: 0 },
    ]);
    const newest = await sendDuesIn(world, [{ received_quantity: 30 }], { asOf: '2026-05-20' });
    await sendDuesIn(world, [{ received_quantity: 20 }], { asOf: '2026-05-15' });
    await sendDuesIn(world, [{ line_item: '000300', received_quantity: 0 }], { asOf: '2026-05-20', append: true });
    expect(await told()).toEqual(['000100 30', '000200 0 dropped', '000300 0']);
    await service.api.call('DELETE', `/v1/batches/${newest.id}`);
    expect((await told())[0]).toBe('000100 20');
  });
});

describe('203304a(2): a missing receipt', () => {
  async function missing(receipts: Transaction[] = [DELIVERY]) {
    const world = await World.create(service.api);
    for (const [at, receipt] of receipts.entries()) world.depot.post(`04-2${at}`, receipt);
    return { world, run: await world.cycle(MAY) };
  }

  test('shows its due-in, and needs nothing more while it fits the quantity and its variance', async () => {
    const { world, run } = await missing();
    await sendDuesIn(world, [{ received_quantity: 60, variance: '+10' }]);
    expect((await world.line(run)).findings[0].dueIn).toMatchObject({
      allowedQuantity: 110,
      receivedQuantity: 60,
      suspectedDuplicate: false,
      duesIn: [{ documentNumber: CONTRACT }],
    });
    await world.correct(run, '05-20');
    expect((await world.line(run)).findings[0].dueIn).toMatchObject({
      receivedQuantity: 110,
      suspectedDuplicate: false,
    });
  });

  test.for([
    { received_quantity: 61, variance: '+10' },
    { received_quantity: 60, variance: '-10' },
  ])('that would pass them is a suspected duplicate, and needs confirm: %o', async (row) => {
    const { world, run } = await missing();
    await sendDuesIn(world, [row]);
    expect((await world.line(run)).findings[0]).toMatchObject({
      summary: expect.stringContaining('suspected duplicate'),
      dueIn: { suspectedDuplicate: true },
    });
    expect((await world.tryToCorrect(run, '05-20'))?.body).toMatchObject({
      code: 'confirmation-required',
      detail: expect.stringContaining('203304a(2)'),
    });
    const { id } = await service.api.post('/v1/cases', { runId: run.id, nsn: world.nsn(1), condition: 'A' });
    expect((await service.api.post('/v1/cases/bulk', { ids: [id], resolve: { date: '2026-05-20' } })).counts.done).toBe(
      0,
    );
    expect(await world.sent()).toEqual(['D8B 50']);
    await world.correct(run, '05-20', { confirm: true });
  });

  test("is weighed with what the owner's history and our own corrections add to the file", async () => {
    const { world, run } = await missing([DELIVERY, ['D4S', 40, CONTRACT, { lineItem: '0001' }]]);
    await sendDuesIn(world, [{}]);
    await world.owner.send(
      '05-15',
      world.owner.record('05-14', ['D4S', 20, CONTRACT, { lineItem: '0001', line: '1B' }]),
    );
    await world.correct(run, '05-20', { finding: { quantity: 50 } });
    expect((await world.tryToCorrect(run, '05-20', { finding: { quantity: 40 } }))?.body.detail).toContain(
      'has received 70',
    );
  });

  test('203304b(4): is weighed against all the deliveries of its line item', async () => {
    const { world, run } = await missing([['D4S', 50, CONTRACT, { lineItem: '00010A' }]]);
    await sendDuesIn(world, [
      { line_item: '00010B', due_quantity: 30, received_quantity: 10 },
      { line_item: '00010C', due_quantity: 30 },
      { line_item: '00020B' },
    ]);
    expect((await world.line(run)).findings[0].dueIn).toMatchObject({ allowedQuantity: 60, suspectedDuplicate: false });
  });

  test('that a watch would send needs to be acknowledged too', async () => {
    const world = await watchedWorld(service.api, {});
    world.depot.post('05-15', DELIVERY);
    const [item] = (await sendAndWatch(world, '05-25')).listed;
    await sendDuesIn(world, [{ received_quantity: 100 }]);
    expect((await trySend(world, item, '05-25')).body).toMatchObject({
      code: 'warnings-not-acknowledged',
      detail: expect.stringContaining('suspected duplicate'),
    });
  });
});

test('E-024P 5g: in condition L the due-in file chooses the branch, where it can tell', async () => {
  const world = await World.create(service.api, { stock: { '1L': 5 } });
  world.depot.post('04-20', ['D8A', 3, CONTRACT], { line: '1L' });
  const run = await world.cycle(MAY);
  const ways = async () => {
    const steps = (await world.line(run, '1L')).findings[0].steps.join(' ');
    return [steps.includes('D4S') && 'open', steps.includes('condition J') && 'closed'].filter(Boolean).join(' or ');
  };
  const waysWith = async (rows: Record<string, unknown>[], query = {}) => {
    const { id } = await sendDuesIn(world, rows, query);
    const told = await ways();
    await service.api.call('DELETE', `/v1/batches/${id}`);
    return told;
  };
  const another = { document_number: 'SP070026C0002' };
  expect(await ways()).toBe('open or closed');
  expect(await waysWith([{}, { ...another, received_quantity: 100 }])).toBe('open');
  expect(await waysWith([{ received_quantity: 100 }, another])).toBe('closed');
  expect(await waysWith([{ received_quantity: 100, litigation_quantity: 3 }])).toBe('open');
  expect(await waysWith([{ type: 'L', due_quantity: '' }])).toBe('closed');
  expect(await waysWith([{ item: 2 }])).toBe('closed');
  expect(await waysWith([{ item: 2 }], { expectedCount: 2 })).toBe('open or closed');
  expect(await waysWith([{ item: 2 }, { due_quantity: 'many' }])).toBe('open or closed');
  expect(await waysWith([another, { document_number: 'SP070026C0003', received_quantity: 100 }])).toBe(
    'open or closed',
  );
});

test('203402: what was shipped 45 and 55 days ago and not received is listed, with whether the depot has posted it', async () => {
  const world = await World.create(service.api);
  await sendDuesIn(world, [
    { item: 1, ship_date: '2026-04-17', shipped_quantity: 50 },
    { item: 2, ship_date: '2026-04-16', shipped_quantity: 50 },
    { item: 3, ship_date: '2026-04-06', shipped_quantity: 9_999_999, received_quantity: 30 },
    { item: 4, ship_date: '2026-04-06', shipped_quantity: 50, received_quantity: 50 },
    { item: 5, ship_date: '2026-04-07', shipped_quantity: 50 },
    { item: 6 },
  ]);
  await world.depot.send(
    '05-13',
    [2, 5].map((line) => world.depot.record('04-25', DELIVERY, { line })),
  );
  await service.api.load('violations', world.owner.record('04-26', DELIVERY, { line: 5 }), { asOf: '2026-05-13' });
  const listed = await service.api.all(`/v1/reports/awaited-receipts?ric=${world.ric}&asOf=2026-05-31`, 2);
  expect(
    listed.map((due) => [
      world.itemOf(due.nsn),
      due.followUpDue,
      due.awaitedQuantity,
      due.depotQuantity,
      due.depotPostedOn,
      due.violated,
    ]),
  ).toEqual([
    [2, 'first', 50, 50, '2026-04-25', false],
    [3, 'second', 70, 0, null, false],
    [5, 'first', 50, 50, '2026-04-25', true],
  ]);
});

test('a due-in file or a batch of counts, even a short one, neither outdates a run nor warns it', async () => {
  const world = await World.create(service.api, { activity: { accountable: false } });
  await world.sendFiles('2026-05-05');
  const run = await world.preview('2026-05-05');
  await sendDuesIn(world, [{}, { due_quantity: 'many' }], { expectedCount: 9 });
  await service.api.load('counts', `nsn,unit,condition,quantity,cutoff\n${world.nsn(1)},EA,A,1,2026-05-05`, {
    ric: world.ric,
    asOf: '2026-05-06',
    expectedCount: 9,
  });
  expect((await service.api.get(`/v1/runs/${run.id}`)).obstacle).toBeNull();
});
