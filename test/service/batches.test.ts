import { describe, expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { Activity, type Entry, FEB, linePath, nsn, refusal, sharedService } from './support.ts';

const service = sharedService();
const issue = (serial: number): Entry => ['A5A', 5, `W25G1U50200${serial}00`, '2025-01-20'];

describe('a file that is sent again', () => {
  test('answers 200 with the original, unless its parameters differ or it was withdrawn', async () => {
    const { api } = service;
    const depot = await Activity.create(api);
    const send = (query = '') => api.request('POST', `/v1/batches/depot?asOf=${FEB}${query}`, depot.dzh(FEB, 1, 10));
    const first = await send();
    expect([first.status, first.headers.get('location')]).toEqual([202, `/v1/batches/${first.body.id}`]);
    expect(await send()).toMatchObject({ status: 200, body: { id: first.body.id } });
    expect((await send('&expectedCount=1')).status).toBe(202);

    expect(await api.call('DELETE', `/v1/batches/${first.body.id}`)).toMatchObject({ status: 'withdrawn' });
    const afresh = await send();
    expect(afresh.status).toBe(202);
    expect(afresh.body.id).not.toBe(first.body.id);
  });

  test('is a new batch once it has been superseded, and stands again', async () => {
    const { api } = service;
    const [depot, other] = [await Activity.create(api), await Activity.create(api)];
    const send = async (of: Activity, quantity: number) => {
      const answer = await api.request(
        'POST',
        `/v1/batches/owner-balances?cutoff=${FEB}`,
        of.balancesFile([[1, quantity, 0]]),
      );
      await api.settled(`/v1/batches/${answer.body.id}`);
      return answer.status;
    };
    expect([await send(depot, 10), await send(other, 99), await send(depot, 10)]).toEqual([202, 202, 200]);
    expect([await send(depot, 12), await send(depot, 10), await send(depot, 10)]).toEqual([202, 202, 200]);
    await depot.load('depot', depot.dzh(FEB, 1, 10));
    expect(await depot.outcomes(await depot.preview(FEB))).toEqual({ '1A': 'balanced 0' });
  });

  test('is still the original after a file of its kind that replaced none of its rows', async () => {
    const { api } = service;
    const files = {
      activities: (key: number, name: string) => `ric,name,accountable,operator,dds\nU0${key},${name},Y,dla,Y`,
      'supply-classes': (key: number, name: string) => `fsc,manager_ric\n990${key},S9${name}`,
      items: (key: number, name: string) => `nsn,name,unit_of_issue,standard_price\n${nsn(900 + key)},${name},EA,1`,
    };
    for (const [kind, file] of Object.entries(files)) {
      const { id } = await api.load(kind, file(1, 'E'));
      await api.load(kind, file(2, 'E'));
      expect((await api.load(kind, file(1, 'E'))).id, kind).toBe(id);
      await api.load(kind, file(1, 'G'));
      expect((await api.load(kind, file(1, 'E'))).id, kind).not.toBe(id);
    }
  });
});

test('history counts as often as the batch with most copies holds it, and in full when appended', async () => {
  const depot = await Activity.create(service.api);
  const load = async (serials: number[], query = {}) => {
    const { accepted, alreadyHeld } = await depot.load(
      'depot',
      serials.map((n) => depot.record('depot', issue(n))),
      query,
    );
    return [accepted, alreadyHeld];
  };
  expect(await load([1, 1, 2])).toEqual([3, 0]);
  expect(await load([2, 3])).toEqual([2, 1]);
  expect(await load([1, 1, 1])).toEqual([3, 2]);
  expect(await load([1], { append: true })).toEqual([1, 0]);

  const run = await depot.preview(FEB, { balances: [[1, 100, 70]] });
  const { unmatched } = await service.api.get(linePath(run));
  expect(unmatched.map((u) => u.documentNumber)).toEqual([1, 1, 1, 1, 2, 3].map((n) => issue(n)[2]));
});

test('later owner balances replace earlier ones whole, until they are withdrawn', async () => {
  const depot = await Activity.create(service.api);
  await depot.send(FEB, {
    balances: [
      [1, 10, 10],
      [2, 7, 7],
    ],
  });
  const later = await depot.load('owner-balances', depot.balancesFile([[1, 8, 0]]), { cutoff: FEB });
  expect(await depot.outcomes(await depot.preview(FEB))).toEqual({ '1A': 'adjusted 2', '2A': 'adjusted 7' });
  await service.api.call('DELETE', `/v1/batches/${later.id}`);
  expect(await depot.outcomes(await depot.preview(FEB))).toEqual({ '1A': 'balanced 0', '2A': 'balanced 0' });
});

test('a later catalog row replaces an earlier one, until it is withdrawn', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const load = (...prices: number[]) =>
    api.load(
      'items',
      ['nsn,unit_of_issue,standard_price', ...prices.map((p, at) => `${nsn(801 + at)},EA,${p}`)].join('\n'),
    );
  const values = async () => (await api.all(`/v1/runs/${(await depot.preview(FEB)).id}/lines`)).map((l) => l.value);
  await depot.send(FEB, {
    balances: [
      [801, 1, 2],
      [802, 1, 2],
    ],
  });
  await load(1, 2);
  const [whole, part] = [await load(3, 4), await load(5)];
  expect(await values()).toEqual(['5.00', '4.00']);
  await api.call('DELETE', `/v1/batches/${whole.id}`);
  expect(await values()).toEqual(['5.00', '2.00']);
  await api.call('DELETE', `/v1/batches/${part.id}`);
  expect(await values()).toEqual(['1.00', '2.00']);
});

test('a batch can be withdrawn after a preview used it, but not after a posted run did', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const sent = await depot.send(FEB, { balances: [[1, 10, 10]], owner: [issue(1)] });
  const preview = await depot.preview(FEB);
  await api.call('DELETE', `/v1/batches/${sent.ownerHistory.id}`);
  expect(await refusal(api, 'POST', `/v1/runs/${preview.id}/post`, { acknowledge: true })).toBe('409 inputs-changed');
  await depot.post(FEB);
  for (const { id } of [sent.depot, sent.ownerBalances])
    expect(await refusal(api, 'DELETE', `/v1/batches/${id}`)).toBe('409 batch-in-use');
});

test('two batches that disagree on a DZH leave its line uncompared until one is withdrawn', async () => {
  const depot = await Activity.create(service.api);
  const first = (await depot.send(FEB, { balances: [[1, 10, 4]] })).depot;
  await depot.load('depot', depot.dzh(FEB, 1, 12));
  const run = await depot.preview(FEB);
  expect(await depot.outcomes(run)).toEqual({ '1A': 'not-compared conflicting-dzh' });
  expect(run.warnings.map(({ code }) => code)).toContain('conflicting-dzh');
  await service.api.call('DELETE', `/v1/batches/${first.id}`);
  expect(await depot.outcomes(await depot.preview(FEB))).toEqual({ '1A': 'adjusted 2' });
});

test("an activity's own layout is used by the preview route, which stores nothing, and by loading", async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const record = withField(withField(depot.dzh(FEB, 1, 0), [25, 34], ''), [43, 49], '0000042');
  const inspect = async () =>
    (await api.post(`/v1/inspect?asOf=${FEB}`, record)).records[0].fields.find(({ name }) => name === 'quantity');
  const settings = `/v1/activities/${depot.ric}`;
  expect(await inspect()).toMatchObject({ positions: '25-34', raw: ' '.repeat(10) });
  expect(await refusal(api, 'PUT', settings, { layouts: { dzh: { quantity: [8, 14] } } })).toBe('422 bad-layout');
  await api.call('PUT', settings, { layouts: { dzh: { quantity: [43, 49] } } });

  const before = await api.all('/v1/batches');
  expect(await inspect()).toMatchObject({ positions: '43-49', value: '42' });
  expect(await api.all('/v1/batches')).toEqual(before);

  await depot.load('depot', record);
  expect(await depot.outcomes(await depot.preview(FEB, { balances: [[1, 40, null]] }))).toEqual({ '1A': 'adjusted 2' });
});

test('100,000 records with 50 bad ones load in one pass, and all 50 are reported', async () => {
  const depot = await Activity.create(service.api);
  const bad = Array.from({ length: 50 }, (_, at) => 1999 * at + 1);
  const records = Array.from({ length: 100_000 }, (_, at) =>
    depot.record('depot', ['A5A', 5, `W25G1U5${String(at).padStart(7, '0')}`, '2025-01-20', { item: at % 5000 }]),
  );
  for (const line of bad) records[line - 1] = withField(records[line - 1], [25, 29], '0O005');
  const batch = await depot.load('depot', records);
  expect(batch).toMatchObject({ status: 'loaded', accepted: 99_950, rejected: 50 });
  const rejects = await service.api.all(`/v1/batches/${batch.id}/rejects`, 7);
  expect(rejects.map(({ line, positions, value, record }) => [line, positions, value, record])).toEqual(
    bad.map((line) => [line, '25-29', '0O005', records[line - 1]]),
  );
});
