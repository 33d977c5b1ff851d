import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { FORM, openPost, workerPids } from '../faults/support.ts';
import { query } from '../support/postgres.ts';
import { ADMIN_KEY, Api, type Service, startService } from '../support/service.ts';

const EXAMPLE = fileURLToPath(new URL('../../examples/accountable-depot', import.meta.url));
const CLASSES = '/v1/batches/supply-classes';
const TABLE = 'fsc,manager_ric\n5305,S9C\n';

let service: Service;
let api: Api;

beforeAll(async () => {
  service = await startService([], { QLR_IDLE_SECONDS: '2', NODE_OPTIONS: '--max-old-space-size=160' });
  api = service.api;
});
afterEach(async () => {
  expect(workerPids(service)).toHaveLength(1);
  expect(service.output()).not.toContain('request failed');
  expect(await query(service.databaseUrl as string, "select id from batches where status = 'receiving'")).toEqual([]);
});
afterAll(() => service?.stop());

const refusal = (status: number, code: string) => new RegExp(`^HTTP/1.1 ${status}.*"code":"${code}"`, 's');

test('a declared size over the limit is refused before the body is sent', async () => {
  const { answer } = await openPost(api, CLASSES, { 'content-length': 3 * 2 ** 30 });
  expect(await answer).toMatch(refusal(413, 'batch-too-large'));
});

test.for([
  ['one endless line', 'x'],
  ['blank lines', '\n'],
])('3 GiB of %s, gzipped, fails the batch within a small heap', async ([, filling]) => {
  const member = gzipSync(Buffer.alloc(16 << 20, filling));
  const { status, error } = await api.load('depot', Buffer.concat(Array(192).fill(member)));
  expect(status).toBe('failed');
  expect(error.code).not.toBe('job-failed');
});

test.for([
  ['too large', JSON.stringify({ ric: 'x'.repeat(300_000) }), 413, 'body-too-large'],
  ['too deep', `${'['.repeat(100_000)}${']'.repeat(100_000)}`, 413, 'json-too-deep'],
  ['cut short', '{"ric":', 400, 'invalid-json'],
  ['holding a NUL', '{"ric":"\\u0000"}', 400, 'invalid-json'],
  ['naming __proto__', '{"__proto__":{}}', 400, 'invalid-json'],
] as const)('JSON that is %s is refused', async ([, body, status, code]) => {
  expect(await api.request('POST', '/v1/runs', body)).toMatchObject({ status, body: { code } });
});

test('a page has 1,000 items at most, and a cursor must be one that was given', async () => {
  const statusOf = async (search: string) => (await api.request('GET', `/v1/batches?${search}`)).status;
  expect(await Promise.all(['limit=1000', 'limit=1001', 'limit=0', 'limit='].map(statusOf))).toEqual([
    200, 400, 400, 400,
  ]);
  expect((await api.request('GET', '/v1/batches?cursor=abc')).body.code).toBe('invalid-cursor');
});

test('each key has its own rate, and so have callers with no key', async () => {
  const limited = await startService(['--no-worker'], { QLR_RATE_LIMIT: '5' });
  onTestFinished(async () => void (await limited.stop()));
  const statuses = async (caller: Api) =>
    (await Promise.all(Array.from({ length: 6 }, () => caller.request('GET', '/v1/me'))))
      .map(({ status }) => status)
      .sort();
  const viewer = await limited.api.as('viewer');
  expect(await statuses(new Api(viewer.url, 'qlr_unknown'))).toEqual([401, 401, 401, 401, 401, 429]);
  expect(await statuses(viewer)).toEqual([200, 200, 200, 200, 200, 429]);
  expect(Number((await viewer.request('GET', '/v1/me')).headers.get('retry-after'))).toBeGreaterThan(0);
  expect((await limited.api.request('GET', '/v1/me')).status).toBe(200);
  expect((await viewer.request('GET', '/health/live')).status).toBe(200);
});

test('a body that stalls or trickles is refused, wherever it does so', async () => {
  const senders = [
    [CLASSES, 'text/csv', TABLE],
    ['/v1/inspect', 'text/csv', TABLE],
    ['/v1/runs', 'application/json', '{'],
    [CLASSES, FORM.type, ''],
    [CLASSES, FORM.type, FORM.head + TABLE],
    [CLASSES, FORM.type, FORM.head + TABLE + FORM.tail.replace('--\r\n', '\r\n')],
  ] as const;
  const answers = senders.flatMap(([path, type, start]) =>
    [false, true].map(async (trickles) => {
      const { socket, answer } = await openPost(api, path, { 'content-type': type, 'content-length': 100_000 });
      socket.write(start);
      const drip = setInterval(() => trickles && socket.write(' '), 300);
      expect(await answer.finally(() => clearInterval(drip)), `${path} ${start}`).toMatch(
        refusal(408, 'upload-too-slow'),
      );
    }),
  );
  await Promise.all(answers);
});

test('headers that never end are cut off', async () => {
  const socket = connect(Number(new URL(api.url).port), '127.0.0.1');
  socket.write('POST /v1/runs HTTP/1.1\r\nHost: localhost\r\n');
  expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 408/);
  socket.destroy();
});

const TYPES = ['application/json', 'text/csv; charset=x', 'multipart/form-data', 'nonsense', ';;', ''];

test.for(TYPES)('a body is read whatever its content type says: "%s"', async (type) => {
  const post = (path: string, body: string) =>
    fetch(api.url + path, {
      method: 'POST',
      body,
      headers: { authorization: `Bearer ${ADMIN_KEY}`, 'content-type': type },
    });
  const { id } = await (await post(CLASSES, TABLE)).json();
  expect(await api.settled(`/v1/batches/${id}`)).toMatchObject({ status: 'loaded', accepted: 1 });
  expect((await post('/v1/keys', '{"role":"viewer"}')).status).toBe(201);
});

test('NULs in a file are kept in its rejects, or fail it with a cause', async () => {
  for (const [kind, source] of [
    ['supply-classes', `${TABLE}${'5306,S9C\n'.repeat(50)}53\u000007,S9C\n`],
    ['supply-classes', '[{"fsc":"5305","manager_ric":"S9C"},{"fsc":"\\u0000\\ud800","manager_ric":"S9C"}]'],
    ['activities', '[{"ric":"SMA","name":"a\\u0000\\ud800","accountable":"Y","operator":"dla","dds":"N"}]'],
    ['supply-classes', `fsc,manager_ric,od\0d\n${'5306,S9C,\n'.repeat(50)}`],
    ['depot', '\0'.repeat(200)],
  ] as const) {
    const { error } = await api.load(kind, source);
    expect(error?.code, source).not.toBe('job-failed');
  }
});

test('a form with no file, two files or a field is refused', async () => {
  const file = new Blob([TABLE]);
  for (const parts of [[], [file, file], [file, 'text'], ['text', file]]) {
    const form = new FormData();
    for (const part of parts) form.append('file', part);
    expect((await api.request('POST', CLASSES, form)).status).toBe(400);
  }
});

test('a sender that is refused partway can finish writing, and read why', async () => {
  const body = Buffer.from(
    `--edge\r\nContent-Disposition: form-data; name="asOf"\r\n\r\nx\r\n${FORM.head}${'x'.repeat(32 << 20)}${FORM.tail}`,
  );
  const headers = { 'content-type': FORM.type, 'content-length': body.length, connection: 'keep-alive' };
  const { socket, answer } = await openPost(api, CLASSES, headers);
  const answered = once(socket, 'data');
  expect(await new Promise((written) => socket.write(body, written))).toBeFalsy();
  await answered;
  socket.end();
  expect(await answer).toMatch(refusal(400, 'invalid-form'));
});

test('plain curl sends the same batch as a body and as a form', async () => {
  const file = join(EXAMPLE, 'items.csv');
  async function curl(...args: string[]) {
    const common = [
      '-q',
      '-s',
      '--noproxy',
      '*',
      '-H',
      `Authorization: Bearer ${ADMIN_KEY}`,
      `${api.url}/v1/batches/items`,
    ];
    return JSON.parse((await promisify(execFile)('curl', [...common, ...args])).stdout);
  }
  const { id } = await curl('--data-binary', `@${file}`);
  expect(await api.settled(`/v1/batches/${id}`)).toMatchObject({ status: 'loaded', rejected: 0 });
  expect((await curl('-F', `file=@${file}`)).id).toBe(id);
});
