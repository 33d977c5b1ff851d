import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { verifyArchive } from '../../db/embedded/archive.ts';
import { dumpDatabase, loadDatabase } from '../../db/embedded/dump.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { startProxy } from '../support/proxy.ts';
import { scratch, until } from './folders.ts';

const never = new AbortController().signal;

/** A schema with everything that could trip a restore. Children sort before their parents. */
const STEPS = [
  `create type mood as enum ('good', 'bad');
   create table "Odd ""name""" (id bigint generated always as identity primary key, "order" text, body bytea,
     facts jsonb, moods mood[], price numeric, ratio float8, at timestamptz,
     size int generated always as (length(body)) stored);
   create table "A child" (id serial, parent bigint not null references "Odd ""name""");
   create table seeded (name text primary key); insert into seeded values ('default');
   create table empty (id serial);
   create function refuse() returns trigger language plpgsql as $$ begin raise 'append only'; end $$;
   create trigger guard before truncate on "A child" execute function refuse();`,
  'alter table seeded add column later int default 1',
];
const TABLES = ['"Odd ""name"""', '"A child"', 'seeded', 'empty'];

async function migrate(url: string, upTo: number) {
  await query(url, 'create schema qlr_migrations; create table qlr_migrations.applied (created_at serial)');
  for (const step of STEPS.slice(0, upTo)) {
    await query(url, `${step}; insert into qlr_migrations.applied default values`);
  }
}

async function source(migrations = 1) {
  const url = await createDatabase();
  await migrate(url, migrations);
  return { url, file: join(scratch(), 'qlr.backup') };
}

async function restored(file: string, schema = migrate) {
  const url = await createDatabase();
  await verifyArchive(file);
  await loadDatabase(url, file, schema, never);
  return url;
}

const contents = (url: string) =>
  Promise.all(TABLES.map((table) => query(url, `select md5(t::text) from ${table} t order by 1`)));

test('every value, large rows and sequences come back, at the migration they had', async () => {
  const { url, file } = await source();
  await query(
    url,
    String.raw`insert into "Odd ""name""" ("order", body, facts, moods, price, ratio, at) values
       (E'tab\t line\n\\.\n return\r \\N ü 𝄞', '\x00ff5c0a', '{"n": 12345678901234567890.10, "s": "a\n\"b"}',
        '{good,null}', 0.10, 0.1::float8 + 0.2, '2024-02-29 23:59:59.999999+14'),
       ('', '', 'null', '{}', 'NaN', '-Infinity', 'infinity'),
       (null, null, null, null, null, null, null);
     insert into "Odd ""name""" (body) select string_agg(sha512(int4send(n)), '') from generate_series(1, 150000) n;
     insert into "A child" (parent) select 1 + n % 4 from generate_series(1, 60000) n;
     update seeded set name = 'changed';
     select setval('"Odd ""name""_id_seq"', 9007199254740993)`,
  );
  await dumpDatabase(url, file, never);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const copy = await restored(file);
  expect(await contents(copy)).toEqual(await contents(url));
  expect(await query(copy, 'select * from seeded')).toEqual([{ name: 'changed' }]);
  expect(
    await query(copy, `select nextval('"Odd ""name""_id_seq"')::text as used, nextval('empty_id_seq')::text as unused`),
  ).toEqual([{ used: '9007199254740994', unused: '1' }]);
});

test('what commits during a backup is in none of its tables', async () => {
  const { url, file } = await source();
  const writer = postgres(url, { max: 1 });
  onTestFinished(() => writer.end());
  let backup: Promise<unknown> | undefined;
  await writer.begin(async (sql) => {
    await sql`lock table seeded`;
    backup = dumpDatabase(url, file, never);
    await until(async () =>
      expect(await sql`select from pg_locks where not granted and relation = 'seeded'::regclass`).toHaveLength(1),
    );
    await sql`insert into seeded values ('late')`;
    await sql`insert into empty default values`;
  });
  await backup;
  const copy = await restored(file);
  expect(await query(copy, 'select name from seeded union all select id::text from empty')).toEqual([
    { name: 'default' },
  ]);
});

test('a file cut at any length or changed in any byte is refused by name', async () => {
  const { url, file } = await source();
  await dumpDatabase(url, file, never);
  const whole = readFileSync(file);
  const refusal = { name: 'Refusal', message: expect.stringContaining(file) };
  for (let at = 0; at < whole.length; at++) {
    writeFileSync(file, whole.subarray(0, at));
    await expect(verifyArchive(file)).rejects.toMatchObject({ ...refusal, code: 'backup-damaged' });
    writeFileSync(
      file,
      whole.map((byte, index) => (index === at ? byte ^ 1 : byte)),
    );
    await expect(verifyArchive(file)).rejects.toMatchObject(refusal);
  }
  writeFileSync(file, 'qlr backup 2\n');
  await expect(verifyArchive(file)).rejects.toMatchObject({ code: 'backup-too-new' });
});

test('a backup made under other migrations is refused', async () => {
  const { url, file } = await source(2);
  await query(url, 'update qlr_migrations.applied set created_at = created_at + 5');
  await dumpDatabase(url, file, never);
  await expect(restored(file)).rejects.toMatchObject({ code: 'backup-incompatible' });
});

test('a backup that fails leaves the earlier one, and no backup replaces another kind of file', async () => {
  const { url, file } = await source();
  await dumpDatabase(url, file, never);
  const earlier = readFileSync(file);
  const proxy = await startProxy(url);
  onTestFinished(() => proxy.stop());
  const cut = proxy.cutWhen('"seeded") to stdout');
  await expect(dumpDatabase(proxy.url, file, never)).rejects.toThrow();
  await cut;
  await expect(dumpDatabase(url, file, AbortSignal.abort())).rejects.toThrow();
  expect(readFileSync(file)).toEqual(earlier);
  expect(readdirSync(dirname(file))).toEqual(['qlr.backup']);

  writeFileSync(file, 'DZH');
  await expect(dumpDatabase(url, file, never)).rejects.toMatchObject({ code: 'not-a-backup' });
  expect(readFileSync(file, 'utf8')).toBe('DZH');
});

test('a row that the database rejects fails the restore', async () => {
  const { url, file } = await source();
  await query(url, 'insert into seeded select n from generate_series(1, 100000) n');
  await dumpDatabase(url, file, never);
  const stricter = async (copy: string) => {
    await migrate(copy, 1);
    await query(copy, "alter table seeded add check (name <> '5')");
  };
  await expect(restored(file, stricter)).rejects.toThrow(/check constraint/);
});

test("an analyst's own tables and columns come back too", async () => {
  const { url, file } = await source();
  await query(
    url,
    `create type grade as enum ('A');
     create table mine (id serial, ric char(3), grade grade); insert into mine (ric, grade) values ('S9C', 'A');
     alter table seeded add seen boolean default true`,
  );
  await dumpDatabase(url, file, never);
  expect(await query(await restored(file), 'select * from mine, seeded')).toEqual([
    { id: 1, ric: 'S9C', grade: 'A', name: 'default', seen: true },
  ]);
});
