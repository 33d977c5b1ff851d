import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { embeddedUrl, startEmbeddedPostgres } from '../../db/embedded.ts';
import { MOST_ATTEMPTS } from '../../src/workers/tasks.ts';
import { Activity, CATALOG, FEB, nsn } from '../service/support.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { ADMIN_KEY, Api, BIN, type Json, qlr, type Service, startService, until } from '../support/service.ts';
import { type SmallDisk, smallDisk, smallDiskAvailable } from '../support/small-disk.ts';
import { allowRefusal, browserAvailable, open, textOf } from '../workbench/browser.ts';
import { holdTable, logOf, newFolder, QUICK, readiness } from './support.ts';

const [ACCOUNTABLE, OTHER] = ['examples/accountable-depot', 'examples/service-depot'];
const becomes = (api: Api, state: string) =>
  until(`readiness to be ${state}`, async () => (await readiness(api)) === state);
const hasLogged = (service: Service, name: string) =>
  logOf(service).some((line) => line.name === name && line.msg.startsWith('the disk is full'));
const contents = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')]));

async function serve(args: string[], env = {}) {
  const service = await startService(args, { ...QUICK, ...env });
  onTestFinished(async () => void (await service.stop()));
  return service;
}

/** Has the server begin another 16 MiB of its write-ahead log. */
const startNewLog = (url: string) =>
  query(url, "select pg_switch_wal(); select pg_logical_emit_message(true, '', 'x')");

/** Its log has room for a whole test, so a full disk fails statements and does not stop it. */
async function postgresOn({ path }: SmallDisk) {
  const { url, stop } = await startEmbeddedPostgres(join(path, 'data'), { durable: false });
  onTestFinished(stop);
  await startNewLog(url);
  return url;
}

describe.skipIf(!smallDiskAvailable)('a full disk', () => {
  test('under a PostgreSQL of your own is named, fails readiness, and costs a task no attempt', async () => {
    const disk = await smallDisk(128);
    const url = await postgresOn(disk);
    const service = await serve([], { DATABASE_URL: url });
    const { api } = service;
    expect(await readiness(api)).toBe('ok');

    // The load is on its last attempt when it meets the full disk.
    await query(url, `alter table tasks alter attempts set default ${MOST_ATTEMPTS - 1}`);
    const held = await holdTable(url, 'chunks');
    const { id } = await api.upload('items', CATALOG);
    await held.reached();
    disk.fill();
    await held.release();
    await until('the worker to say so', () => hasLogged(service, 'worker'));
    await becomes(api, 'disk-full');
    const file = `fsc,manager_ric,note\n5305,S9C,${randomBytes(20_000).toString('hex')}`;
    const refused = await api.request('POST', '/v1/batches/supply-classes', file);
    expect(refused).toMatchObject({ status: 503, body: { code: 'disk-full' } });
    expect(hasLogged(service, 'api')).toBe(true);
    expect((await api.get(`/v1/batches/${id}`)).status).toBe('loading');

    disk.free();
    await becomes(api, 'ok');
    expect(await api.settled(`/v1/batches/${id}`)).toMatchObject({ status: 'loaded', accepted: 63 });
    expect(await api.load('supply-classes', file)).toMatchObject({ status: 'loaded', accepted: 1 });
  });

  test('in the middle of a large upload, load or shard loses nothing', async () => {
    const disk = await smallDisk(192);
    const url = await postgresOn(disk);
    const service = await serve([], { DATABASE_URL: url, QLR_SHARDS: '1' });
    const { api } = service;
    const waits = () => logOf(service).filter(({ msg }) => msg.endsWith('the task waits for room')).length;
    /** The disk fills just as the work comes to write to that table. */
    async function interrupted(table: string, start: () => Promise<Json>) {
      const [held, before] = [await holdTable(url, table), waits()];
      const { id } = await start();
      await held.reached();
      disk.fill(100_000);
      await held.release();
      await until(`${table} to find no room`, () => waits() > before);
      disk.free();
      return id;
    }

    const items = Array.from({ length: 20_000 }, (_, at) => at + 1);
    const rows = items.map((item) => `${nsn(item)},${randomBytes(60).toString('hex')},EA,10`);
    const catalog = ['nsn,name,unit_of_issue,standard_price', ...rows].join('\n');
    disk.fill(100_000);
    expect((await api.request('POST', '/v1/batches/items', catalog)).body.code).toBe('disk-full');
    disk.free();
    const batch = await interrupted('chunks', () => api.upload('items', catalog));
    expect(await api.settled(`/v1/batches/${batch}`)).toMatchObject({ status: 'loaded', accepted: items.length });

    const depot = await Activity.create(api);
    await depot.send(FEB, { balances: items.map((item) => [item, 5, 5]) });
    const run = await interrupted('run_lines', () => api.post('/v1/runs', depot.request(FEB)));
    expect(await api.settled(`/v1/runs/${run}`)).toMatchObject({ status: 'ready' });
    expect(await query(url, 'select count(*)::int from run_lines')).toEqual([{ count: items.length }]);
  });

  test('that stops the embedded PostgreSQL is named, and the service comes back by itself', async () => {
    const disk = await smallDisk(160);
    const data = join(disk.path, 'data');
    const { api, stop } = await serve(['--data', data]);
    const { id } = await api.load('items', CATALOG);
    const url = (await embeddedUrl(data)) as string;
    disk.fill();
    // It stops for want of room.
    await startNewLog(url).catch(() => {});
    const refused = await until('a request to fail', async () => {
      const answer = await api.request('GET', '/v1/batches');
      return answer.status === 200 ? undefined : answer;
    });
    expect(refused).toMatchObject({ status: 503, body: { code: 'disk-full' } });
    expect(await readiness(api)).toBe('disk-full');

    disk.free();
    await becomes(api, 'ok');
    expect(await api.get(`/v1/batches/${id}`)).toMatchObject({ status: 'loaded', accepted: 63 });
    expect(await api.load('supply-classes', 'fsc,manager_ric\n5305,S9C')).toMatchObject({ status: 'loaded' });

    await stop();
    disk.fill();
    const backup = await qlr(['backup', join(disk.path, 'backup'), '--data', data]);
    expect(backup).toMatchObject({ code: 1, stderr: expect.stringMatching(/disk .*is full/) });
  });

  test.for([8, 40])('of %i MiB is named by a restore, which leaves nothing behind', async (size) => {
    const data = join((await smallDisk(size)).path, 'data');
    const { code, stderr } = await qlr(['restore', 'test/fixtures/0.4.0.qlrbackup', '--data', data]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/disk .*is full/)]);
    expect(readdirSync(data)).toEqual([]);
  });

  test('under the log file does not end the service', async () => {
    const disk = await smallDisk(1);
    const logPath = join(disk.path, 'log');
    const log = openSync(logPath, 'a');
    disk.fill();
    const env = { PATH: process.env.PATH, DATABASE_URL: await createDatabase(), QLR_ADMIN_KEY: ADMIN_KEY };
    const child = spawn(process.execPath, [BIN, 'serve', '--port', '0', '--no-worker'], {
      env,
      stdio: ['ignore', 'pipe', log],
    });
    closeSync(log);
    const ended = once(child, 'exit');
    onTestFinished(async () => void (child.kill() && (await ended)));
    const [said] = await Promise.race([once(child.stdout, 'data'), ended]);
    const api = new Api(/Workbench: (\S+)\//.exec(String(said))?.[1] as string);
    await api.get('/v1/me');
    disk.free();
    await api.get('/v1/batches');
    expect(readFileSync(logPath, 'utf8')).toContain('/v1/batches');
  });

  test('leaves the files of --out as they were', async () => {
    const disk = await smallDisk(4);
    const out = join(disk.path, 'out');
    expect(await qlr(['reconcile', OTHER, '--out', out])).toMatchObject({ code: 0 });
    const before = contents(out);
    disk.fill(40_000);
    const { code, stderr } = await qlr(['reconcile', ACCOUNTABLE, '--out', out]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`The disk that holds ${out} is full`)]);
    expect(contents(out)).toEqual(before);
  });

  test.skipIf(!browserAvailable)('is shown on every page of the workbench', async () => {
    const disk = await smallDisk(160);
    const { api } = await serve(['--data', join(disk.path, 'data'), '--no-worker']);
    disk.fill(20 * 2 ** 20);
    allowRefusal(503);
    const page = await open(api, '/runs');
    await textOf(page.getByRole('alert')).toMatch(/^The disk is full .*waiting work goes on by itself/);
  });
});

test("--out replaces all of an earlier run's files, or none, and keeps the user's own", async () => {
  const [out, fresh] = [await newFolder(), await newFolder()];
  onTestFinished(async () => void (await Promise.all([out, fresh].map((it) => rm(it, { recursive: true })))));
  writeFileSync(join(out, 'notes.txt'), 'mine');
  await qlr(['reconcile', ACCOUNTABLE, '--out', out]);
  const before = contents(out);

  mkdirSync(join(out, 'F-024B.csv'));
  const refused = await qlr(['reconcile', OTHER, '--out', out]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('F-024B.csv is a folder') });
  await rm(join(out, 'F-024B.csv'), { recursive: true });
  expect(contents(out)).toEqual(before);

  // As a writer that was killed leaves it. No process has this id.
  mkdirSync(join(out, '.qlr-draft-99999999-abcdef'));
  for (const folder of [out, fresh])
    expect(await qlr(['reconcile', OTHER, '--out', folder])).toMatchObject({ code: 0 });
  expect(Object.keys(before)).toContain('F-024E.csv');
  expect(readdirSync(out).sort()).toEqual([...readdirSync(fresh), 'notes.txt'].sort());
  expect(contents(out)).toMatchObject({ 'notes.txt': 'mine', 'result.json': contents(fresh)['result.json'] });
});
