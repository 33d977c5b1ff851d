import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../db/embedded/port.ts';
import { embeddedUrl } from '../../db/embedded.ts';
import { createDatabase } from '../support/postgres.ts';
import { startProxy } from '../support/proxy.ts';
import { BIN, qlr, type Service, startService, until } from '../support/service.ts';
import { play, Scenario, send, settled } from './scenario.ts';
import { holdTable, isRunning, newFolder, postgresPid, QUICK, readiness, STEPS, workerPids } from './support.ts';

const scenario = new Scenario(12);
beforeAll(() => scenario.start());
afterAll(() => scenario.stop());

describe('qlr serve on a data folder', () => {
  let folder: string;
  let port: string;
  let service: Service;
  const start = async () => {
    service = await startService(['--data', folder], { ...QUICK, QLR_PORT: port });
  };
  const hold = async (table: string) => holdTable(await until('PostgreSQL', () => embeddedUrl(folder)), table);

  beforeAll(async () => {
    [folder, port] = [await newFolder(), String(await freePort())];
    await start();
    await settled(service.api, `/v1/batches/${(await scenario.prepare(service.api)).at(-1)}`);
  });
  afterAll(async () => {
    await service?.stop();
    await rm(folder, { recursive: true, force: true });
  });

  test.for(['loading', 'posting'] as const)('kill -9 while %s, and a restart, lose nothing', async (step) => {
    const cycle = scenario.next();
    const held = await hold(STEPS[step]);
    // A load holds the turn that uploads need, so only its own batch can have been acknowledged.
    const acknowledged = await send(service.api, cycle.batches.slice(0, step === 'loading' ? 1 : undefined));
    if (step === 'posting') await service.api.request('POST', '/v1/runs', { ...cycle.request, post: true });
    await held.reached();
    const workers = workerPids(service);
    await service.stop('SIGKILL');
    await until('its workers to go', () => !workers.some(isRunning));
    await held.release();
    await start();
    for (const id of acknowledged) expect((await settled(service.api, `/v1/batches/${id}`)).status).toBe('loaded');
    if (step === 'posting') await settled(service.api, `/v1/runs/${(await service.api.all('/v1/runs'))[0].id}`);
    await scenario.expectClean(service.api, cycle, step === 'posting' ? acknowledged : await play(service.api, cycle));
  });

  test.for([
    ['PostgreSQL restarted', 'SIGINT', () => postgresPid(folder)],
    ['kill -9 of PostgreSQL', 'SIGKILL', () => postgresPid(folder)],
    ['kill -9 of its worker', 'SIGKILL', () => workerPids(service).at(-1) as number],
  ] as const)('%s during a run loses nothing', async ([, signal, pid]) => {
    const cycle = scenario.next();
    const held = await hold(STEPS.reconciling);
    const fault = held.reached().then(async () => {
      const victim = pid();
      process.kill(victim, signal);
      await until('it to end', () => !isRunning(victim));
    });
    const [ids] = await Promise.all([play(service.api, cycle), fault.finally(held.release)]);
    await until('readiness', async () => (await readiness(service.api)) === 'ok');
    await scenario.expectClean(service.api, cycle, ids);
  });

  test('a second serve on the folder is refused, and the first goes on', async () => {
    const { code, stderr } = await qlr(['serve', '--data', folder, '--port', '0']);
    expect(code).toBe(1);
    expect(stderr).toMatch(/in use/);
    expect(await readiness(service.api)).toBe('ok');
  });

  test('a port in use is named, and no key is made that nobody sees', async () => {
    const env = { DATABASE_URL: await createDatabase(), QLR_WORKERS: '1' };
    const { code, stderr } = await qlr(['serve', '--port', port], env);
    expect(code).toBe(1);
    expect(stderr).toContain(`port ${port}: it is in use`);
    const next = await startService(['--no-worker'], { ...env, QLR_ADMIN_KEY: undefined });
    await next.stop();
    expect(next.output()).toMatch(/Admin key: qlr_/);
  });

  test('Ctrl-C lets the request in hand finish, stops everything and keeps the data', async () => {
    const cycle = scenario.next();
    const ids = await send(service.api, cycle.batches);
    const { id } = await service.api.run(cycle.request);
    const held = await hold(STEPS.posting);
    const posting = service.api.post(`/v1/runs/${id}/post`);
    await held.reached();
    const [database, worker] = [postgresPid(folder), workerPids(service).at(-1) as number];
    // A terminal signals the whole group.
    process.kill(worker, 'SIGINT');
    const stopped = service.stop('SIGINT');
    await until('it to stop listening', () => readiness(service.api).then(() => false, Boolean));
    await held.release();
    expect((await posting).status).toBe('posted');
    expect(await stopped).toBe(0);
    expect([database, ...workerPids(service)].filter(isRunning)).toEqual([]);
    await start();
    await scenario.expectClean(service.api, cycle, ids);
  });
});

test('two services that start at once on one new database share the work', async () => {
  const env = { ...QUICK, DATABASE_URL: await createDatabase() };
  const [one, other] = await Promise.all([startService([], env), startService([], env)]);
  onTestFinished(async () => void (await Promise.all([one.stop(), other.stop()])));
  await Promise.all([scenario.prepare(one.api), scenario.prepare(other.api)]);
  const cycle = scenario.next();
  const [ids, again] = await Promise.all([play(one.api, cycle), play(other.api, cycle)]);
  expect(again).toEqual(ids);
  await scenario.expectClean(other.api, cycle, ids);
  expect(await one.api.all('/v1/keys')).toHaveLength(1);
});

test('a connection lost while the queue is being set up is made again', async () => {
  const proxy = await startProxy(await createDatabase());
  onTestFinished(() => proxy.cut());
  // Three times, for the service's connection and the worker's two.
  const cut = (async () => {
    for (let times = 0; times < 3; times++) await proxy.cutWhen('search_path');
  })();
  const service = await startService([], { ...QUICK, DATABASE_URL: proxy.url });
  onTestFinished(async () => void (await service.stop()));
  await cut;
  await until('readiness', async () => (await readiness(service.api)) === 'ok');
  await scenario.prepare(service.api);
  const cycle = scenario.next();
  await scenario.expectClean(service.api, cycle, await play(service.api, cycle));

  await proxy.stop();
  expect(await readiness(service.api)).toBe('database-unavailable');
  expect((await service.api.request('GET', '/health/live')).status).toBe(200);
  expect(await service.api.request('GET', '/v1/runs')).toMatchObject({ status: 503 });
  expect(await service.stop()).toBe(0);
});

// util-linux's `script` gives the command a terminal.
test.skipIf(process.platform !== 'linux')('on a terminal, the one-time key is not buried in logs', async () => {
  const env = { PATH: process.env.PATH, DATABASE_URL: await createDatabase() };
  const command = `exec "${process.execPath}" "${BIN}" serve --port 0 --workers 1`;
  const terminal = spawn('script', ['--quiet', '--command', command, '/dev/null'], { env });
  const ended = once(terminal, 'exit');
  let screen = '';
  terminal.stdout.on('data', (data) => {
    screen += data;
  });
  try {
    const [, url] = await until('the address', () => /Workbench: (\S+)\s+Ctrl-C/.exec(screen));
    expect((await fetch(`${url}v1/me`)).status).toBe(401);
  } finally {
    terminal.stdin.write('\x03');
    await ended;
  }
  expect(screen).toMatch(/^Admin key: qlr_/);
  expect(screen).not.toContain('{');
});
