import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../../db/embedded/port.ts';
import { logOf, newFolder, readiness } from '../faults/support.ts';
import { expectCase } from '../support/expected.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { redisAvailable } from '../support/redis.ts';
import { ADMIN_KEY, Api, CASES, qlr, startProcess, until } from '../support/service.ts';

const SECRETS = { POSTGRES_PASSWORD: 'pgsecret1', REDIS_PASSWORD: 'redissecret2', QLR_ADMIN_KEY: ADMIN_KEY };

const text = readFileSync(new URL('../../docker-compose.yml', import.meta.url), 'utf8');
const filled = text.replace(/\$\{(\w+):\?[^}]*\}/g, (_, name: keyof typeof SECRETS) => SECRETS[name]);
const { services } = parse(filled, { merge: true });

test("the compose file's PostgreSQL settings exist", async () => {
  const names = [...services.postgres.command.matchAll(/-c (\w+)=/g)].map(([, name]) => name);
  const known = (await query(await createDatabase(), 'select name from pg_settings')).map(({ name }) => name);
  expect(names).not.toEqual([]);
  expect(known).toEqual(expect.arrayContaining(names));
});

test.skipIf(!redisAvailable)("the compose file's commands and settings work as plain processes", async () => {
  const [folder, redisPort, port] = [await newFolder(), await freePort(), await freePort()];
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  const [program, ...flags] = services.redis.command.split(' ');
  const redis = spawn(program, [...flags, '--bind', '127.0.0.1', '--port', redisPort, '--dir', folder], {
    stdio: 'ignore',
  });
  onTestFinished(async () => void (redis.kill() && (await once(redis, 'exit'))));

  // Only the addresses change. What the file passes on unset is empty, as it can be in a container.
  const databaseUrl = await createDatabase();
  const redisUrl = services.api.environment.REDIS_URL.replace('redis:6379', `127.0.0.1:${redisPort}`);
  expect(new URL(redisUrl).hostname).toBe('127.0.0.1');
  function start({ command, environment }: { command: string; environment: Record<string, string | null> }) {
    expect(Object.keys(environment)).toEqual(expect.arrayContaining(['DATABASE_URL', 'REDIS_URL']));
    const given = Object.fromEntries(Object.entries(environment).map(([name, value]) => [name, value ?? '']));
    const addresses = { DATABASE_URL: databaseUrl, REDIS_URL: redisUrl, QLR_PORT: String(port) };
    const started = startProcess(command.split(' '), { ...given, ...addresses, NODE_ENV: 'production' });
    onTestFinished(async () => void (await started.stop('SIGKILL')));
    return started;
  }
  const workers = Array.from({ length: services.worker.deploy.replicas }, () => start(services.worker));
  const all = [...workers, start(services.api)];
  const api = new Api(`http://127.0.0.1:${port}`);
  await until('readiness', async () => (await readiness(api).catch(String)) === 'ok');
  await until('the workers', () => workers.every(({ output }) => output().includes('worker started')));

  const submitted = await qlr(['submit', join(CASES, 'f024e-sample'), '--json', '--url', api.url, '--key', ADMIN_KEY]);
  expect(submitted.code, submitted.stderr).toBe(0);
  expectCase('f024e-sample', JSON.parse(submitted.stdout));
  const worked = all.map((one) => logOf(one).some(({ msg }) => msg === 'task done'));
  expect([worked.slice(0, -1).includes(true), worked.at(-1)]).toEqual([true, false]);

  const client = new Redis(redisUrl);
  expect(await client.keys('bull:qlr-*').finally(() => client.disconnect())).not.toEqual([]);
  expect(await Promise.all(all.map((one) => one.stop()))).toEqual([0, 0, 0]);
  for (const secret of [...Object.values(SECRETS), new URL(databaseUrl).password])
    expect(all.map(({ output }) => output()).join()).not.toContain(secret);
});
