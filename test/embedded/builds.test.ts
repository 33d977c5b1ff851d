import { realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { accountFor } from '../../db/embedded/cluster.ts';
import { findPrograms } from '../../db/embedded/programs.ts';
import { query } from '../support/postgres.ts';
import { scratch, start } from './folders.ts';

afterEach(() => void vi.unstubAllEnvs());

test('a data folder goes from the packaged build to a chosen one, and back', async () => {
  const data = scratch();
  const given = process.env.QLR_POSTGRES_BIN;
  vi.stubEnv('QLR_POSTGRES_BIN', '');
  const packaged = (await findPrograms(await accountFor(data))).bin;

  for (const [n, chosen] of ['', given || packaged, ''].entries()) {
    vi.stubEnv('QLR_POSTGRES_BIN', chosen);
    const { url, stop } = await start(data);
    await query(url, n === 0 ? 'create table kept as select 0 as n' : 'update kept set n = n + 1');
    expect(await query(url, "select n, setting as bin from kept, pg_config where name = 'BINDIR'")).toEqual([
      { n, bin: realpathSync(chosen || packaged) },
    ]);
    await stop();
  }
});

test('a chosen folder without PostgreSQL is refused, not passed over', async () => {
  vi.stubEnv('QLR_POSTGRES_BIN', scratch(0o755));
  await expect(start(scratch())).rejects.toThrow(/QLR_POSTGRES_BIN must name .*postgres ENOENT/);
});

test('another major version is refused, by name', async () => {
  const bin = scratch(0o755);
  writeFileSync(join(bin, 'postgres'), '#!/bin/sh\necho "postgres (PostgreSQL) 15.18"\n', { mode: 0o755 });
  vi.stubEnv('QLR_POSTGRES_BIN', bin);
  await expect(start(scratch())).rejects.toThrow(/PostgreSQL 18 runs.* is postgres \(PostgreSQL\) 15\.18/);
});
