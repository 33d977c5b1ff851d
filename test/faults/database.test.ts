import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createDatabase, query } from '../support/postgres.ts';
import { startProxy, type TestProxy } from '../support/proxy.ts';
import { type Service, startService, until } from '../support/service.ts';
import { insist, pathOf, play, Scenario, send, settled } from './scenario.ts';
import { FORM, holdTable, openPost, QUICK, STEPS, workerPids } from './support.ts';

const scenario = new Scenario(30);
let url: string;
let proxy: TestProxy;
let service: Service;

beforeAll(async () => {
  url = await createDatabase();
  proxy = await startProxy(url);
  [service] = await Promise.all([startService([], { ...QUICK, DATABASE_URL: proxy.url }), scenario.start()]);
  await settled(service.api, `/v1/batches/${(await scenario.prepare(service.api)).at(-1)}`);
});
afterAll(async () => {
  await Promise.all([service?.stop(), scenario.stop()]);
  await proxy?.stop();
});

async function playWith(fault: () => Promise<unknown>) {
  const cycle = scenario.next();
  const [, ids] = await Promise.all([fault(), play(service.api, cycle)]);
  await scenario.expectClean(service.api, cycle, ids);
  expect(workerPids(service), service.output()).toHaveLength(1);
}

const WRITES = Object.entries({ 'taking an upload': 'audit', ...STEPS });

test.for(WRITES)('every connection cut inside a transaction, while %s', async ([, table]) => {
  const held = await holdTable(url, table);
  await playWith(() => held.reached().then(proxy.cut).finally(held.release));
});

test.for(WRITES)('a COMMIT that arrives but is not answered, while %s', async ([, table]) => {
  const held = await holdTable(url, table);
  await playWith(async () => {
    await held.reached();
    await Promise.all([proxy.cutWhen('commit\0', { deliver: true }), held.release()]);
  });
});

test.for([
  ['an upload', 'PGCOPY'],
  ['chunks', 'owner-balances\0\0\0\x03'],
  ["a run's lines", '}\t{'],
])('a connection cut inside the COPY of %s', ([, bytes]) => playWith(() => proxy.cutWhen(bytes as string)));

/** Makes the server refuse every new row of a table, until the function returned is called. */
async function refuseRows(table: string) {
  await query(url, `alter table ${table} add constraint broken check (false) not valid`);
  const mend = async () => void (await query(url, `alter table ${table} drop constraint if exists broken`));
  onTestFinished(mend);
  return mend;
}

test('an upload whose COPY is rejected is not acknowledged, and can be sent again', async () => {
  const mend = await refuseRows('uploads');
  const { status, body } = await service.api.request('POST', '/v1/batches/depot', Buffer.alloc(20 << 20, 'x'));
  expect([status, body.code]).toEqual([500, 'internal-error']);
  expect(await query(url, "select id from batches where bytes = 0 and status <> 'receiving'")).toEqual([]);
  await mend();
  await playWith(async () => {});
});

test('a load and a run whose COPY is always rejected end as failed with a reason, and can be retried', async () => {
  const { api } = service;
  const cycle = scenario.next();
  const failure = {
    status: 'failed',
    error: { code: 'job-failed', message: expect.stringContaining('tried 6 times') },
  };
  const mendChunks = await refuseRows('chunks');
  const [first] = await send(api, cycle.batches.slice(0, 1));
  expect(await settled(api, `/v1/batches/${first}`)).toMatchObject(failure);
  await mendChunks();
  await api.post(`/v1/batches/${first}/retry`);

  const mendLines = await refuseRows('run_lines');
  const ids = await send(api, cycle.batches);
  const run = await api.run({ ...cycle.request, post: true });
  expect(run).toMatchObject(failure);
  await mendLines();
  await api.post(`/v1/runs/${run.id}/retry`);
  await settled(api, `/v1/runs/${run.id}`);
  await scenario.expectClean(api, cycle, ids);
  expect(service.output()).not.toMatch(/from stdin|insert into/i);
});

test('a post whose answer is lost can be repeated', async () => {
  const cycle = scenario.next();
  const ids = await send(service.api, cycle.batches);
  const { id } = await service.api.run(cycle.request);
  const held = await holdTable(url, STEPS.posting);
  const posting = insist(service.api, 'POST', `/v1/runs/${id}/post`);
  await held.reached();
  await Promise.all([proxy.cutWhen('commit\0', { deliver: true }), held.release(), posting]);
  await scenario.expectClean(service.api, cycle, ids);
});

test.for(['plain', 'multipart'])('a %s upload that is cut off leaves nothing behind', async (form) => {
  const cycle = scenario.next();
  const batch = cycle.batches.at(-1) as (typeof cycle.batches)[number];
  const count = async () => (await query(url, 'select id from batches')).length;
  const before = await count();
  const head = form === 'plain' ? '' : FORM.head;
  const type = form === 'plain' ? 'text/plain' : FORM.type;
  // Whole lines, so that only the transport shows that more was to come.
  const half = head + batch.source.slice(0, batch.source.indexOf('\n', batch.source.length / 2) + 1);
  for (const framing of [{ 'content-length': half.length * 2 }, { 'transfer-encoding': 'chunked' }]) {
    for (const ending of ['end', 'resetAndDestroy'] as const) {
      const { socket, answer } = await openPost(service.api, pathOf(batch), { 'content-type': type, ...framing });
      socket.write('content-length' in framing ? half : `${half.length.toString(16)}\r\n${half}\r\n`);
      await until('the upload to begin', async () => (await count()) > before);
      socket[ending]();
      expect(await answer).not.toMatch(/^HTTP\/1.1 2/);
      await until('the upload to be dropped', async () => (await count()) === before);
    }
  }
  if (form === 'multipart') {
    const headers = { 'content-type': type, 'content-length': half.length };
    const { socket, answer } = await openPost(service.api, pathOf(batch), headers);
    socket.write(half);
    expect(await answer).toMatch(/^HTTP\/1.1 400.*Nothing was stored/s);
  }
  await scenario.expectClean(service.api, cycle, await play(service.api, cycle));
});

test('the same file, run and post, each sent many times at once, count once', async () => {
  const { api } = service;
  const cycle = scenario.next();
  // More than the pool has connections.
  const atOnce = (path: string, body?: unknown, times = 24) =>
    Promise.all(Array.from({ length: times }, () => api.request('POST', path, body)));
  const ids = [];
  for (const batch of cycle.batches) {
    const answers = await atOnce(pathOf(batch), batch.source);
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(23).fill(200), 202]);
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    ids.push(answers[0]?.body.id);
  }
  const held = await holdTable(url, 'run_plans', 'access exclusive');
  const twins = await atOnce('/v1/runs', cycle.request, 4).finally(held.release);
  expect(new Set(twins.map(({ body }) => body.id)).size).toBe(1);
  const first = await settled(api, `/v1/runs/${twins[0]?.body.id}`);
  const second = await api.run(cycle.request);
  const posts = await Promise.all([first, second].map(({ id }) => atOnce(`/v1/runs/${id}/post`, {}, 12)));
  expect(posts.map((answers) => [...new Set(answers.map(({ status }) => status))]).sort()).toEqual([[200], [409]]);
  await scenario.expectClean(api, cycle, ids);
});
