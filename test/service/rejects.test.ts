import { expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { Activity, APR, FEB, linePath, MAR, nsn, refusal, sharedService } from './support.ts';

const service = sharedService();
const rejectsOf = (batch) => service.api.all(`/v1/batches/${batch.id}/rejects`);
const garbled = (record: string) => withField(record, [25, 29], '0O005');

/** A depot whose issue of item 1, in the infloat window, is rejected. */
async function withRejectedIssue() {
  const depot = await Activity.create(service.api);
  const issue = depot.record('depot', ['A5A', 5, 'W25G1U50410001', FEB]);
  const batch = await depot.load('depot', [depot.dzh(FEB, 1, 95), depot.dzh(FEB, 2, 11), garbled(issue)]);
  const run = await depot.preview(FEB, {
    balances: [
      [1, 100, null],
      [2, 10, null],
    ],
  });
  const [reject] = await rejectsOf(batch);
  return { depot, issue, batch, run, reject, path: `/v1/rejects/${reject.id}` };
}

test('a reject holds its stock number until it is mended, and then the preview can be run again', async () => {
  const { api } = service;
  const { depot, issue, run, reject, path } = await withRejectedIssue();
  expect(reject).toMatchObject({ line: 3, status: 'open', ric: depot.ric, nsn: nsn(1), positions: '25-29' });
  expect(await depot.outcomes(run)).toEqual({ '1A': 'not-compared held-by-reject', '2A': 'adjusted 1' });

  for (const body of [{}, { record: `${issue}\n${issue}` }])
    expect((await api.request('POST', `${path}/reenter`, body)).status).toBe(422);
  expect((await api.request('POST', `${path}/reenter`, {})).body.detail).toContain('"0O005" is not a quantity');
  expect(await api.get(path)).toEqual(reject);

  expect(await api.post(`${path}/reenter`, { record: issue })).toMatchObject({
    status: 're-entered',
    record: garbled(issue),
  });
  expect(await refusal(api, 'POST', `${path}/reenter`, { record: issue })).toBe('409 already-re-entered');
  expect(await refusal(api, 'POST', `/v1/runs/${run.id}/post`, { acknowledge: true })).toBe('409 inputs-changed');
  await api.post(`/v1/runs/${run.id}/retry`);
  await api.settled(`/v1/runs/${run.id}`);
  expect(await depot.outcomes(run)).toEqual({ '1A': 'infloat 0', '2A': 'adjusted 1' });
});

test('dismissing a reject takes a reason, and frees its lines', async () => {
  const { api } = service;
  const { depot, path } = await withRejectedIssue();
  expect(await refusal(api, 'POST', `${path}/dismiss`, { reason: ' ' })).toBe('400 invalid-request');
  expect(await api.post(`${path}/dismiss`, { reason: 'Sent in error' })).toMatchObject({
    status: 'dismissed',
    reason: 'Sent in error',
  });
  expect(await api.all(`/v1/rejects?ric=${depot.ric}&status=open`)).toEqual([]);
  expect((await depot.outcomes(await depot.preview(FEB)))['1A']).toBe('adjusted -5');
});

test('a reject holds only the runs that its record could belong to', async () => {
  const { depot } = await withRejectedIssue();
  const other = await Activity.create(service.api);
  const cycle = { balances: [[1, 100, 95]] } as const;
  expect(await other.outcomes(await other.preview(FEB, cycle))).toEqual({ '1A': 'adjusted -5' });
  // March's period takes in February's window; April's does not.
  expect(await depot.outcomes(await depot.preview(MAR, cycle))).toEqual({ '1A': 'not-compared held-by-reject' });
  expect(await depot.outcomes(await depot.preview(APR, cycle))).toEqual({ '1A': 'adjusted -5' });
});

test('withdrawing a re-entry reopens its reject, and withdrawing the batch takes both away', async () => {
  const { api } = service;
  const { depot, issue, batch, path } = await withRejectedIssue();
  await api.call('DELETE', `/v1/batches/${(await api.post(`${path}/reenter`, { record: issue })).reenteredIn}`);
  expect((await api.get(path)).status).toBe('open');
  const { reenteredIn } = await api.post(`${path}/reenter`, { record: issue });
  await api.call('DELETE', `/v1/batches/${batch.id}`);
  expect((await api.get(`/v1/batches/${reenteredIn}`)).status).toBe('withdrawn');
  expect(await api.all(`/v1/rejects?ric=${depot.ric}`)).toEqual([]);
});

test('a mended record is one more copy in its batch, and a resent file adds nothing to it', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const issue = depot.record('depot', ['A5A', 5, 'W25G1U50200001', '2025-01-20']);
  const [reject] = await rejectsOf(await depot.load('depot', [issue, garbled(issue)]));
  await api.post(`/v1/rejects/${reject.id}/reenter`, { record: issue });
  expect(await depot.load('depot', [issue, issue])).toMatchObject({ accepted: 2, alreadyHeld: 2 });
  expect((await api.get(linePath(await depot.preview(FEB, { balances: [[1, 100, 90]] })))).unmatched).toHaveLength(2);
});

test('a table row is mended as a JSON object, and a dismissed balance holds its line until one arrives', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const file = depot.balancesFile([
    [1, 10, 0],
    [2, -20, 0],
    [3, -30, 0],
  ]);
  const batch = await depot.load('owner-balances', file, { cutoff: FEB });
  await depot.load(
    'depot',
    depot.dzhFile(FEB, [
      [1, 0, 10],
      [2, 0, 21],
      [3, 0, 30],
    ]),
  );
  const [second, third] = await rejectsOf(batch);
  expect(second).toMatchObject({ line: 3, column: 'quantity', value: '-20' });
  const mend = (reject, quantity) =>
    api.post(`/v1/rejects/${reject.id}/reenter`, {
      record: JSON.stringify({ ...JSON.parse(reject.record), quantity }),
    });

  await mend(second, 20);
  expect(await api.post(`/v1/batches/${batch.id}/rejects/dismiss`, { reason: 'Asked again' })).toEqual({
    dismissed: 1,
  });
  expect(await depot.outcomes(await depot.preview(FEB))).toEqual({
    '1A': 'balanced 0',
    '2A': 'adjusted 1',
    '3A': 'not-compared balance-rejected',
  });
  await mend(third, 30);
  expect((await depot.outcomes(await depot.preview(FEB)))['3A']).toBe('balanced 0');
});

test('a rejected DZH is never a loss, even when it is dismissed', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const batch = await depot.load('depot', [depot.dzh(FEB, 1, 10), withField(depot.dzh(FEB, 2, 20), [73, 76], '5X42')]);
  await api.post(`/v1/batches/${batch.id}/rejects/dismiss`, { reason: 'Unreadable' });
  const run = await depot.preview(FEB, {
    balances: [
      [1, 10, null],
      [2, 20, null],
    ],
  });
  expect((await depot.outcomes(run))['2A']).toBe('not-compared balance-rejected');
  await depot.load('depot', depot.dzh(FEB, 2, 20));
  expect((await depot.outcomes(await depot.preview(FEB)))['2A']).toBe('balanced 0');
});

test('a record from an unknown activity is on F-122 under reason AB, and goes in as it stands once that is known', async () => {
  const { api } = service;
  const depot = await Activity.create(api);
  const batch = await depot.load('depot', [depot.dzh(FEB, 1, 10), withField(depot.dzh(FEB, 2, 20), [67, 69], 'NEW')]);
  const [reject] = await rejectsOf(batch);
  const listing = `/v1/reports/F-122?batchId=${batch.id}`;
  expect(await api.all(listing)).toEqual([reject]);
  expect(await api.get(`${listing}&format=text`)).toMatch(/AB +unknown-activity/);

  await api.call('PUT', '/v1/activities/NEW', { accountable: false, operator: 'navy' });
  await api.post(`/v1/rejects/${reject.id}/reenter`, {});
  expect(await api.all(listing)).toEqual([]);
  expect(await api.all('/v1/reports/F-203A?ric=NEW')).toMatchObject([{ cutoff: FEB, received: 1 }]);
});
