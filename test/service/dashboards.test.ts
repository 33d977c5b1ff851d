import { parse } from 'csv-parse/sync';
import { readSheet } from 'read-excel-file/node';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { GAIN, JUNE, MAY, World } from '../proof/world.ts';
import { query } from '../support/postgres.ts';
import { type Json, type Service, startService } from '../support/service.ts';
import { refusal } from './support.ts';

const DASHBOARD = 'https://dashboard.example.test';
const FORMULA = '=1+1';

let service: Service;
let world: World;
let may: Json;
let empty: string;

beforeAll(async () => {
  service = await startService([], { QLR_CORS_ORIGINS: `${DASHBOARD}/, https://other.example.test` });
  empty = await service.api.get('/metrics');
  world = await World.create(service.api, { stock: { 1: 100, 2: 100, 3: 100, 4: 100 } });
  for (const line of [1, 2, 3]) world.depot.post('04-28', ['D8A', 2000 + line, GAIN[2]], { line });
  may = await world.cycle(MAY);
  await world.correct(may, '05-15', { note: FORMULA });
});
afterAll(() => service?.stop());

const fetchWith = (path: string, init: RequestInit = {}) =>
  fetch(service.api.url + path, { ...init, headers: { authorization: `Bearer ${service.api.key}`, ...init.headers } });

describe('a list as a spreadsheet', () => {
  const csvOf = async (path) =>
    parse(await service.api.get(`${path}format=csv`), { bom: true, columns: true }) as Json[];

  test.for(['/v1/accuracy?', '/v1/cases?status=open&', '/v1/corrections?', '/v1/audit?action=batch&'])(
    '%s has a row for each item, whatever the limit',
    async (path) => {
      const items = await service.api.all(`${path}format=json`);
      const workbook = await readSheet(
        Buffer.from(await (await fetchWith(`${path}limit=1&format=xlsx`)).arrayBuffer()),
      );
      expect(items.length).toBeGreaterThan(0);
      expect([(await csvOf(`${path}limit=1&`)).length, workbook.length - 1]).toEqual([items.length, items.length]);
      expect(await service.api.get(`${path}format=text`)).toContain('S9C');
    },
  );

  test('holds the same figures, and keeps text as text', async () => {
    expect(await csvOf('/v1/accuracy?')).toMatchObject([
      { Cutoff: MAY, 'Line %': '40.0', 'Line accurate': '2', 'Line total': '5', Gains: '60060.00' },
    ]);
    expect((await csvOf('/v1/cases?sort=-value&')).map((row) => row['Remaining value'])).toEqual([
      '20030.00',
      '20020.00',
      '0.00',
    ]);
    expect(await csvOf('/v1/corrections?')).toMatchObject([
      { Quantity: '2001', 'Gains reversed': '20010.00', Note: `'${FORMULA}` },
    ]);
  });
});

describe('a cursor', () => {
  test.for([
    ['/v1/cases?sort=value', '/v1/cases?sort=-value'],
    ['/v1/cases?status=open', '/v1/cases?'],
    ['/v1/runs/1/lines?sort=nsn', '/v1/runs/1/lines?sort=-nsn'],
    ['/v1/audit?', '/v1/batches?'],
    ['/v1/feed?', '/v1/feed?latestFirst=true'],
    ['/v1/feed?latestFirst=true', '/v1/feed?'],
  ])('of %s is refused by %s', async ([own, other]) => {
    const { next } = await service.api.get(`${own}&limit=1`);
    expect(await refusal(service.api, 'GET', `${other}&cursor=${next}`)).toBe('400 invalid-cursor');
    expect((await service.api.get(`${own}&limit=500&cursor=${next}`)).items).toEqual(
      (await service.api.all(own)).slice(1),
    );
  });

  test('of the feed that a client has stored keeps working', async () => {
    const [sealed] = await service.api.all('/v1/feed');
    expect((await service.api.request('GET', `/v1/feed?cursor=${sealed.id}.Lnw3GMrU`)).status).toBe(200);
    // As an earlier release made its entries.
    await query(
      service.databaseUrl as string,
      'set session_replication_role = replica; update feed set stamp = null where seq = 1',
    );
    const [first, ...rest] = await service.api.all('/v1/feed');
    const ofEarlierRelease = Buffer.from(JSON.stringify([1, first.nsn, 0])).toString('base64url');
    // A mark may never change, since a client may have stored `next`.
    for (const cursor of [first.id, ofEarlierRelease, `${ofEarlierRelease}.Lnw3GMrU`])
      expect((await service.api.get(`/v1/feed?latestFirst=false&cursor=${cursor}`)).items).toEqual(rest);
  });
});

test('the feed as text gives every record once, from where its header or a record says to resume', async () => {
  async function pull(cursor = '') {
    const answer = await fetchWith(`/v1/feed?format=text&limit=1&cursor=${cursor}`);
    return { records: (await answer.text()).split('\n').slice(0, -1), cursor: answer.headers.get('qlr-cursor') ?? '' };
  }
  const first = await pull();
  expect(await pull(first.cursor)).toEqual({ records: [], cursor: first.cursor });
  await world.owner.pull('05-15');
  await world.cycle(JUNE);
  const all = await service.api.all('/v1/feed');
  const images = all.map(({ image }) => image);
  expect([...first.records, ...(await pull(first.cursor)).records]).toEqual(images);
  expect((await pull(all[1].id)).records).toEqual(images.slice(2));
  expect((await service.api.get(`/v1/feed?cursor=${first.cursor}`)).items).toEqual(all.slice(first.records.length));
  expect(await (await service.api.as('depot', world.ric)).get('/v1/feed?format=text')).toBe('');
});

test("metrics give each depot's latest accuracy, and counts of 0", async () => {
  for (const count of [
    'runs{status="failed"}',
    'cases{status="open"}',
    'tasks{kind="load"}',
    'watch_items{status="open"}',
  ])
    expect(empty).toContain(`qlr_${count} 0\n`);
  const { line, location } = (await service.api.all('/v1/accuracy')).at(-1);
  const metrics = await service.api.get('/metrics');
  for (const [measure, { numerator, denominator }] of Object.entries<Json>({ line, location }))
    expect(metrics).toContain(
      `qlr_accuracy_ratio{ric="${world.ric}",measure="${measure}"} ${numerator / denominator}\n`,
    );
});

test('only named origins may call from a browser, and never with cookies', async () => {
  const allowed = ({ headers }: Response) => [
    headers.get('access-control-allow-origin'),
    headers.get('access-control-allow-credentials'),
  ];
  const asking = { 'access-control-request-method': 'GET', 'access-control-request-headers': 'authorization' };
  const preflight = await fetch(`${service.api.url}/v1/accuracy`, {
    method: 'OPTIONS',
    headers: { origin: DASHBOARD, ...asking },
  });
  expect([preflight.status, ...allowed(preflight), preflight.headers.get('access-control-allow-headers')]).toEqual([
    204,
    DASHBOARD,
    null,
    'authorization',
  ]);
  expect(allowed(await fetchWith('/v1/accuracy', { headers: { origin: DASHBOARD } }))).toEqual([DASHBOARD, null]);
  const unknownKey = await fetchWith('/v1/accuracy', { headers: { origin: DASHBOARD, authorization: 'Bearer x' } });
  expect([unknownKey.status, ...allowed(unknownKey)]).toEqual([401, DASHBOARD, null]);
  expect(allowed(await fetchWith('/v1/accuracy', { headers: { origin: `${DASHBOARD}.elsewhere.test` } }))).toEqual([
    null,
    null,
  ]);
});
