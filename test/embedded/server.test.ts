import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { lockFolder } from '../../db/embedded/lock.ts';
import { embeddedUrl } from '../../db/embedded.ts';
import { query } from '../support/postgres.ts';
import { isRoot, processesOn, scratch, serverPid, start, startOwner, until } from './folders.ts';

const KEEP = "create table kept as select 'Größe' as word";
const kept = async (url: string) => expect(await query(url, 'select * from kept')).toEqual([{ word: 'Größe' }]);

test('serves durably and privately from a deep, private folder, and keeps its data and address', async () => {
  const parent = scratch();
  const data = join(parent, `depot's "books" $HOME é`, 'x'.repeat(110));
  expect(await embeddedUrl(data)).toBeNull();
  const first = await start(data, true);
  expect(await embeddedUrl(data)).toBe(first.url);
  expect(
    await query(
      first.url,
      `select current_setting('fsync') as fsync, current_setting('synchronous_commit') as commits,
         current_setting('listen_addresses') as address, pg_encoding_to_char(encoding) as encoding, datcollate
       from pg_database where datname = current_database()`,
    ),
  ).toEqual([{ fsync: 'on', commits: 'on', address: '127.0.0.1', encoding: 'UTF8', datcollate: 'C' }]);
  await expect(query(first.url.replace(/:\w+@/, ':wrong@'), 'select 1')).rejects.toThrow(/password/);
  await query(first.url, KEEP);
  await expect(query(first.url, 'alter table kept add check (word <> $$Größe$$)')).rejects.toThrow();
  await first.stop();

  expect(await processesOn(data)).toEqual([]);
  expect(await embeddedUrl(data)).toBeNull();
  expect(readFileSync(join(data, 'postgres.log'), 'utf8')).toMatch(/^(?!.*Größe).*is violated/s);
  expect(statSync(join(data, 'password')).mode & 0o777).toBe(0o600);
  expect(statSync(parent).mode & 0o777).toBe(0o700);
  const second = await start(data);
  expect(second.url).toBe(first.url);
  await kept(second.url);
});

test('through pg_ctl, as on Windows, it takes over from a killed owner, stops in order, and says why it fails', async () => {
  const data = join(scratch(), `depot's "books" $HOME é`);
  const owner = startOwner(data, 'pg_ctl');
  await query((await owner.said).url, KEEP);
  const leftover = serverPid(data);
  expect(readFileSync(`/proc/${leftover}/status`, 'utf8')).not.toContain(`PPid:\t${owner.pid}\n`);
  await owner.kill('SIGKILL');

  const { url, stop } = await start(data, false, true);
  expect(await processesOn(data)).not.toContain(leftover);
  expect(await embeddedUrl(data)).toBe(url);
  await kept(url);
  expect(await query(url, 'show wal_level')).toEqual([{ wal_level: 'minimal' }]);
  await stop();
  expect(await processesOn(data)).toEqual([]);
  expect(readFileSync(join(data, 'postgres.log'), 'utf8')).toMatch(/database system is shut down\n$/);

  appendFileSync(join(data, 'postgres', 'postgresql.conf'), 'no_such_setting = 1\n');
  await expect(start(data, false, true)).rejects.toThrow(/did not start.*no_such_setting/s);
});

test('Ctrl-C reaches the owner first, and then everything stops', async () => {
  const data = scratch();
  const owner = startOwner(data);
  await owner.said;
  expect(await processesOn(data)).toContain(serverPid(data));
  process.kill(-owner.pid, 'SIGINT');
  expect(await owner.ended).toBe(0);
  expect(await processesOn(data)).toEqual([]);
});

test('after kill -9 of the owner, one of several starters takes over and the rest are refused', async () => {
  const data = scratch();
  const owner = startOwner(data);
  const { url } = await owner.said;
  await query(url, KEEP);
  await expect(start(data)).rejects.toMatchObject({
    code: 'data-folder-in-use',
    message: expect.stringContaining(`process ${owner.pid}`),
  });
  const leftover = serverPid(data);
  await owner.kill('SIGKILL');

  const answers = await Promise.all([1, 2, 3].map(() => startOwner(data).said));
  expect(answers.map((it) => it.code ?? it.url).sort()).toEqual(['data-folder-in-use', 'data-folder-in-use', url]);
  expect(await processesOn(data)).not.toContain(leftover);
  await kept(url);
});

test('of many who take a lock at once exactly one gets it, whether or not a dead one is there', async () => {
  const data = scratch();
  for (let round = 0; round < 30; round++) {
    const results = await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(data)));
    const refusals = results.flatMap((it) => (it.status === 'rejected' ? [it.reason.code] : []));
    expect(refusals).toEqual(Array(7).fill('data-folder-in-use'));
    if (round % 2 === 0) writeFileSync(join(data, 'lock', `${process.pid}-dead`), '');
    for (const result of results) if (result.status === 'fulfilled') await result.value();
  }
  expect(readdirSync(data)).toEqual([]);
});

test('a kill during the first initialisation leaves a folder that starts', async () => {
  const data = scratch();
  const owner = startOwner(data);
  await until(() => {
    const draft = readdirSync(data).find((name) => name.startsWith('postgres.new-'));
    statSync(join(data, `${draft}`, 'cluster', 'PG_VERSION'));
  });
  await owner.kill('SIGKILL');
  const { url } = await start(data);
  await query(url, KEEP);
  await kept(url);
});

test('a process that reused the old pid is left alone, and so is a program on the old port', async () => {
  const data = scratch();
  const first = await start(data);
  await query(first.url, KEEP);
  const pidFile = join(data, 'postgres', 'postmaster.pid');
  const stale = readFileSync(pidFile, 'utf8');
  await first.stop();

  // Under the server's own account, where PostgreSQL itself would take it for a live server.
  const { uid, gid } = statSync(join(data, 'postgres'));
  const bystander = spawn('sleep', ['120'], isRoot ? { uid, gid } : {});
  onTestFinished(() => void bystander.kill());
  writeFileSync(pidFile, stale.replace(/^\d+/, String(bystander.pid)));
  const squatter = createServer().listen(Number(new URL(first.url).port), '127.0.0.1');
  await once(squatter, 'listening');
  onTestFinished(() => void squatter.close());

  expect(await embeddedUrl(data)).toBeNull();
  await kept((await start(data)).url);
  expect([bystander.exitCode, bystander.signalCode]).toEqual([null, null]);
});

test("a copy of a running folder starts without touching the original's server", async () => {
  const [data, copy] = [scratch(), scratch()];
  const original = await start(data);
  await query(original.url, `${KEEP}; checkpoint`);
  const pid = serverPid(data);
  cpSync(data, copy, { recursive: true, filter: (path) => !path.endsWith('/lock') });
  expect(await embeddedUrl(copy)).toBeNull();
  const second = await start(copy);
  expect(second.url).not.toBe(original.url);
  await kept(second.url);
  expect(serverPid(data)).toBe(pid);
});

test.for(['directly', 'through pg_ctl'])('a server started %s comes back when it is killed or stopped', async (way) => {
  const data = scratch();
  const { url, stop } = await start(data, false, way !== 'directly');
  await query(url, KEEP);
  for (const signal of ['SIGKILL', 'SIGTERM', 'SIGINT', 'SIGQUIT']) {
    // A busy client, which a server waits for after SIGTERM and which outlives it after SIGKILL.
    const client = postgres(url, { max: 1, onnotice: () => {} });
    await client`select 1`;
    const busy = client.unsafe('do $$ begin loop end loop; end $$').catch(() => {});
    await until(async () => expect(await query(url, "select from pg_stat_activity where query ^@ 'do'")).toEqual([{}]));
    const pid = serverPid(data);
    process.kill(pid, signal);
    await busy;
    await client.end({ timeout: 0 });
    await until(() => expect(serverPid(data)).not.toBe(pid));
    await until(() => kept(url));
  }
  process.kill(serverPid(data), 'SIGKILL');
  await stop();
  expect(await processesOn(data)).toEqual([]);
});

test('a folder that cannot serve is refused with the cause, and is not left locked', async () => {
  const data = scratch();
  await (await start(data)).stop();
  await expect(start(join(data, 'password'))).rejects.toThrow(/cannot be used: it is a file/);
  const version = readFileSync(join(data, 'postgres', 'PG_VERSION'));
  writeFileSync(join(data, 'postgres', 'PG_VERSION'), '12\n');
  await expect(start(data)).rejects.toThrow(/made by PostgreSQL 12, and opens in no other/);
  writeFileSync(join(data, 'postgres', 'PG_VERSION'), version);
  rmSync(join(data, 'password'));
  await expect(start(data)).rejects.toThrow(/password is missing/);
});
