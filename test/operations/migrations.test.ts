import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MIGRATIONS_FOLDER } from '../../db/journal.ts';
import { migrate } from '../../db/migrate.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { qlr } from '../support/service.ts';

const journal: { when: number; tag: string }[] = JSON.parse(
  readFileSync(join(MIGRATIONS_FOLDER, 'meta/_journal.json'), 'utf8'),
).entries;

const applied = async (url: string) =>
  (await query(url, 'select created_at from qlr_migrations.applied order by 1')).map((row) => Number(row.created_at));

test('the journal names every migration, and its stamps rise', () => {
  const files = readdirSync(MIGRATIONS_FOLDER).filter((name) => name.endsWith('.sql'));
  expect(journal.map(({ tag }) => `${tag}.sql`)).toEqual(files.sort());
  const stamps = journal.map(({ when }) => when);
  expect(stamps).toEqual([...new Set(stamps)].sort((a, b) => a - b));
});

test.for([0, 1])('six at once, on a database that has %i, apply each migration once', async (already) => {
  const url = await createDatabase();
  await query(
    url,
    `alter database ${new URL(url).pathname.slice(1)} set default_transaction_isolation = 'serializable'`,
  );
  if (already) await migrate(url, already);
  await Promise.all(Array.from({ length: 6 }, () => migrate(url)));
  expect(await applied(url)).toEqual(journal.map(({ when }) => when));
});

test("a later release's database is refused, and left alone", async () => {
  const url = await createDatabase();
  await migrate(url);
  await query(url, 'insert into qlr_migrations.applied values (9999999999999)');
  for (const command of [['serve', '--port', '0'], ['worker'], ['verify', '1']]) {
    const { code, stderr } = await qlr(command, { DATABASE_URL: url });
    expect([code, stderr]).toEqual([1, expect.stringContaining('(newer-database)')]);
  }
  expect(await query(url, 'select id from installation')).toEqual([]);
});

test('a database that cannot be opened is explained without its password', async () => {
  const url = new URL(await createDatabase());
  url.password = 'wrong-secret';
  const { code, stderr } = await qlr(['serve', '--port', '0'], { DATABASE_URL: url.href });
  expect([code, stderr]).toEqual([1, expect.stringContaining('Check DATABASE_URL')]);
  expect(stderr).not.toContain('wrong-secret');
});
