import { readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { read } from '../operations/books.ts';
import { BINS } from '../support/builds.ts';
import { query } from '../support/postgres.ts';
import { qlr, startService } from '../support/service.ts';
import { scratch, start } from './folders.ts';

const EXAMPLE = 'examples/accountable-depot';
const withBoth = test.skipIf(!BINS[15] || !BINS[18]);

afterEach(() => void vi.unstubAllEnvs());

/** A machine that has just these builds. */
function machineWith(...bins) {
  vi.stubEnv('QLR_POSTGRES_BIN', '');
  vi.stubEnv('QLR_POSTGRES_PATH', [...bins, '/nonexistent'].join(delimiter));
}

/** Opens a data folder, counts the visit in it, and tells which programs served it. */
async function visit(data) {
  const { url, stop, build } = await start(data);
  await query(url, 'create table if not exists visits (); insert into visits default values');
  const [seen] = await query(
    url,
    "select (select count(*)::int from visits) as visits, setting as bin from pg_config where name = 'BINDIR'",
  );
  await stop();
  return { ...seen, build };
}

/** Programs that only say which version they are. */
function claiming(version) {
  const bin = scratch(0o755);
  for (const name of ['postgres', 'initdb'])
    writeFileSync(join(bin, name), `#!/bin/sh\necho "${name} (PostgreSQL) ${version}"\n`, { mode: 0o755 });
  return bin;
}

withBoth("a folder that the npm package made stays with 18: the machine's, a chosen one or the package's", async () => {
  const data = scratch();
  machineWith();
  const { bin: packaged, build } = await visit(data);
  expect(build).toMatch(/^PostgreSQL 18\.\d+, from .*(embedded|qlr)-postgres/);

  machineWith(BINS[15]);
  expect(await visit(data)).toMatchObject({ visits: 2, bin: packaged });
  machineWith(BINS[15], BINS[18]);
  expect(await visit(data)).toMatchObject({ visits: 3, bin: realpathSync(BINS[18]) });
  machineWith();
  vi.stubEnv('QLR_POSTGRES_BIN', BINS[18]);
  expect(await visit(data)).toMatchObject({ visits: 4, bin: realpathSync(BINS[18]) });
});

withBoth("a new folder takes the machine's first build that is new enough, and keeps to its version", async () => {
  const data = scratch();
  const bin = realpathSync(BINS[15]);
  machineWith(claiming('14.9'), BINS[15], BINS[18]);
  expect(await visit(data)).toEqual({ visits: 1, bin, build: expect.stringMatching(`^PostgreSQL 15.*, from ${bin}$`) });
  machineWith(BINS[18], BINS[15]);
  expect(await visit(data)).toMatchObject({ visits: 2, bin });

  machineWith(BINS[18]);
  await expect(start(data)).rejects.toThrow(/made by PostgreSQL 15.*apt install postgresql-15.*qlr backup/);
  machineWith(BINS[15]);
  vi.stubEnv('QLR_POSTGRES_BIN', BINS[18]);
  await expect(start(data)).rejects.toThrow(/QLR_POSTGRES_BIN must name a folder where PostgreSQL 15 runs.* has 18\./);
});

withBoth('a link in PATH leads to its build', async () => {
  const links = scratch(0o755);
  symlinkSync(join(BINS[15], 'postgres'), join(links, 'postgres'));
  vi.stubEnv('QLR_POSTGRES_BIN', '');
  vi.stubEnv('QLR_POSTGRES_PATH', undefined);
  vi.stubEnv('PATH', [links, process.env.PATH].join(delimiter));
  expect(await visit(scratch())).toMatchObject({ bin: realpathSync(BINS[15]) });
});

test('a chosen folder without PostgreSQL, or with one too old, is refused and not passed over', async () => {
  vi.stubEnv('QLR_POSTGRES_BIN', scratch(0o755));
  await expect(start(scratch())).rejects.toThrow(/QLR_POSTGRES_BIN must name .*postgres ENOENT/);
  vi.stubEnv('QLR_POSTGRES_BIN', claiming('14.9'));
  await expect(start(scratch())).rejects.toThrow(/PostgreSQL 15 or later runs.* has 14\.9/);
});

withBoth('backup and restore move the books from 15 to 18 and back, whatever PG* variables the shell has', async () => {
  const shell = {
    PGSSLMODE: 'require',
    PGSSLNEGOTIATION: 'direct',
    PGSSLROOTCERT: '/nonexistent',
    PGCHANNELBINDING: 'require',
    PGREQUIREAUTH: 'md5',
    PGTARGETSESSIONATTRS: 'standby',
    PGOPTIONS: '-c default_transaction_read_only=on',
    PGDATABASE: 'other',
    PGUSER: 'other',
  };
  const file = join(scratch(), 'books.qlrbackup');
  let books: unknown;
  for (const [step, major] of [15, 18, 15].entries()) {
    const [data, env] = [scratch(), { ...shell, QLR_POSTGRES_BIN: BINS[major] }];
    if (step > 0) expect(await qlr(['restore', file, '--data', data], env)).toMatchObject({ code: 0 });
    const { api, output, stop } = await startService(['--data', data], env);
    onTestFinished(async () => void (await stop()));
    expect(output()).toMatch(new RegExp(`^Database: +PostgreSQL ${major}\\.\\d+, from ${BINS[major]}$`, 'm'));
    expect(readFileSync(join(data, 'postgres', 'PG_VERSION'), 'utf8')).toBe(`${major}\n`);

    if (step === 0) await api.runAndPost(await api.sendFolder(EXAMPLE));
    const now = { run: await read(api, '/v1/runs/1'), result: await api.result(1) };
    expect(now.result.transactions).not.toEqual([]);
    books ??= now;
    expect(now).toEqual(books);
    expect(await api.load('activities', `ric,name,accountable,operator,dds\nSM${step},Depot,Y,dla,N\n`)).toMatchObject({
      status: 'loaded',
    });
    if (step > 0) expect(await qlr(['verify', '1', '--data', data], env)).toMatchObject({ code: 0 });
    if (step < 2) expect(await qlr(['backup', file, '--data', data], env)).toMatchObject({ code: 0 });
    await stop();
  }
});
