import { describe, expect, test } from 'vitest';
import { ISSUE } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { ASKED, Counting, CUTOFF } from './support.ts';

const service = sharedService();
const create = (setting = {}) => Counting.create(service.api, setting);
const codeOf = ({ status, body }) => `${status} ${body.code}`;

describe('207402a, b', () => {
  test('a request sends the depot a DJA of type C for all conditions', async () => {
    const depot = await create();
    const { id, ...asked } = await depot.request();
    expect(asked).toMatchObject({
      status: 'open',
      type: 'C',
      source: 'monitor',
      lapsesAfter: '2026-06-09',
      name: 'SCREW',
    });
    const [dja, ...rest] = await depot.toDepot();
    expect([dja, rest]).toMatchObject([{ dic: 'DJA', source: 'inventory', inventoryId: id, runId: 0 }, []]);
    expect(dja.image).toBe(`DJA${depot.ric}C${depot.world.nsn(1)}  EA${' '.repeat(36)}6140  S9C   6128    `);
  });

  test('one condition makes it type D, and a spot inventory is E or F', async () => {
    const depot = await create();
    await depot.request(1, { condition: 'f' });
    await depot.request(2, { spot: true });
    await depot.request(3, { spot: true, condition: 'A' });
    expect((await depot.toDepot()).map(({ image }) => image[6] + image[70])).toEqual(['DF', 'E ', 'FA']);
  });

  test('the cutoff is at least ten days after the request', async () => {
    const depot = await create();
    expect(codeOf(await depot.tryToRequest(1, { cutoff: '2026-05-17' }))).toBe('422 invalid-dates');
    expect(await depot.request(1, { cutoff: '2026-05-18' })).toMatchObject({ cutoff: '2026-05-18' });
    expect(await depot.request(2, { cutoff: undefined })).toMatchObject({ cutoff: '2026-05-18' });
  });

  test("a DDS depot's DJA of type D or F leaves the cutoff blank", async () => {
    const depot = await create({ activity: { operator: 'dla', dds: true } });
    await depot.request(1, { condition: 'A' });
    await depot.request(2);
    expect((await depot.toDepot()).map(({ image }) => image.slice(60, 64))).toEqual(['    ', '6140']);
  });

  test("the DJA keeps to the activity's own positions", async () => {
    const depot = await create({ activity: { layouts: { dja: { cutoff: [41, 44], managementCode: [71, 71] } } } });
    await depot.request();
    expect((await depot.toDepot())[0].image.slice(40, 44)).toBe('6140');
  });
});

test('207402c: a request that fails the validity check is refused by its cause, and sends nothing', async () => {
  const depot = await create();
  await depot.world.sendItems({ 2: { key_code: 'DX' } });
  const answers = [
    await depot.tryToRequest(41),
    await depot.tryToRequest(2),
    await depot.tryToRequest(1, { condition: 'H' }),
    await depot.tryToRequest(1, { condition: 'Z' }),
    await depot.tryToRequest(1, { ric: 'ZZZ' }),
  ];
  expect(answers.map(({ status, body }) => `${status} ${body.detail}`)).toEqual([
    expect.stringMatching(/^422 .*not in the catalog/),
    expect.stringMatching(/^422 .*deleted/),
    expect.stringMatching(/^422 .*H and K/),
    expect.stringMatching(/^422 .*not a condition/),
    expect.stringMatching(/^422 .*not a known activity/),
  ]);
  expect(await depot.toDepot()).toEqual([]);
});

test('207104d: an item that is under inventory gets no second one, even from two requests at once', async () => {
  const depot = await create();
  const answers = await Promise.all([depot.tryToRequest(), depot.tryToRequest(1, { condition: 'A' })]);
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409]);
  expect(codeOf(await depot.tryToRequest(1, { date: '2026-06-09', cutoff: '2026-06-20' }))).toBe('409 under-inventory');
  await depot.request(1, { date: '2026-06-10', cutoff: '2026-06-20' });
  expect((await depot.list('06-10')).map(({ status }) => status)).toEqual(['lapsed', 'open']);
});

describe('207402e: the cutoff balance', () => {
  test('leaves out purpose L and conditions H and K', async () => {
    const depot = await create({ balances: false });
    const rows = ['A,A,60', 'A,B,40', 'A,L,7', 'F,A,5', 'H,A,9', 'K,A,9'].map((row) => `${depot.world.nsn(1)},${row}`);
    await service.api.load('owner-balances', ['nsn,condition,purpose,quantity', ...rows].join('\n'), {
      cutoff: CUTOFF,
      ric: depot.ric,
    });
    expect(await depot.state(await depot.request())).toBe('open: A 100 ?, F 5 ?');
  });

  test('is the balances loaded for that day, or else the latest earlier ones rolled forward', async () => {
    const depot = await create();
    const inventory = await depot.request();
    depot.owner.post('05-05', ISSUE, { inHistory: true, line: 2 });
    depot.owner.post('05-20', ISSUE);
    depot.owner.post('05-21', ['D7A', 1, 'W1234561410001']);
    await depot.owner.sendHistory('05-21');
    await depot.owner.sendBalances('05-21');
    expect((await depot.get(inventory)).lines).toMatchObject([
      { cutoffQuantity: 70, working: { balance: 100, history: -30 } },
    ]);
    await depot.owner.sendBalances(CUTOFF, { misstate: { 1: 71 } });
    expect(await depot.get(inventory)).toMatchObject({ balancesOf: CUTOFF, lines: [{ cutoffQuantity: 71 }] });
  });

  test('207103k, l: moves with a later posting that is dated by the cutoff, and never below 0', async () => {
    const depot = await create({ stock: { 1: 100, 2: 10 }, activity: { operator: 'dla' } });
    const [first, second] = [await depot.request(1), await depot.request(2, { condition: 'A' })];
    await depot.owner.sendBalances(CUTOFF);
    depot.owner.post('05-23', ['D4S', 20, 'SP070026C0001', { offLoaded: '05-20' }]);
    depot.owner.post('05-23', ['D4S', 500, 'SP070026C0002', { offLoaded: '05-21' }]);
    depot.owner.post('05-23', ISSUE, { offLoaded: '05-19', line: 2 });
    await depot.owner.sendHistory('05-23');
    expect([await depot.state(first), await depot.state(second)]).toEqual(['open: A 120 ?', 'open: A 0 ?']);
  });

  test("207103k: a Service's depot may have left out a receipt that reached the owner later than the next day", async () => {
    const depot = await create({ stock: { 1: 100, 2: 100, 3: 100 } });
    const asked = [await depot.request(1), await depot.request(2), await depot.request(3)];
    for (const line of [1, 2, 3]) depot.owner.post('05-22', ['D4S', 20, 'SP070026C0001', { offLoaded: '05-19', line }]);
    await depot.owner.sendHistory('05-22');
    await depot.count({ 1: 120, 2: 100, 3: 95 });
    expect(
      await Promise.all(asked.map(async (each) => `${await depot.state(each)} ${await depot.warnings(each)}`)),
    ).toEqual([
      'counted: A 120 120 0 ',
      'counted: A 100 100 0 receipt-redated',
      'counted: A 120 95 -25 receipt-in-doubt',
    ]);
  });

  test('is not moved to a gain by a receipt with no posting date that the balances may lack', async () => {
    const depot = await create({ balances: false });
    const inventory = await depot.request();
    await depot.owner.sendBalances(CUTOFF);
    depot.owner.post('05-21', ['D4S', 20, 'SP070026C0001', { offLoaded: '05-19', postingDate: false }]);
    await depot.owner.sendHistory('05-22');
    await depot.count({ 1: 120 });
    expect(await depot.state(inventory)).toBe('counted: A 120 120 0');
  });

  test('is not kept for a DDS or accountable depot', async () => {
    for (const activity of [{ dds: true, operator: 'dla' }, { accountable: true }]) {
      const depot = await create({ activity });
      const inventory = await depot.request();
      expect([await depot.state(inventory), await depot.refusal(inventory, 'post', { date: CUTOFF })]).toEqual([
        'open:',
        '409 counts-by-itself',
      ]);
    }
  });
});

describe('207103n(1): a CKE', () => {
  test('tells a DLA depot outside the DDS each cutoff balance, once, when the history has reached the cutoff', async () => {
    const depot = await create({ stock: { 1: 100, '1F': 5 }, activity: { operator: 'dla' } });
    await depot.request(1);
    await depot.request(2);
    const notices = async () => (await depot.toDepot()).filter(({ dic }) => dic === 'CKE').map(({ image }) => image);
    depot.owner.post('05-15', ISSUE);
    await depot.owner.sendHistory('05-19');
    expect(await notices()).toEqual([]);
    depot.owner.post('05-20', ['D7A', 1, 'W1234561400001']);
    await depot.owner.sendHistory('05-20');
    await depot.owner.sendBalances(CUTOFF);
    const image = (item, quantity, condition) =>
      `CKE${depot.ric}C${depot.world.nsn(item)}  EA${quantity}${' '.repeat(26)}6140  S9C ${condition}`.padEnd(80);
    expect(await notices()).toEqual([
      image(1, '0000000069', 'A'),
      image(1, '0000000005', 'F'),
      image(2, '0000000000', ' '),
    ]);
  });

  test.for([{ operator: 'air-force' }, { operator: 'dla', dds: true }])('does not go to %o', async (activity) => {
    const depot = await create({ activity });
    await depot.request();
    await depot.owner.sendBalances(CUTOFF);
    expect((await depot.toDepot()).map(({ dic }) => dic)).toEqual(['DJA']);
  });
});

describe("a depot's notice", () => {
  test('207401a: a DJB opens an inventory, once however often it is sent, and nothing goes back', async () => {
    const depot = await create();
    const notice = depot.record('DJB', 1, { inventoryType: 'A' });
    await depot.send([notice, notice], '05-12');
    expect((await depot.send([notice], '05-13')).warnings).toEqual([]);
    expect(await depot.list()).toMatchObject([
      {
        source: 'depot',
        type: 'A',
        cutoff: CUTOFF,
        lapsesAfter: '2026-06-24',
        unitOfIssue: 'EA',
        lines: [{ cutoffQuantity: 100 }],
      },
    ]);
    expect(await depot.toDepot()).toEqual([]);
  });

  test.for(['navy', 'air-force'])('207402g: types A and B from the %s become C, with 35 days', async (operator) => {
    const depot = await create({ activity: { operator } });
    await depot.send(
      ['A', 'B', 'C'].map((inventoryType, at) => depot.record('DJB', at + 1, { inventoryType })),
      '05-12',
    );
    expect((await depot.list()).map(({ type, lapsesAfter }) => `${type} ${lapsesAfter}`)).toEqual([
      'C 2026-06-24',
      'C 2026-06-24',
      'C 2026-06-09',
    ]);
  });

  test('that comes with its counts is counted at once', async () => {
    const depot = await create();
    await depot.send([depot.record('DKA', 1, { quantity: 98 }), depot.record('DJB', 1)]);
    expect(await depot.state((await depot.list())[0])).toBe('counted: A 100 98 -2');
  });

  test("207701c(1): is refused (C9) where a monitor's inventory has another cutoff", async () => {
    const depot = await create();
    await depot.request();
    const batch = await depot.send([depot.record('DJB', 1, { cutoff: '05-25' })], '05-12');
    expect(batch.warnings).toMatchObject([{ code: 'notice-refused', message: expect.stringContaining('C9') }]);
    expect(await depot.list()).toMatchObject([{ cutoff: CUTOFF }]);
  });

  test('207701c(1): gives its type and cutoff to an inventory that was generated, until its batch is withdrawn', async () => {
    const depot = await create();
    await service.api.post('/v1/inventory-schedules', { ric: depot.ric, date: ASKED, room: 2 });
    const batch = await depot.send([depot.record('DJB', 1, { cutoff: '05-25' }), depot.record('DJB', 2)], '05-12');
    const told = async () =>
      (await depot.list())
        .filter(({ nsn }) => !nsn.endsWith('999'))
        .map((each) => `${each.source} ${each.type} ${each.cutoff} ${each.status}`);
    expect(await told()).toEqual(['schedule C 2026-05-25 open', 'depot C 2026-05-20 open']);
    await service.api.call('DELETE', `/v1/batches/${batch.id}`);
    expect(await told()).toEqual(['schedule A 2026-06-16 open', 'depot C 2026-05-20 cancelled']);
  });
});
