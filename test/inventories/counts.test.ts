import { describe, expect, test } from 'vitest';
import { DELIVERY, ISSUE, plus } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { BALANCES, COUNTED, Counting, CUTOFF } from './support.ts';

const service = sharedService();

async function requested(setting = {}, more = {}) {
  const depot = await Counting.create(service.api, setting);
  const inventory = await depot.request(1, more);
  const state = (asOf?: string) => depot.state(inventory, asOf);
  const tryToPost = () => depot.refusal(inventory, 'post', { date: COUNTED });
  return { depot, inventory, state, tryToPost };
}

describe('207601a: one count for each condition', () => {
  test('a condition with a balance and no count waits, and is never taken for 0', async () => {
    const { depot, inventory, state, tryToPost } = await requested({ stock: { 1: 100, '1F': 5 } });
    expect(await tryToPost()).toBe('409 count-missing');
    await depot.count({ 1: 90 });
    expect([await state(), await tryToPost(), await depot.world.sent()]).toEqual([
      'open: A 100 90 -10, F 5 ?',
      '409 count-missing',
      [],
    ]);
    await depot.count({ '1F': 0, '1B': 3 });
    expect(await depot.post(inventory)).toEqual(['D9A 10', 'D8A 3', 'D9A 5']);
  });

  test('a count in condition H or K, or outside the one condition asked for, is not taken', async () => {
    const { depot, inventory, state } = await requested({ stock: { 1: 100, '1F': 5 } }, { condition: 'F' });
    await depot.count({ 1: 1, '1F': 5, '1H': 2 });
    expect([await state(), await depot.warnings(inventory)]).toEqual([
      'counted: F 5 5 0',
      expect.arrayContaining(['count-in-other-condition']),
    ]);
  });

  test('a count for another cutoff, or for no inventory, adjusts nothing and is named on its receipt', async () => {
    const { depot, inventory, state } = await requested();
    const batch = await depot.send([
      depot.record('DKA', 1, { quantity: 1, cutoff: '05-21' }),
      depot.record('DKA', 2, { quantity: 1 }),
    ]);
    expect(batch.warnings).toMatchObject([{ code: 'count-unmatched', message: expect.stringMatching(/^2 counts/) }]);
    expect([await state(), await depot.warnings(inventory)]).toEqual(['open: A 100 ?', ['count-for-other-cutoff']]);
  });

  test("a depot's own key sends its counts, as a table too, and no other depot's", async () => {
    const { depot, state } = await requested();
    const own = await service.api.as('depot', depot.ric);
    const rows = [depot.ric, 'W00'].map(
      (ric) => `${ric},${depot.world.nsn(ric === depot.ric ? 1 : 2)},EA,A,93,${CUTOFF}`,
    );
    const batch = await own.load('counts', ['ric,nsn,unit,condition,quantity,cutoff', ...rows].join('\n'), {
      asOf: COUNTED,
    });
    expect([batch.accepted, batch.rejected, await state()]).toEqual([1, 1, 'counted: A 100 93 -7']);
    expect((await own.request('POST', '/v1/batches/due-ins', 'x')).status).toBe(403);
  });
});

describe('207601a: an open violation', () => {
  const violation = (depot: Counting, dic: string, date = '05-18', fields = {}) =>
    depot.owner.record(date, [dic, 50, DELIVERY[2], fields]);

  test('of each listed DIC holds a count with reason FY, and no other does', async () => {
    const depot = await Counting.create(service.api);
    const holding = 'AG6 AGJ ARA ARB ARK ARL AUA AUB DAC DEE D4S D6A D7A D8A D9Z'.split(' ');
    const dics = [...holding, 'A0A', 'A5A', 'DAD', 'DKA'];
    for (const at of dics.keys()) await depot.request(at + 1);
    await depot.violate(
      dics.map((dic, at) => violation(depot, dic, '05-18', { line: at + 1, newCondition: dic === 'DAC' ? 'F' : '' })),
    );
    await depot.count(Object.fromEntries(dics.map((_, at) => [at + 1, 1])));
    const held = (await depot.list()).flatMap(({ lines }, at) => (lines[0].reasons[0]?.code === 'FY' ? dics[at] : []));
    expect(held).toEqual(holding);
  });

  test('holds the count until the owner has posted it, and F-118E shows the two together', async () => {
    const { depot, inventory, state, tryToPost } = await requested();
    const image = depot.owner.record('05-18', DELIVERY);
    await depot.violate(image);
    await depot.count({ 1: 150 });
    expect([await state(), await tryToPost()]).toEqual(['held: A 100 150 FY', '409 count-held']);
    expect(await depot.report('F-118E', `asOf=${COUNTED}&format=text`)).toContain(image.slice(0, 75));
    // Another delivery on the contract is not the one that violated.
    await depot.owner.send('05-22', depot.owner.record('05-21', DELIVERY));
    expect(await state()).toBe('held: A 100 150 FY');
    await depot.owner.send('05-23', depot.owner.record('05-21', DELIVERY, { offLoaded: '05-18' }));
    expect([await state(), await depot.post(inventory)]).toEqual(['counted: A 150 150 0', ['D8A 0']]);
  });

  test('of a receipt or an issue that is dated after the cutoff holds nothing', async () => {
    const { depot, state } = await requested();
    await depot.violate(['D4S', 'D6A', 'D7A'].map((dic) => violation(depot, dic, '05-21')));
    await depot.count({ 1: 90 });
    expect(await state()).toBe('counted: A 100 90 -10');
    await depot.violate(violation(depot, 'D9A', '05-21'));
    expect(await state()).toBe('held: A 100 90 FY');
  });

  test('at another activity holds the count only if it is an ARA, ARB, AUA or AUB', async () => {
    const { depot, state } = await requested();
    const other = await depot.world.neighbour();
    await depot.count({ 1: 90 });
    await depot.violate(['D4S', 'ARK'].map((dic) => other.owner.record('05-18', [dic, 5, 'W1234561380001'])));
    expect(await state()).toBe('counted: A 100 90 -10');
    await depot.violate(other.owner.record('05-18', ['AUA', 5, 'W1234561380001']));
    expect(await state()).toBe('held: A 100 90 FY');
  });

  test('lets a monitor release the count with another quantity, for as long as nothing else turns up', async () => {
    const { depot, inventory, state } = await requested();
    await depot.violate(violation(depot, 'D4S'));
    await depot.count({ 1: 148 });
    await depot.act(inventory, 'release', { condition: 'A', quantity: 98 });
    expect(await state()).toBe('counted: A 100 98 -2');
    await depot.violate(violation(depot, 'D7A'));
    expect(await state()).toBe('held: A 100 148 FY');
    await depot.act(inventory, 'release', { condition: 'A' });
    expect(await depot.post(inventory)).toEqual(['D8A 48']);
    expect((await service.api.all(`/v1/audit?subject=inventories/${inventory.id}`)).at(1).sentence).toContain(
      'released a count of 148',
    );
  });
});

describe('207601b: a DDS or accountable depot', () => {
  test('closes the inventory by its own D8A or D9A, and its DKA is rejected', async () => {
    const { depot, state } = await requested({ activity: { accountable: true } });
    expect((await depot.count({ 1: 90 })).error.message).toContain('counts and adjusts by itself');
    await depot.owner.send('05-22', depot.owner.record('05-21', ['D9A', 4, 'SW310061410001']));
    expect(await state()).toBe('closed: A ? ? -4');
    expect([await depot.world.sent(), (await depot.report('F-16')).items[0].value]).toEqual([[], '40.00']);
  });

  test('that found no difference sends a D8A of 0 with no condition', async () => {
    const { depot, inventory } = await requested({ activity: { operator: 'dla', dds: true } }, { condition: 'F' });
    await depot.owner.send('05-21', depot.owner.record('05-21', ['D9A', 4, 'SW310061410001']));
    expect((await depot.get(inventory)).status).toBe('open');
    const record = depot.owner.record('05-22', ['D8A', 0, 'SW310061420001']);
    await depot.owner.send('05-22', `${record.slice(0, 70)} ${record.slice(71)}`);
    expect(await depot.get(inventory)).toMatchObject({
      status: 'closed',
      closedByDocument: 'SW310061420001',
      lines: [{ outcome: 'agrees' }],
    });
  });
});

test.for(['navy', 'air-force', 'army'])(
  '207601c: a count of type A from the %s has 35 days only if it is converted to C',
  async (operator) => {
    const { depot, inventory } = await requested({ activity: { operator } });
    await depot.count({ 1: 90 }, { inventoryType: 'A', asOf: plus(CUTOFF, 35) });
    expect(await depot.get(inventory, plus(CUTOFF, 40))).toMatchObject(
      operator === 'army' ? { status: 'lapsed' } : { status: 'counted', type: 'C', lapsesAfter: plus(CUTOFF, 35) },
    );
  },
);

describe("207601d: an Air Force count with another cutoff goes by the line's last activity", () => {
  test.for([
    ['(a) a later cutoff, and none since ours: it is taken', '05-22', '05-19', 'counted: A 70 65 -5'],
    ['(b) a later cutoff, and some since ours: reason HQ', '05-22', '05-21', 'held: A 100 65 HQ'],
    ['(c)1 an earlier cutoff, and some on it or since: reason HQ', '05-15', '05-15', 'held: A 70 65 HQ'],
    ['(c)2 an earlier cutoff, and none since: it is taken', '05-15', '05-14', 'counted: A 70 65 -5'],
    ['what moves after the count has come does not count', '05-22', '05-24', 'counted: A 100 65 -35'],
  ])('%s', async ([, cutoff, moved, expected]) => {
    const { depot, state } = await requested({ activity: { operator: 'air-force' } });
    await depot.owner.send('05-25', depot.owner.record(moved, ISSUE));
    await depot.count({ 1: 65 }, { cutoff, asOf: '05-23' });
    expect(await state()).toBe(expected);
  });

  test('(c) one that comes before our cutoff cannot be posted until then, and what moves meanwhile holds it', async () => {
    const { depot, inventory, state } = await requested({ activity: { operator: 'air-force' } });
    await depot.count({ 1: 95 }, { cutoff: '05-15', asOf: '05-16' });
    expect(await depot.refusal(inventory, 'post', { date: '2026-05-19' })).toBe('422 invalid-dates');
    await depot.owner.send('05-20', depot.owner.record('05-19', ISSUE));
    expect([await state(), await depot.refusal(inventory, 'release', { condition: 'A' })]).toEqual([
      'held: A 70 95 HQ',
      '422 cannot-release',
    ]);
    await depot.count({ 1: 65 });
    expect(await state()).toBe('counted: A 70 65 -5');
  });
});

describe('doubt adjusts nothing', () => {
  test('a count that is sent again counts once', async () => {
    const { depot, state } = await requested();
    await depot.count({ 1: 90 });
    await depot.count({ 1: 90, 2: 1 }, { asOf: '05-23' });
    expect(await state()).toBe('counted: A 100 90 -10');
  });

  test('two counts of one condition hold it, alike in one batch or unlike in two, even if the second is late', async () => {
    const { depot, inventory, state, tryToPost } = await requested();
    const twice = await depot.send(Array(2).fill(depot.record('DKA', 1, { quantity: 50 })));
    expect([await state(), await tryToPost()]).toEqual(['held: A 100 ? count-doubled', '409 count-held']);
    await service.api.call('DELETE', `/v1/batches/${twice.id}`);
    expect(await state()).toBe('open: A 100 ?');
    await depot.count({ 1: 90 });
    await depot.count({ 1: 99 }, { asOf: '07-01' });
    expect([await state(), await depot.refusal(inventory, 'release', { condition: 'A' })]).toEqual([
      'held: A 100 ? count-doubled',
      '422 cannot-release',
    ]);
    await depot.act(inventory, 'release', { condition: 'A', quantity: 99 });
    expect(await depot.post(inventory)).toEqual(['D9A 1']);
  });

  test('207601e, f: a rejected count holds the others of its stock number until it is re-entered', async () => {
    const { depot, state, tryToPost } = await requested();
    const batch = await depot.send([
      depot.record('DKA', 1, { quantity: 60 }),
      depot.record('DKA', '1F', { quantity: '4O' }),
    ]);
    expect([await state(), await tryToPost()]).toEqual(['held: A 100 60 count-rejected', '409 count-held']);
    const [reject] = await service.api.all(`/v1/rejects?batchId=${batch.id}`);
    expect(reject).toMatchObject({ code: 'bad-quantity', positions: '25-34', nsn: depot.world.nsn(1) });
    await service.api.post(`/v1/rejects/${reject.id}/reenter`, { record: depot.record('DKA', '1F', { quantity: 40 }) });
    expect(await state()).toBe('counted: A 100 60 -40, F 0 40 40');
  });

  test('a rejected count with no stock number holds those of its cutoff until it is dismissed', async () => {
    const { depot, state } = await requested();
    const batch = await depot.send([
      depot.record('DKA', 1, { quantity: 60 }),
      depot.record('DKA', '1F', { quantity: 40, nsn: '??' }),
    ]);
    expect(await state()).toBe('held: A 100 60 count-rejected');
    await service.api.post(`/v1/rejects/${(await service.api.all(`/v1/rejects?batchId=${batch.id}`))[0].id}/dismiss`, {
      reason: 'Not ours.',
    });
    expect(await state()).toBe('counted: A 100 60 -40');
  });

  test('a count in another unit is held', async () => {
    const { depot, state, tryToPost } = await requested({ stock: { 1: 120 } });
    await depot.count({ 1: 10 }, { unit: 'DZ' });
    expect([await state(), await tryToPost()]).toEqual(['held: A 120 ? count-in-other-unit', '409 count-held']);
  });

  test('a batch of counts that came short holds them until it is sent whole', async () => {
    const { depot, state } = await requested();
    const records = [depot.record('DKA', 1, { quantity: 60 }), depot.record('DKA', '1F', { quantity: 40 })];
    await depot.send(records.slice(0, 1), COUNTED, { expectedCount: 2 });
    expect(await state()).toBe('held: A 100 60 counts-short');
    await depot.send(records, COUNTED, { expectedCount: 2 });
    expect(await state()).toBe('counted: A 100 60 -40, F 0 40 40');
  });

  test('with no balances of the owner, a count is no gain', async () => {
    const { depot, state } = await requested({ balances: false });
    await depot.count({ 1: 100 });
    expect(await state()).toBe('held: A ? 100 no-balance');
  });

  test("the owner's rejected, short and conflicting files, and another unit, each hold the count", async () => {
    const { depot, state } = await requested();
    await depot.count({ 1: 70 });
    const issue = depot.owner.record('05-15', ISSUE);
    const other = depot.owner.record('05-15', ISSUE, { line: 2 });
    const withOnly = async (...sendings: [string[], object?][]) => {
      const batches = [];
      for (const [records, query] of sendings)
        batches.push(await depot.owner.send('05-21', records, { ric: depot.ric, ...query }));
      const told = await state();
      for (const { id } of batches) await service.api.call('DELETE', `/v1/batches/${id}`);
      return told;
    };
    expect(await withOnly([[other, issue.replace('EA00030', 'EA0003O')]])).toBe('held: A 100 70 held-by-reject');
    expect(await withOnly([[other], { expectedCount: 2 }])).toBe('held: A 100 70 books-incomplete');
    expect(await withOnly([['not a history']])).toBe('held: A 100 70 books-incomplete');
    expect(await withOnly([[issue.replace('EA00030', 'DZ00003')]])).toBe('held: A 97 70 other-unit');
    expect(await withOnly([[issue]], [[issue.replace('EA00030', 'EA00020')]])).toBe(
      'held: A 50 70 conflicting-history',
    );
    expect(await withOnly([[depot.owner.record('05-21', ['D9B', 30, 'HAND0061410001'])]])).toBe(
      'held: A 100 70 adjusted-since',
    );
    expect(await withOnly([[issue]])).toBe('counted: A 70 70 0');
  });

  test('balances that were cut short do not roll forward, so the count is no gain', async () => {
    const depot = await Counting.create(service.api, { balances: false, stock: { 1: 100, 2: 100 } });
    await depot.world.cycle(BALANCES);
    const inventory = await depot.request();
    await depot.owner.sendBalances(CUTOFF, { misstate: { 1: null } });
    await depot.count({ 1: 100 });
    expect(await depot.state(inventory)).toBe('held: A 0 100 does-not-roll-forward');
  });

  test("a monitor is warned while the owner's history has not reached the cutoff", async () => {
    const { depot, inventory } = await requested();
    await depot.count({ 1: 70 });
    expect(await depot.warnings(inventory)).toEqual(['history-behind']);
    expect(await service.api.post('/v1/inventories/post', { ric: depot.ric, date: COUNTED })).toEqual({
      posted: 0,
      awaitingApproval: 0,
      left: 1,
    });
    const { digest } = await depot.get(inventory);
    await depot.owner.send('05-21', depot.owner.record('05-15', ISSUE));
    expect([
      await depot.warnings(inventory),
      await depot.refusal(inventory, 'post', { date: COUNTED, digest }),
    ]).toEqual([[], '409 results-changed']);
  });
});
