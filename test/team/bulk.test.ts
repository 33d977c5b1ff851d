import { afterEach, describe, expect, test } from 'vitest';
import { ACTIVITIES, World as SimulatedWorld } from '../../src/simulator/index.ts';
import { brief, ISSUE, JUNE, MAY, World } from '../proof/world.ts';
import { plus, refusal, send, sharedService } from '../service/support.ts';
import { type Json, until } from '../support/service.ts';
import { apart, CLOSING, casesOf, openCase, setControls, withGains } from './support.ts';

const service = sharedService(null);
afterEach(() => setControls(service.api, { approvalValue: null, autoResolveValue: null }));

const bulk = (body: object, api = service.api) => api.post('/v1/cases/bulk', body);
const outcomesOf = ({ items }: Json) =>
  items.map(({ outcome, problem }) => [outcome, problem?.code].filter(Boolean).join(' '));
const idsOf = (cases: Json[]) => cases.map(({ id }) => id);

async function withCases(...quantities: number[]) {
  const world = await withGains(service.api, ...quantities);
  const run = await world.cycle(MAY);
  const ids = [];
  for (const at of quantities.keys()) ids.push((await openCase(world, run, at + 1)).id);
  return { world, run, ids };
}

test('the queue sorts, filters and adds up by the value that is left, across pages', async () => {
  const { world, run } = await withCases(30, 10, 20, 20, 40);
  await world.correct(run, '05-20', { line: 5 });
  const values = async (query: string) =>
    (await service.api.all(`/v1/cases?ric=${world.ric}&${query}`, 2)).map((found) => Number(found.remainingValue));
  expect(await values('sort=-value')).toEqual([300, 200, 200, 100, 0]);
  expect(await values('sort=value&leastValue=100&mostValue=200.00')).toEqual([100, 200, 200]);
  expect((await service.api.get(`/v1/cases/totals?ric=${world.ric}&status=active`)).items).toMatchObject([
    { cases: 4, value: '800.00', overdue: 4 },
  ]);
});

test('cases are assigned to a person and closed together, each with its own answer and audit entry', async () => {
  const { world, ids } = await withCases(2000, 10, 20);
  const mine = await service.api.asPerson('Desk One', 'researcher');
  const answer = await bulk({ ids: [...ids, 999_999, ids[0]], set: { assignee: 'DESK ONE', note: 'Yours.' } });
  expect([idsOf(answer.items), outcomesOf(answer)]).toEqual([
    [...ids, 999_999],
    ['done', 'done', 'done', 'refused not-found'],
  ]);
  expect(idsOf(await mine.all('/v1/cases?mine=true')).sort()).toEqual(ids.toSorted());
  expect(await mine.get('/v1/inbox')).toMatchObject({ cases: 3, overdue: 3 });

  await setControls(service.api, { approvalValue: 1000 });
  expect(outcomesOf(await bulk({ ids, set: { status: 'closed' } }, mine))).toEqual(
    Array(3).fill('refused reason-required'),
  );
  const expected = ['awaits-approval approval-required', 'done', 'done'];
  expect(outcomesOf(await bulk({ ids, set: CLOSING, preview: true }, mine))).toEqual(expected);
  expect([await casesOf(world, '&status=closed'), await mine.all(`/v1/approvals?ric=${world.ric}`)]).toEqual([[], []]);
  expect(outcomesOf(await bulk({ ids, set: CLOSING }, mine))).toEqual(expected);
  expect(await casesOf(world, '&status=closed')).toHaveLength(2);
  expect(
    (await service.api.all(`/v1/audit?subject=cases/${ids[1]}&person=desk one`)).map(({ sentence }) => sentence),
  ).toEqual([`Desk One closed case ${ids[1]}: “The depot has counted twice.”, and classified it as count.`]);
});

test('resolving does what its preview said, leaves what needs a person, and does nothing twice', async () => {
  const world = await withGains(service.api, 10, 20, 500, 30);
  world.owner.post('04-20', ISSUE, { line: 2 });
  const run = await world.cycle(MAY);
  const ids = [];
  for (const item of [1, 2, 3, 4]) ids.push((await openCase(world, run, item)).id);
  await service.api.call('PATCH', `/v1/cases/${ids[3]}`, CLOSING);
  await setControls(service.api, { approvalValue: 1000 });
  const body = { ids, resolve: { date: '2026-05-20' } };
  expect(await refusal(await service.api.as('monitor'), 'POST', '/v1/cases/bulk', body)).toBe('403 forbidden');
  expect(outcomesOf(await bulk({ ids: [ids[0]], resolve: { date: '2026-06-08' } }))).toEqual([
    'refused in-infloat-window',
  ]);

  const before = await world.sent();
  const preview = await bulk({ ...body, preview: true });
  expect(await world.sent()).toEqual(before);
  const done = await bulk(body);
  expect(outcomesOf(done)).toEqual([
    'done',
    'partly confirmation-required',
    'awaits-approval approval-required',
    'refused case-not-active',
  ]);
  expect(done.items.map(({ records }) => records.map(brief))).toEqual([
    ['D8A 10', 'D8B -10'],
    ['D8A 20', 'D8B -20'],
    [],
    [],
  ]);
  expect([outcomesOf(preview), preview.items.map(({ records }) => records)]).toEqual([
    outcomesOf(done),
    done.items.map(({ records }) => records),
  ]);
  expect(outcomesOf(await bulk(body)).slice(0, 2)).toEqual(['unchanged', 'refused confirmation-required']);
  expect(await world.sent()).toHaveLength(before.length + 4);
});

test.each([
  [{}],
  [{ set: {}, resolve: {} }],
  [{ set: { errorClass: 'gremlins' } }],
  [{ set: {}, ids: Array(10_001).fill(1) }],
])('a request that is wrong for any case is refused whole: %#', async (body) =>
  expect(await refusal(service.api, 'POST', '/v1/cases/bulk', { ids: [1], ...body })).toBe('400 invalid-request'),
);

test('on a simulated depot, resolving every case twice at once leaves nothing for the next run to adjust again', async () => {
  const { api } = service;
  const world = new SimulatedWorld({
    seed: 14,
    start: '2024-05-01',
    stockNumbers: 120,
    activities: [ACTIVITIES.quarterly],
  });
  const [depot] = world.depots;
  await send(api, world.reference);
  async function cycle(options: object) {
    const { batches, request, truth } = depot.next(options);
    await send(api, batches);
    const run = await api.runAndPost({ ...request, release: { lines: 'all', reason: 'Some faults leave no record.' } });
    depot.post((await api.all(`/v1/runs/${run.id}/transactions`)).map(({ image }) => image));
    return { run, truth, adjusted: await api.all(`/v1/runs/${run.id}/lines?outcome=adjusted`) };
  }
  const { run, adjusted } = await cycle({ faultRate: 0.5, faultsPerLine: 3 });
  for (const { nsn, condition } of adjusted) await api.post('/v1/cases', { runId: run.id, nsn, condition });
  const date = plus(run.postingDate, 3);
  const body = { ids: idsOf(await api.all(`/v1/cases?runId=${run.id}`)), resolve: { date } };
  await Promise.all([bulk(body), bulk(body)]);
  const sent = (await api.all('/v1/feed')).filter(({ runId, source }) => runId === run.id && source === 'correction');
  depot.post(
    sent.map(({ image }) => image),
    date,
  );

  const resolved = await api.all(`/v1/cases?runId=${run.id}&status=resolved`);
  expect(resolved.length).toBeGreaterThan(10);
  expect(resolved.some(({ otherCondition }) => otherCondition)).toBe(true);
  const next = await cycle({ faultRate: 0 });
  const keyOf = ({ nsn, condition }: Json) => nsn + condition;
  expect(next.adjusted.map((line) => [keyOf(line), line.adjustment])).toEqual(
    next.truth.lines.map((line) => [keyOf(line), line.difference]),
  );
  expect(next.adjusted.map(keyOf).filter((key) => resolved.map(keyOf).includes(key))).toEqual([]);
});

describe('the rule for small findings', () => {
  /** Its corrections are dated today, so the depot reconciles in a month whose window today cannot be in. */
  async function secondRun(controls: object) {
    const months = [5, 6, 7].filter((month) => month !== new Date().getUTCMonth() + 1);
    const world = await World.create(service.api, {
      stock: { 1: 1000, 2: 1000, 3: 1000, 4: 1000, 5: 1000 },
      activity: { months },
    });
    await service.api.call('PATCH', '/v1/policy', { samplePercent: 0 });
    await world.cycle(MAY);
    for (const [line, quantity] of [
      [1, 9],
      [2, 10],
      [3, 4],
      [4, 3],
    ])
      world.depot.post('05-25', ['D8A', quantity, `SW31006145000${line}`], { line });
    world.owner.post('05-26', ['D7A', 2, ISSUE[2]], { line: 3 });
    world.depot.drift('05-26', 1, 4);
    await world.sendFiles(JUNE);
    await setControls(service.api, controls);
    const run = await world.run(JUNE, { previousCutoff: MAY, release: world.release() });
    await until(
      'the rule to finish',
      async () => !/qlr_tasks\{kind="resolve"\} [1-9]/.test(await service.api.get('/metrics')),
    );
    return { world, run };
  }

  test('it resolves only whole, proven lines below its value, and a void takes that back', async () => {
    const { world, run } = await secondRun({ autoResolveValue: 100 });
    expect(await service.api.all(`/v1/corrections?runId=${run.id}`)).toMatchObject([
      { nsn: world.nsn(1), quantity: 9, createdBy: 'qlr' },
    ]);
    expect(await world.sent(1)).toEqual(['D8B 9', 'D8A 9', 'D8B -9']);
    await world.owner.pull('06-12');
    expect(apart(world, [1, 2, 3, 4])).toEqual([]);
    await service.api.post(`/v1/runs/${run.id}/void`, { reason: 'A file was wrong.' });
    await world.owner.pull('06-13');
    expect([1, 2].map((line) => world.owner.balance(line))).toEqual([1000, 1000]);
  });

  test('it is off by default', async () => {
    const { run } = await secondRun({});
    expect(await service.api.all(`/v1/corrections?runId=${run.id}`)).toEqual([]);
  });
});
