import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dumpDatabase } from '../../db/embedded/dump.ts';
import { migrate } from '../../db/migrate.ts';
import { backupCommand, restoreCommand } from '../../src/cli/commands/backup.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { processesOn, scratch, serverPid, start, startNode, until } from './folders.ts';

const ROWS = `create table notes as
  select n, sha512(int4send(n)) as body, jsonb_build_object('n', n) as facts from generate_series(1, 30000) n`;
const AUDIT = `insert into audit (actor, action, subject, detail)
  values ('monitor', 'post', 'run 1', jsonb_build_object('note', repeat('é', 100000))) returning id`;

async function contents(url: string) {
  const tables = await query(
    url,
    "select quote_ident(tablename) as name from pg_tables where schemaname = 'public' order by 1",
  );
  // A restore adds its own entry to the audit trail.
  const sums = tables.map(
    ({ name }) => `(select md5(string_agg(t::text, '' order by t::text)) from ${name} t
      ${name === 'audit' ? "where action <> 'database.restored'" : ''}) as ${name}`,
  );
  return query(url, `select ${sums.join(', ')}`);
}

async function backupOf(upTo?: number) {
  const [url, file] = [await createDatabase(), join(scratch(), 'qlr.backup')];
  await migrate(url, upTo);
  await query(url, ROWS);
  await dumpDatabase(url, file, new AbortController().signal);
  return { url, file };
}

test('a backup taken with the service running or stopped restores to the same data', async () => {
  const [data, files] = [scratch(), scratch()];
  const service = await start(data);
  await migrate(service.url);
  await query(service.url, ROWS);
  await query(service.url, AUDIT);
  const expected = await contents(service.url);
  await backupCommand(join(files, 'running'), { data });
  await service.stop();
  await backupCommand(join(files, 'stopped'), { data });
  expect(await processesOn(data)).toEqual([]);

  for (const name of ['running', 'stopped']) {
    const copy = join(scratch(), 'new');
    await restoreCommand(join(files, name), { data: copy });
    const { url } = await start(copy);
    await migrate(url);
    expect(await contents(url)).toEqual(expected);
    expect(await query(url, AUDIT)).toEqual([{ id: 3 }]);
    await expect(query(url, 'delete from audit')).rejects.toThrow('DELETE of audit is refused');
  }
  await expect(restoreCommand(join(files, 'running'), { data })).rejects.toMatchObject({
    code: 'data-folder-not-empty',
  });
  expect(await contents((await start(data)).url)).toEqual(expected);
});

test('an older backup comes back as it was, and the next start migrates it', async () => {
  const { url: original, file } = await backupOf(0);
  const data = scratch();
  await restoreCommand(file, { data });
  const { url } = await start(data);
  expect(Object.keys((await contents(url))[0] ?? {})).toEqual(['notes']);
  await Promise.all([migrate(url), migrate(original)]);
  const [now, then] = await Promise.all([contents(url), contents(original)]);
  expect(Object.keys(now[0] ?? {})).toEqual(Object.keys(then[0] ?? {}));
  expect(now[0]?.notes).toBe(then[0]?.notes);
});

test('a backup from a later release is refused and leaves the folder empty', async () => {
  const { url, file } = await backupOf();
  await query(url, 'insert into qlr_migrations.applied values (9e12)');
  await dumpDatabase(url, file, new AbortController().signal);
  const data = scratch();
  await expect(restoreCommand(file, { data })).rejects.toThrow(/later release/);
  expect(readdirSync(data)).toEqual([]);
});

test('a wrong file or folder is refused by name, and no folder is made', async () => {
  const { file } = await backupOf();
  const data = join(scratch(), 'new');
  await expect(backupCommand(file, { data })).rejects.toMatchObject({ code: 'no-database' });
  await expect(restoreCommand(`${file}x`, { data })).rejects.toThrow(`${file}x cannot be used: there is no such file`);
  await expect(restoreCommand('package.json', { data })).rejects.toThrow('package.json is not a qlr backup');
  writeFileSync(file, readFileSync(file).subarray(0, -1000));
  await expect(restoreCommand(file, { data })).rejects.toThrow(`${file} is cut short or damaged`);
  expect(existsSync(data)).toBe(false);
});

test('a restore that is interrupted or killed never passes for a database, and can be run again', async () => {
  const { url, file } = await backupOf();
  const data = scratch();
  async function underWay() {
    const restorer = startNode(['--import', 'tsx', 'test/embedded/restorer.ts', file, data]);
    await until(() => serverPid(join(data, 'restoring')));
    return restorer;
  }

  const interrupted = await underWay();
  await interrupted.kill('SIGINT');
  expect(await interrupted.said).toEqual({ code: 'interrupted' });
  expect(readdirSync(data)).toEqual([]);

  await (await underWay()).kill('SIGKILL');
  await expect(start(data)).rejects.toMatchObject({ code: 'restore-unfinished' });
  await restoreCommand(file, { data });
  expect(await contents((await start(data)).url)).toEqual(await contents(url));
});
