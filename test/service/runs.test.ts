import { describe, expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { Activity, APR, type Cycle, FEB, JAN, linePath, MAR, plus, refusal, sharedService } from './support.ts';

const service = sharedService();
const GAIN: Cycle = { balances: [[1, 100, 105]] };
/** The same with an issue on both sides, so that a run has no history to miss. */
const QUIET_GAIN: Cycle = {
  ...GAIN,
  owner: [['D7A', 1, 'W25G1U50200001', plus(FEB, -20)]],
  depot: [['A5A', 1, 'W25G1U50200001', plus(FEB, -20)]],
};
const post = (run, body = {}) => refusal(service.api, 'POST', `/v1/runs/${run.id}/post`, body);

test('a run waits for the batches that are still loading', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const issues = Array.from({ length: 60_000 }, (_, at) =>
    depot.record('depot', [
      'A5A',
      1,
      `W25G1U5${String(at).padStart(7, '0')}`,
      '2025-01-20',
      { item: 100 + (at % 999) },
    ]),
  );
  await depot.send(FEB, { balances: [[1, 100, null]] });
  const batch = await api.upload('depot', [...issues, depot.dzh(FEB, 1, 105)].join('\n'), { asOf: FEB });
  const started = await api.request('POST', '/v1/runs', depot.request(FEB));
  expect(started.status).toBe(202);
  const run = await api.settled(`/v1/runs/${started.body.id}`);
  expect(run).toMatchObject({ status: 'ready', progress: 1, batches: expect.arrayContaining([batch.id]) });
  expect(await depot.outcomes(run)).toEqual({ '1A': 'adjusted 5' });
});

describe('a run is refused', () => {
  test('at once, for an unknown activity, impossible dates or a bad policy', async () => {
    const depot = await Activity.create(service.api);
    const start = (more) => refusal(service.api, 'POST', '/v1/runs', depot.request(FEB, more));
    expect(await start({ ric: 'ZZZ' })).toBe('422 unknown-activity');
    expect(await start({ previousCutoff: FEB })).toBe('422 invalid-dates');
    expect(await start({ postingDate: JAN })).toBe('422 invalid-dates');
    expect(await start({ cutoff: '2025-02-30' })).toBe('400 invalid-request');
    expect(await start({ policy: { samplePercent: 101 } })).toBe('400 invalid-policy');
  });

  test('with no owner balances, or no DZH in full scope, and can be retried once they are there', async () => {
    const { api } = service;
    const depot = await Activity.create(api);
    const run = await depot.preview(FEB);
    const retry = async () => api.settled(`/v1/runs/${(await api.post(`/v1/runs/${run.id}/retry`)).id}`);
    expect(run).toMatchObject({ status: 'failed', error: { code: 'no-owner-balances' } });
    expect(await post(run)).toBe('409 run-not-ready');
    expect(await refusal(api, 'GET', `/v1/runs/${run.id}/lines`)).toBe('409 run-not-ready');

    await depot.send(FEB, { balances: [[1, 100, null]] });
    expect((await retry()).error.code).toBe('no-dzh');
    const idle = await depot.preview(FEB, undefined, { scope: undefined });
    expect([idle.status, idle.scope, await depot.outcomes(idle)]).toEqual(['ready', 'active', {}]);

    await depot.load('depot', depot.dzh(FEB, 1, 105));
    expect(await retry()).toMatchObject({ id: run.id, status: 'ready', error: null });
    expect(await depot.outcomes(run)).toEqual({ '1A': 'adjusted 5' });
  });

  const incomplete = {
    'dzh-short': (d) => d.load('depot', [d.dzh(FEB, 1, 5, 'A', 1), d.dzh(FEB, 2, 5, 'A', 2)], { expectedCount: 3 }),
    'dzh-gap': (d) => d.load('depot', [d.dzh(FEB, 1, 5, 'A', 1), d.dzh(FEB, 2, 5, 'A', 3)]),
    'dzh-without-stock-number': (d) =>
      d.load('depot', [d.dzh(FEB, 1, 5), d.dzh(FEB, 2, 5), withField(d.dzh(FEB, 3, 5), [8, 22], '')]),
  };
  test.each(Object.entries(incomplete))('for %s, and with allowIncomplete writes nothing off', async (code, send) => {
    const depot = await Activity.create(service.api);
    await send(depot);
    const refused = await depot.preview(FEB, {
      balances: [
        [1, 5, null],
        [2, 4, null],
        [3, 5, null],
      ],
    });
    expect(refused).toMatchObject({ status: 'failed', error: { code } });
    const run = await depot.preview(FEB, undefined, { allowIncomplete: true });
    expect(run.warnings.map((warning) => warning.code)).toContain(code);
    expect(await depot.outcomes(run)).toEqual({
      '1A': 'balanced 0',
      '2A': 'adjusted 1',
      '3A': 'not-compared dzh-missing',
    });
  });

  test('when a part sent twice stands in for a missing one', async () => {
    const depot = await Activity.create(service.api);
    for (const asOf of [FEB, MAR]) await depot.load('depot', depot.dzh(FEB, 1, 5, 'A', 1), { asOf });
    const run = await depot.preview(FEB, { balances: [[1, 5, null]] }, { expectedCount: 2 });
    expect(run.error.code).toBe('dzh-short');
  });
});

describe('posting', () => {
  test('happens at once with post: true, and repeating it changes nothing', async () => {
    const depot = await Activity.create(service.api);
    const run = await depot.preview(FEB, QUIET_GAIN, { post: true });
    expect(run).toMatchObject({ status: 'posted', warnings: [] });
    expect(await service.api.post(`/v1/runs/${run.id}/post`)).toEqual(run);
    expect(await depot.feed()).toMatchObject([{ dic: 'D8B', quantity: 5, runId: run.id }]);
  });

  test('needs warnings acknowledged, whatever post: true says', async () => {
    const depot = await Activity.create(service.api);
    const run = await depot.preview(plus(FEB, 1), QUIET_GAIN, { post: true });
    expect(run).toMatchObject({
      status: 'ready',
      warnings: [{ code: 'off-schedule-cutoff' }],
      error: { code: 'warnings-not-acknowledged' },
    });
    expect(await post(run)).toBe('409 warnings-not-acknowledged');
    expect(await depot.feed()).toEqual([]);
    const posted = await service.api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
    expect(posted).toMatchObject({ status: 'posted', error: null });
  });

  test('is refused once the inputs have changed, but not for history after the posting date', async () => {
    const { api } = service;
    const depot = await Activity.create(api);
    const run = await depot.preview(FEB, GAIN);
    await depot.ownerHistory([['D7A', 1, 'W25G1U50500001', plus(FEB, 3)]]);
    expect((await api.get(`/v1/runs/${run.id}`)).obstacle).toBeNull();
    await depot.ownerHistory([['D7A', 1, 'W25G1U50500002', FEB]]);
    expect(await post(run, { acknowledge: true })).toBe('409 inputs-changed');

    await api.post(`/v1/runs/${run.id}/retry`);
    await api.settled(`/v1/runs/${run.id}`);
    await api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
    expect(await depot.outcomes(run)).toEqual({ '1A': 'adjusted 4' });
  });

  test('goes in cutoff order, once for a cutoff', async () => {
    const depot = await Activity.create(service.api);
    const [jan, feb, twin, mar] = [
      await depot.preview(JAN, GAIN),
      await depot.preview(FEB, GAIN),
      await depot.preview(FEB),
      await depot.preview(MAR, GAIN),
    ];
    await service.api.post(`/v1/runs/${feb.id}/post`, { acknowledge: true });
    expect(await post(twin)).toBe('409 already-posted');
    expect(await post(jan)).toBe('409 later-run-posted');
    // It was worked out before February's adjustments existed.
    expect(await post(mar)).toBe('409 inputs-changed');
    expect(await depot.feed()).toHaveLength(1);
  });

  test('ends retrying and discarding, which a preview allows', async () => {
    const { api } = service;
    const depot = await Activity.create(api);
    const [preview, posted] = [await depot.preview(FEB, GAIN), await depot.post(FEB)];
    await api.call('DELETE', `/v1/runs/${preview.id}`);
    expect(await refusal(api, 'GET', `/v1/runs/${preview.id}`)).toBe('404 not-found');
    expect(await refusal(api, 'DELETE', `/v1/runs/${posted.id}`)).toBe('409 run-posted');
    expect(await refusal(api, 'POST', `/v1/runs/${posted.id}/retry`)).toBe('409 run-posted');
    expect((await api.all(`/v1/runs?ric=${depot.ric}`)).map(({ id }) => id)).toEqual([posted.id]);
  });
});

test("the previous cutoff is the last posted run's, else the schedule's, unless the request names it", async () => {
  const depot = await Activity.create(service.api);
  await depot.preview(FEB, GAIN);
  expect(await depot.preview(APR, GAIN, { scope: undefined })).toMatchObject({ previousCutoff: MAR, scope: 'full' });
  await depot.post(JAN, GAIN);
  expect(await depot.preview(APR)).toMatchObject({
    previousCutoff: JAN,
    periodStart: plus(JAN, -6),
    windowStart: plus(APR, -6),
  });
  expect((await depot.preview(APR, undefined, { previousCutoff: FEB })).previousCutoff).toBe(FEB);
  const quarterly = await Activity.create(service.api, { dds: false });
  expect((await quarterly.preview(APR, GAIN)).previousCutoff).toBe(JAN);
});

test('an adjustment posted after the next cutoff is added to that balance, and not made twice', async () => {
  const depot = await Activity.create(service.api);
  await depot.post(
    FEB,
    {
      balances: [
        [1, 100, 105],
        [2, 30, 20],
        [3, null, 8],
      ],
    },
    { postingDate: plus(MAR, 1) },
  );
  const march = await depot.post(MAR, {
    balances: [
      [1, 100, 105],
      [2, 30, 19],
      [3, null, 8],
      [4, 1, 1],
    ],
    depot: [['D9A', 1, 'SW320050510007', '2025-02-20', { item: 2 }]],
  });
  expect(await depot.outcomes(march)).toEqual({
    '1A': 'balanced 0',
    '2A': 'adjusted -1',
    '3A': 'balanced 0',
    '4A': 'balanced 0',
  });
  expect((await service.api.get(linePath(march, 2))).arithmetic.owner).toMatchObject({ balance: 20, carried: -10 });
  const april = await depot.preview(APR, {
    balances: [
      [1, 105, 105],
      [2, 19, 19],
      [3, 8, 8],
    ],
  });
  expect(await depot.outcomes(april)).toEqual({ '1A': 'balanced 0', '2A': 'balanced 0', '3A': 'balanced 0' });
});

test('each run keeps the policy that it was made under', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const early = await depot.preview(FEB, { ...GAIN, depot: [['D6A', 5, 'W25G1U50340001', plus(FEB, -8)]] });
  await api.call('PATCH', '/v1/policy', { infloatDays: 10 });
  const [late, own] = [await depot.preview(FEB), await depot.preview(FEB, undefined, { policy: { infloatDays: 8 } })];
  await api.call('PUT', '/v1/policy', {});

  await api.post(`/v1/runs/${late.id}/post`, { acknowledge: true });
  const seen = [];
  for (const run of [early, late, own])
    seen.push([
      (await api.get(`/v1/runs/${run.id}`)).policy.infloatDays,
      (await api.get(linePath(run))).arithmetic.depot.backedOut,
    ]);
  expect(seen).toEqual([
    [7, 0],
    [10, 5],
    [8, 0],
  ]);
});
