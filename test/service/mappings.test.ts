import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { zip } from '../intake/support.ts';
import {
  balances,
  CUTOFF,
  depot,
  dzhRow,
  erpFiles,
  filesWith,
  ITEM,
  inFolder,
  OTHER,
  REQUEST,
  STEADY,
  text,
} from '../reading/support.ts';
import { ADMIN_KEY, qlr, type Service, startService } from '../support/service.ts';

let service: Service;
beforeAll(async () => {
  service = await startService();
  const sites = ['SMS', 'AAA', 'BBB', 'CCC', 'DDD'].map((ric) => `${ric},Y,dla`);
  await service.api.load('activities', text('ric,accountable,operator', ...sites));
  await service.api.load('items', filesWith()['items.csv']);
});
afterAll(() => service.stop());

const STOCK = { nsn: 'Part', quantity: 'Free', condition: { value: 'A' } };
const EXPORT = text('Part,Plant,Free', `${STEADY},1,90000`, `${ITEM},1,8O`, 'Total,,90080');
const run = (ric) => service.api.run({ ...REQUEST, ric });
const lineOf = ({ id }) => service.api.get(`/v1/runs/${id}/lines/${ITEM}/A`);
const json = async (...args) => JSON.parse((await qlr([...args, '--json'])).stdout);
const submit = (path) => json('submit', path, '--url', service.api.url, '--key', ADMIN_KEY);

test('a batch keeps the mapping that it was read with, and its rejects can be mended', async () => {
  const { api } = service;
  const query = { cutoff: CUTOFF, ric: 'AAA' };
  expect(await api.load('owner-balances', EXPORT, { ...query, ric: 'AAA' })).toMatchObject({ status: 'failed' });
  await api.call('PUT', '/v1/mappings/stock', STOCK);
  const batch = await api.load('owner-balances', EXPORT, { ...query, mapping: 'stock' });
  await api.call('DELETE', '/v1/mappings/stock');
  expect(await api.get(`/v1/batches/${batch.id}`)).toMatchObject({
    ...{ status: 'loaded', mapping: STOCK, mappingName: 'stock', accepted: 1, rejected: 1, skipped: 2 },
    columns: {
      read: [
        { field: 'nsn', column: 'Part' },
        { field: 'quantity', column: 'Free' },
        { field: 'condition', column: null, value: 'A' },
      ],
      leftOut: ['Plant'],
    },
  });
  const [reject] = await api.all(`/v1/batches/${batch.id}/rejects`);
  await api.post(`/v1/rejects/${reject.id}/reenter`, { record: reject.record.replace('8O', '80') });
  await api.load('depot', depot(dzhRow(ITEM, 80)), { ric: 'AAA' });
  expect(await lineOf(await run('AAA'))).toMatchObject({ outcome: 'balanced' });
});

test('the same headers are offered a saved mapping, and other headers are not', async () => {
  const { api } = service;
  const first = await api.post('/v1/glance', EXPORT);
  expect(first).toMatchObject({ form: 'delimited', fits: [], headerLine: 1, hasStockNumbers: true });
  await api.call('PUT', `/v1/mappings/Stock list?kind=owner-balances&headers=${first.headers}`, STOCK);
  const next = await api.post('/v1/glance', text('June', 'PART;PLANT;FREE', `${ITEM};1;3`));
  expect(next.fits).toMatchObject([{ kind: 'owner-balances', mappingName: 'Stock list' }]);
  expect((await api.post('/v1/glance', text('Part,Depot,Free', `${ITEM},1,3`))).fits).toEqual([]);
  expect(await api.all('/v1/mappings')).toMatchObject([{ name: 'Stock list', mapping: STOCK }]);
});

test.each([
  ['POST', '/v1/batches/items?mapping=none', EXPORT, 'not-found'],
  ['POST', '/v1/batches/items?mapping=Stock list', EXPORT, 'bad-mapping'],
  ['POST', '/v1/batches/items?columns={"amount":"Free"}', EXPORT, 'bad-mapping'],
  ['POST', '/v1/batches/items?columns={', EXPORT, 'invalid-request'],
  ['POST', '/v1/batches/items?columns={"nsn":"\\u0000"}', EXPORT, 'invalid-request'],
  ['PUT', '/v1/mappings/x', { nsn: 7 }, 'invalid-request'],
  ['PUT', '/v1/mappings/x?kind=items', STOCK, 'bad-mapping'],
])('%s %s is refused', async (method, path, body, code) => {
  expect((await service.api.request(method, path, body)).body).toMatchObject({ code });
});

test('a repeated row counts once when it is dismissed, and twice when it is re-entered', async () => {
  const { api } = service;
  await api.load('depot', depot(dzhRow(ITEM, 80)), { ric: 'BBB' });
  const batch = await api.load('owner-balances', balances(`${ITEM},A,40`, `${ITEM},A,40`), {
    cutoff: CUTOFF,
    ric: 'BBB',
  });
  const [{ id }] = await api.all(`/v1/batches/${batch.id}/rejects`);
  const preview = await run('BBB');
  const again = async () => {
    await api.post(`/v1/runs/${preview.id}/retry`);
    return lineOf(await api.settled(`/v1/runs/${preview.id}`));
  };
  expect(await lineOf(preview)).toMatchObject({ outcome: 'not-compared' });
  await api.post(`/v1/rejects/${id}/dismiss`, { reason: 'Written twice.' });
  expect(await again()).toMatchObject({ adjustment: 40 });
  await api.post(`/v1/rejects/${id}/reenter`);
  expect(await again()).toMatchObject({ outcome: 'balanced' });
});

test('a run that fails names the rejects that stopped it', async () => {
  const { api } = service;
  await api.load('owner-balances', balances(), { cutoff: CUTOFF, ric: 'CCC' });
  const cut = await api.load('depot', depot('9.9E+12,EA,1,A,2026-05-12,,,'), {
    ric: 'CCC',
    name: 'may.csv',
    expectedCount: 2,
  });
  const { error, stoppedBy } = await run('CCC');
  expect(error.message).toContain(`batch ${cut.id} (may.csv), line 4: `);
  expect(stoppedBy).toEqual([cut.id]);
});

test('qlr submit and qlr reconcile agree on a zip of exports', () =>
  inFolder({ 'may.zip': zip(erpFiles()) }, async (folder) => {
    const [here, there] = [await json('reconcile', join(folder, 'may.zip')), await submit(join(folder, 'may.zip'))];
    const outcomes = ({ lines, f024e, warnings }) => [lines.map(({ outcome }) => outcome), f024e, warnings];
    expect(outcomes(there)).toEqual(outcomes(here));
    expect(here.lines.map(({ adjustment }) => adjustment)).toEqual([0, 0, -5, 0, 0]);
  }));

test('a folder that is submitted again with another second part leaves nothing of the old one', async () => {
  const send = async (part) => {
    const files = filesWith(
      {
        'activities.csv': null,
        'owner-balances.csv': null,
        'balances 1.csv': balances(),
        'balances 2.csv': text('nsn,cc,qty', part),
      },
      { ric: 'DDD' },
    );
    const result = await inFolder(files, submit);
    await service.api.call('DELETE', `/v1/runs/${result.id}`);
    return result.lines.map(({ nsn, adjustment }) => [nsn, adjustment]);
  };
  expect(await send(`${OTHER},A,80`)).toEqual([
    [ITEM, 80],
    [OTHER, -80],
    [STEADY, 0],
  ]);
  expect(await send(`${ITEM},A,80`)).toEqual([
    [ITEM, 0],
    [STEADY, 0],
  ]);
});
