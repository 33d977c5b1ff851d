import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ACTIVITIES, type SimulatedBatch, type SimulatedCycle, World } from '../../src/simulator/index.ts';
import { pathOf, send } from '../faults/scenario.ts';
import { logOf } from '../faults/support.ts';
import { query } from '../support/postgres.ts';
import { ADMIN_KEY, Api, type Json, type Service, startService, until } from '../support/service.ts';

const world = new World({
  seed: 2,
  start: '2026-04-01',
  stockNumbers: 30,
  activities: [ACTIVITIES.monthly, ACTIVITIES.quarterly],
});
let service: Service;
let api: Api;
let url: string;
/** The depots SMA and SMB. */
let alder: Api;
let birch: Api;
let cycle: SimulatedCycle;
let file: SimulatedBatch;
let batchId: number;
let runId: number;

beforeAll(async () => {
  service = await startService([], { QLR_LOG_LEVEL: 'debug' });
  [api, url] = [service.api, service.databaseUrl as string];
  [alder, birch] = [await api.as('depot', 'SMA'), await api.as('depot', 'SMB')];
  cycle = world.depot('SMB').next({ faultRate: 0.4, itemErrors: 8, badRecords: 6 });
  file = cycle.batches.find(({ kind }) => kind === 'depot') as SimulatedBatch;
  await send(api, [...world.reference, ...cycle.batches.filter((batch) => batch !== file)]);
  batchId = (await birch.post(pathOf(file), file.source)).id;
  runId = (await api.runAndPost(cycle.request)).id;
});
afterAll(() => service?.stop());

describe('a depot', () => {
  test("cannot read or change another's batches, files or rejects", async () => {
    const [reject] = await birch.all('/v1/rejects');
    const batch = `/v1/batches/${batchId}`;
    for (const path of [batch, `${batch}/file`, `${batch}/rejects`, `/v1/rejects/${reject.id}`])
      expect([(await birch.request('GET', path)).status, (await alder.request('GET', path)).status], path).toEqual([
        200, 404,
      ]);
    for (const [method, path] of [
      ['DELETE', batch],
      ['POST', `${batch}/retry`],
      ['POST', `/v1/rejects/${reject.id}/reenter`],
    ] as const)
      expect((await alder.request(method, path)).status, path).toBe(404);
    const fresh = await alder.all('/v1/batches');
    expect(fresh.filter(({ createdBy }) => createdBy !== 'SMA')).toEqual([]);
    for (const filter of [`batchId=${batchId}`, 'ric=SMB', 'kind=owner-history'])
      expect(await alder.all(`/v1/rejects?${filter}`)).toEqual([]);
  });

  test('gets from the feed only what is sent back to it', async () => {
    const all = await api.all('/v1/feed');
    const own = all.filter(({ to }) => to === 'depot');
    expect(own.length).toBeGreaterThan(0);
    expect(await birch.all('/v1/feed', 1)).toEqual(own);
    expect(await alder.all('/v1/feed')).toEqual([]);
    expect((await alder.get(`/v1/feed?cursor=${all[0].id}`)).items).toEqual([]);
  });

  test("cannot send the owner's kinds, or name another activity", async () => {
    const kinds = ['activities', 'supply-classes', 'items', 'owner-balances', 'owner-history', 'violations'];
    const paths = kinds.flatMap((kind) => [`/v1/batches/${kind}`, `/v1/inspect?kind=${kind}`]);
    for (const path of [...paths, '/v1/batches/depot?ric=SMB', '/v1/inspect?ric=SMB'])
      expect((await alder.request('POST', path, file.source)).status, path).toBe(403);
  });

  test("gains nothing, and changes no other's run, by sending another's records", async () => {
    const next = world.depot('SMB').next();
    const theirs = next.batches.find(({ kind }) => kind === 'depot') as SimulatedBatch;
    const ids = await send(api, next.batches);
    const preview = await api.run(next.request);

    const { records } = await alder.post(`/v1/inspect?asOf=${theirs.asOf}`, theirs.source);
    expect(new Set(records.map(({ accepted }: Json) => accepted))).toEqual(new Set([false]));
    // The file that SMB sent itself is not taken for a repeat.
    expect((await alder.request('POST', pathOf(file), file.source)).status).toBe(202);
    const { id, ...receipt } = await alder.load('depot', theirs.source, { asOf: theirs.asOf, expectedCount: 9999 });
    expect(ids).not.toContain(id);
    expect(receipt).toMatchObject({ accepted: 0, alreadyHeld: 0, contents: [] });

    const own = world.depot('SMA').next().batches.at(-1)?.source.split('\n')[0];
    const mixed = await alder.load('depot', `${own}\n${theirs.source}`, { asOf: theirs.asOf });
    expect(mixed).toMatchObject({ status: 'loaded', accepted: 1, contents: [{ ric: 'SMA' }] });
    const [reject] = await alder.all(`/v1/batches/${mixed.id}/rejects`);
    for (const sender of [alder, api])
      expect((await sender.request('POST', `/v1/rejects/${reject.id}/reenter`)).status).toBe(422);
    await alder.load('depot', `${own}\nDZH not a record\n`.replace(/^DZH(...)./, 'DZH$1?'), { asOf: theirs.asOf });

    expect((await api.get(`/v1/runs/${preview.id}`)).obstacle).toBeNull();
    expect(await api.result((await api.run(next.request)).id)).toEqual(await api.result(preview.id));
  });
});

test('keys are stored hashed, and the last admin key cannot be revoked', async () => {
  const stored = JSON.stringify(
    await query(url, 'select to_json(k) from api_keys k union all select to_json(a) from audit a'),
  );
  for (const key of [ADMIN_KEY, alder.key as string]) {
    expect(stored).not.toContain(key);
    expect(stored).toContain(createHash('sha256').update(key).digest('hex'));
  }
  expect(JSON.stringify(await api.all('/v1/keys'))).not.toMatch(/qlr_|[0-9a-f]{64}/);
  expect((await api.request('DELETE', `/v1/keys/${(await api.get('/v1/me')).id}`)).body.code).toBe('last-admin-key');
});

test('keys and SQL reach neither the log nor an error body', async () => {
  await query(url, 'alter table api_keys add constraint broken check (false) not valid');
  onTestFinished(async () => void (await query(url, 'alter table api_keys drop constraint broken')));
  const failed = await api.request('POST', '/v1/keys', { role: 'viewer', name: 'a-parameter' });
  expect(failed.status).toBe(500);
  const answers = [
    failed,
    await new Api(api.url, 'qlr_mistyped').request('GET', '/v1/me'),
    await api.request('GET', `/v1/me?key=${ADMIN_KEY}`),
    await api.request('GET', `/v1/${ADMIN_KEY}`),
    await api.request('GET', `/%ff${ADMIN_KEY}`),
  ];
  await until('the log', () =>
    logOf(service).some(({ reqId, msg }) => reqId === failed.body.requestId && msg === 'request failed'),
  );
  const said = service.output() + JSON.stringify(answers.map(({ body }) => body));
  for (const secret of [ADMIN_KEY, alder.key, 'qlr_mistyped', 'a-parameter', new URL(url).password])
    expect(said).not.toContain(secret);
  expect(said).not.toMatch(/insert into|select .* from|Failed query/i);
});

test('the audit trail says who changed what', async () => {
  const { id: keyId } = await birch.get('/v1/me');
  expect(await api.all(`/v1/audit?subject=batches/${batchId}`)).toMatchObject([
    { action: 'batch.received', actor: 'SMB', keyId, requestId: expect.any(String) },
  ]);
  expect(await api.all(`/v1/audit?subject=runs/${runId}`)).toMatchObject([
    { action: 'run.posted' },
    { action: 'run.created' },
  ]);
});

test.for([
  ['audit', "actor = 'other'"],
  ['feed', "ric = 'SMA'"],
  ['runs', "status = 'ready'"],
  ['run_lines', 'adjustment = 0'],
  ['run_records', "image = ''"],
  ['run_plans', "plan = '{}'"],
])('the database itself refuses to change, delete or empty %s', async ([table, change]) => {
  for (const statement of [`update ${table} set ${change}`, `delete from ${table}`, `truncate ${table} cascade`])
    await expect(query(url, `begin; ${statement}; rollback`), statement).rejects.toThrow(/is refused/);
});

test('it listens on loopback unless told otherwise', () => {
  const addresses = logOf(service).flatMap(({ msg }) => /^Server listening at (.*)/.exec(msg)?.[1] ?? []);
  expect(addresses).toEqual([api.url]);
  expect(new URL(api.url).hostname).toBe('127.0.0.1');
});

test("a request's id is in its answer, its log lines and its problem document", async () => {
  const response = await fetch(`${api.url}/v1/runs/1`, { headers: { 'x-request-id': 'trace-1' } });
  expect(response.headers.get('x-request-id')).toBe('trace-1');
  expect(await response.json()).toMatchObject({ status: 401, code: 'unauthenticated', requestId: 'trace-1' });
  const lines = () => logOf(service).filter(({ reqId }) => reqId === 'trace-1');
  await until('the log', () => lines().length === 2);
  expect(lines()).toMatchObject([{ req: { method: 'GET', route: '/v1/runs/:id' } }, { res: { statusCode: 401 } }]);
  expect(logOf(service)).toContainEqual(expect.objectContaining({ msg: 'task done', kind: 'load', batchId }));
});

test('metrics count requests and work', async () => {
  const metrics = await api.get('/metrics');
  expect(metrics).toContain('qlr_runs{status="posted"} 1\n');
  expect(metrics).toMatch(
    /qlr_http_request_seconds_count\{method="POST",route="\/v1\/runs\/:id\/post",status="200"\} 1\n/,
  );
  expect(metrics).toMatch(/^qlr_queue_waiting \d+$/m);
});
