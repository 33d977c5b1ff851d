import { describe, expect, test } from 'vitest';
import { DELIVERY, GAIN, ISSUE, JULY, JUNE, SHIPMENT, World, warningsOf } from '../proof/world.ts';
import { sharedService } from '../service/support.ts';
import { qlr } from '../support/service.ts';
import { found, itemNow, sendAndWatch, sendDay, trySend, watchedWorld } from './support.ts';

const service = sharedService(null);

async function lostAtOwner(transaction = DELIVERY, more = {}, setting = {}) {
  const world = await watchedWorld(service.api, setting);
  world.depot.post('05-15', transaction, more);
  const [item] = (await sendAndWatch(world, '05-25')).listed;
  return { world, item };
}

describe('a lost receipt that is sent is never adjusted for, and is sent once', () => {
  async function expectNoAdjustment(world, june) {
    expect((await world.outcomes(june))['1A']).toMatch(/^balanced/);
    expect(await world.sent()).toEqual(['D4S 50']);
  }

  test.each([
    ['shows it', {}],
    ['leaves it out of its history', { shows: false }],
    ['shows it with no posting date', { postingDate: false }],
  ])('when the owner applies it and %s', async (_, habits) => {
    const { world, item } = await lostAtOwner(DELIVERY, {}, { habits });
    expect((await trySend(world, item, '05-25', { preview: true })).body).toMatchObject({
      record: { dic: 'D4S' },
      cautions: [],
    });
    expect(await world.sent()).toEqual([]);
    expect((await trySend(world, item, '05-25')).status).toBe(201);
    expect((await trySend(world, item, '05-25')).body.code).toBe('item-closed');
    expect(found(await sendAndWatch(world, '05-26'))).toEqual([]);
    await world.owner.pull('05-27');
    expect(found(await sendAndWatch(world, '06-05'))).toEqual([]);
    const june = await world.cycle(JUNE);
    await expectNoAdjustment(world, june);
    expect(warningsOf(june)).toEqual([]);
    expect(found(await sendAndWatch(world, '06-25'))).toEqual([]);
    await expectNoAdjustment(world, await world.cycle(JULY));
    expect([world.owner.balance(), (await world.feed())[0].source]).toEqual([150, 'watch']);
  });

  test.each(['06-08', '06-10'])('when the owner applies it only on %s', async (day) => {
    const { world, item } = await lostAtOwner();
    await trySend(world, item, '05-25');
    await world.owner.pull(day);
    const june = await world.cycle(JUNE);
    await expectNoAdjustment(world, june);
    expect(found(await sendAndWatch(world, '06-25'))).toEqual([]);
    await expectNoAdjustment(world, await world.cycle(JULY));
    expect((await qlr(['verify', String(june.id)], { DATABASE_URL: service.databaseUrl })).code).toBe(0);
  });

  test('when it is sent after the cutoff, while the run is a preview', async () => {
    const { world, item } = await lostAtOwner();
    await world.sendFiles(JUNE);
    const preview = await world.preview(JUNE);
    expect(await world.outcomes(preview)).toEqual({ '1A': 'adjusted 50' });
    await trySend(world, item, '06-11');
    expect((await world.api.request('POST', `/v1/runs/${preview.id}/post`, {})).body.code).toBe('inputs-changed');
    await expectNoAdjustment(world, await world.post(preview));
    await world.owner.pull('06-12');
    await expectNoAdjustment(world, await world.cycle(JULY));
  });

  test('when an equal delivery is in flight at the cutoff', async () => {
    const { world, item } = await lostAtOwner();
    await trySend(world, item, '06-05');
    await world.owner.pull('06-05');
    world.depot.post('06-06', DELIVERY);
    world.owner.post('06-11', DELIVERY, { offLoaded: '06-06' });
    expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'infloat' });
    await expectNoAdjustment(world, await world.cycle(JULY));
  });
});

test('one that the owner never applies is outstanding, and once it is called off the run adjusts', async () => {
  const { world, item } = await lostAtOwner();
  await trySend(world, item, '05-25');
  await world.owner.pull('05-26', { times: 0 });
  await world.sendFiles(JUNE);
  const preview = await world.preview(JUNE);
  expect([await world.outcomes(preview), warningsOf(preview)]).toEqual([
    { '1A': 'balanced, carried 50' },
    ['outstanding-records'],
  ]);
  const [outstanding] = await world.outstanding();
  await world.api.post(`/v1/outstanding/${outstanding.id}/call-off`, { reason: 'The owner refused it' });
  expect((await itemNow(world, item)).status).toBe('open');
  expect(await world.outcomes(await world.post(preview))).toEqual({ '1A': 'adjusted 50' });
});

test('a condition transfer is an item on both of its lines, and one record mends both', async () => {
  const { world, item } = await lostAtOwner(['DAC', 10, 'SW310061180001', { newCondition: 'F' }]);
  await trySend(world, item, '05-25');
  expect((await world.api.all(`/v1/watch-items?ric=${world.ric}`)).map(({ status }) => status)).toEqual([
    'sent',
    'sent',
  ]);
  await world.owner.pull('05-26');
  expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced', '1F': 'balanced' });
});

test('of two lost transactions that are alike, each is sent once', async () => {
  const world = await watchedWorld(service.api);
  for (const _ of [1, 2]) world.depot.post('05-15', DELIVERY);
  const [first, second] = (await sendAndWatch(world, '05-25')).listed;
  expect((await trySend(world, first, '05-25')).body).toMatchObject({
    code: 'warnings-not-acknowledged',
    detail: expect.stringContaining('twice'),
  });
  await trySend(world, first, '05-25', { acknowledge: true });
  expect((await sendAndWatch(world, '05-26')).listed.map(({ id }) => id)).toEqual([second.id]);
  await trySend(world, second, '05-26', { acknowledge: true });
  await world.owner.pull('05-27');
  expect(await world.outcomes(await world.cycle(JUNE))).toEqual({ '1A': 'balanced' });
  expect(await world.sent()).toEqual(['D4S 50', 'D4S 50']);
});

describe('nothing is sent', () => {
  async function expectRefusal(world, item, code, date = '05-28') {
    expect((await trySend(world, item, date)).body.code).toBe(code);
    expect(await world.sent()).toEqual([]);
  }

  test('if the twin has arrived since the watch', async () => {
    const { world, item } = await lostAtOwner(SHIPMENT);
    world.owner.post('05-27', ISSUE);
    await sendDay(world, '05-27');
    await expectRefusal(world, item, 'finding-changed');
  });

  test("if the depot's file has been withdrawn", async () => {
    const { world, item } = await lostAtOwner();
    const [batch] = await world.api.all('/v1/batches?kind=depot');
    await world.api.call('DELETE', `/v1/batches/${batch.id}`);
    await expectRefusal(world, item, 'finding-changed');
  });

  test('if the unit of issue has changed', async () => {
    const { world, item } = await lostAtOwner();
    await world.sendItems({ 1: { unit_of_issue: 'BX' } });
    await expectRefusal(world, item, 'unit-changed');
  });

  test('if the owner has the document in another quantity', async () => {
    const world = await watchedWorld(service.api, { stock: { 1: 100, '1F': 100 } });
    world.depot.post('05-15', SHIPMENT);
    world.owner.post('05-15', ['D7A', 3, ISSUE[2]]);
    const { listed } = await sendAndWatch(world, '05-25');
    for (const item of listed) expect((await trySend(world, item, '05-25')).status).toBeGreaterThan(400);
    expect([listed.length, await world.sent()]).toEqual([2, []]);
  });

  test("if a file of the owner's came short", async () => {
    const { world, item } = await lostAtOwner();
    await world.owner.send('05-26', [world.owner.record('05-26', ISSUE)], { expectedCount: 2, ric: world.ric });
    await expectRefusal(world, item, 'warnings-not-acknowledged');
  });

  test('for a transaction that the depot lacks, or under a day that is past', async () => {
    const { world, item } = await lostAtOwner();
    await expectRefusal(world, item, 'invalid-dates', '05-20');
    world.owner.post('05-16', ISSUE);
    await expectRefusal(world, (await sendAndWatch(world, '05-26')).listed[1], 'cannot-send');
  });

  test('before a run has been posted', async () => {
    const world = await World.create(service.api);
    world.depot.post('05-01', DELIVERY);
    await expectRefusal(world, (await sendAndWatch(world, '05-11')).listed[0], 'cannot-send');
  });
});

test("an item's notes and questions go into the case when it reaches the cutoff, and a void gives it back", async () => {
  const world = await watchedWorld(service.api, { stock: { 1: 10_000 } });
  const { api } = world;
  world.owner.post('05-15', ['D7A', 5000, ISSUE[2]]);
  const [item] = (await sendAndWatch(world, '05-25')).listed;
  const path = `/v1/watch-items/${item.id}`;
  const [answered, open] = [
    await api.post(`${path}/questions`, {}),
    await api.post(`${path}/questions`, { text: 'Which dock?' }),
  ];
  expect((await api.post(`${path}/questions`, {})).id).toBe(answered.id);
  const depot = await api.as('depot', world.ric);
  expect((await depot.all('/v1/questions'))[1]).toMatchObject({ nsn: world.nsn(), caseId: null, watchItemId: item.id });
  await depot.post(`/v1/questions/${answered.id}/answer`, { answer: 'will-post' });
  expect((await api.request('PATCH', path, { status: 'set-aside' })).body.code).toBe('reason-required');
  await api.call('PATCH', path, { status: 'set-aside', note: 'The depot will post it.' });
  expect((await sendAndWatch(world, '05-26')).listed).toMatchObject([
    { status: 'set-aside', waiting: true, answered: true },
  ]);

  const june = await world.cycle(JUNE);
  const { status, runId, caseId } = await itemNow(world, item);
  expect([status, runId]).toEqual(['reached-cutoff', june.id]);
  expect(await api.get(`/v1/cases/${caseId}`)).toMatchObject({
    notes: [{ text: `On watch item ${item.id}, D7A ${ISSUE[2]}: The depot will post it.` }],
    questions: [
      { id: answered.id, answer: 'will-post' },
      { id: open.id, status: 'open' },
    ],
    waiting: true,
  });

  await world.void(june, '06-12');
  expect(await itemNow(world, item)).toMatchObject({ status: 'open', caseId: null, waiting: true });
});

test('a small item takes its notes into a case that is opened later', async () => {
  const { world, item } = await lostAtOwner(['D8A', 1, GAIN[2]]);
  await world.api.call('PATCH', `/v1/watch-items/${item.id}`, { note: 'One screw.' });
  const june = await world.cycle(JUNE);
  const opened = await world.api.post('/v1/cases', { runId: june.id, nsn: world.nsn(), condition: 'A' });
  expect(opened.notes).toMatchObject([{ text: expect.stringContaining('One screw.') }]);
});

test('an item whose twin the run finds is mended, and its question withdrawn', async () => {
  const { world, item } = await lostAtOwner(SHIPMENT);
  await world.api.post(`/v1/watch-items/${item.id}/questions`, {});
  world.owner.post('05-30', ISSUE);
  await world.cycle(JUNE);
  expect(await itemNow(world, item)).toMatchObject({ status: 'mended', questions: [{ status: 'withdrawn' }] });
});

test('above the limit, sending needs a second person', async () => {
  const { world, item } = await lostAtOwner();
  const { api } = world;
  await api.call('PUT', '/v1/controls', { approvalValue: 100 });
  const [asker, second] = [await api.asPerson('asker', 'researcher'), await api.asPerson('second', 'monitor')];
  const { body } = await asker.request('POST', `/v1/watch-items/${item.id}/send`, { date: '2026-05-25' });
  expect([body.code, await world.sent()]).toEqual(['approval-required', []]);
  expect((await asker.request('POST', `/v1/approvals/${body.approvalId}/approve`, {})).body.code).toBe('same-person');
  await second.post(`/v1/approvals/${body.approvalId}/approve`, {});
  expect((await asker.post(`/v1/approvals/${body.approvalId}/carry-out`, {})).status).toBe('used');
  expect(await world.sent()).toEqual(['D4S 50']);
  const [entry] = await api.all(`/v1/audit?subject=watch-items/${item.id}`);
  expect(entry.sentence).toBe(
    `asker sent watch item ${item.id} to the owner, D4S SP070026C0001 on ${world.nsn()}, approved by second.`,
  );
  await api.call('PUT', '/v1/controls', { approvalValue: null });
});
