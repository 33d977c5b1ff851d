import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { drizzle } from 'drizzle-orm/postgres-js';
import { migrate as migrateByDrizzle } from 'drizzle-orm/postgres-js/migrator';
import { Redis } from 'ioredis';
import postgres from 'postgres';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { dumpDatabase } from '../../db/embedded/dump.ts';
import { knownMigrations } from '../../db/journal.ts';
import { migrate } from '../../db/migrate.ts';
import { scratch } from '../embedded/folders.ts';
import { BINS } from '../support/builds.ts';
import { createDatabase, query } from '../support/postgres.ts';
import { redisAvailable, startRedis } from '../support/redis.ts';
import { expectWork, makeServer, newName, refusalOf } from './support.ts';

/** Another application, which Drizzle's own migrator brings up to `count` tables. Its stamps are older than ours. */
async function migrateNeighbour(url, count) {
  const folder = scratch();
  mkdirSync(join(folder, 'meta'));
  const entries = Array.from({ length: count }, (_, at) => ({ tag: `theirs_${at}`, when: 1000 + at }));
  writeFileSync(join(folder, 'meta/_journal.json'), JSON.stringify({ entries }));
  for (const { tag } of entries) writeFileSync(join(folder, `${tag}.sql`), `create table public.${tag} ()`);
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  await migrateByDrizzle(drizzle(sql), { migrationsFolder: folder }).finally(() => sql.end());
  expect(await query(url, "select from pg_tables where tablename ^@ 'theirs_'")).toHaveLength(count);
}

/** As release 0.3.0 left a database, with its journal in Drizzle's table. */
async function migrateAsBefore(url) {
  await migrate(url, 8);
  await query(
    url,
    `create schema if not exists drizzle;
     create table if not exists drizzle.__drizzle_migrations (id serial primary key, hash text not null, created_at bigint);
     insert into drizzle.__drizzle_migrations (hash, created_at) select 'ours', created_at from qlr_migrations.applied;
     drop schema qlr_migrations cascade`,
  );
}

for (const [major, bin] of Object.entries(BINS)) {
  describe.skipIf(!bin)(`on PostgreSQL ${major}`, () => {
    let server: Awaited<ReturnType<typeof makeServer>>;
    beforeAll(async () => {
      server = await makeServer(bin);
      await server.start();
    });
    afterAll(() => server.stop());

    /** A new database, and an ordinary user of the same name. */
    async function database(clauses = 'owner NAME') {
      const name = newName();
      await query(await server.url(), `create user ${name} password 'secret'`);
      await query(await server.url(), `create database ${name} template template0 ${clauses.replace('NAME', name)}`);
      return { name, url: `postgres://${name}:secret@127.0.0.1:${server.port}/${name}`, admin: await server.url(name) };
    }

    test('a new database that is not UTF8 is refused, and the advice makes one that is', async () => {
      const { url, admin } = await database("owner NAME encoding 'LATIN1'");
      const said = await refusalOf({ DATABASE_URL: url });
      expect(said).toMatch(/is in LATIN1, and qlr needs UTF8.*\(database-unsuitable\)/);
      expect(await query(admin, "select from pg_tables where schemaname = 'public'")).toEqual([]);
      await query(admin, /CREATE DATABASE .*;/.exec(said)[0]);
      await expectWork({ DATABASE_URL: url.replace(/\w+$/, 'name') }, await server.url('name'));
    });

    test("an earlier release's database that is not UTF8 opens, with a warning", async () => {
      const { url, admin } = await database("owner NAME encoding 'SQL_ASCII'");
      await migrateAsBefore(url);
      const { output } = await expectWork({ DATABASE_URL: url }, admin);
      expect(output()).toMatch(/is in SQL_ASCII.*pg_dump/);
    });

    test('missing rights are named, and the statements given suffice, beside a schema named after the user and the tables of another', async () => {
      const { name, url, admin } = await database('');
      await query(admin, `create schema authorization ${name}; create table ${name}.batches (mine int)`);
      await migrateNeighbour(admin, 1);
      const said = await refusalOf({ DATABASE_URL: url }, ['worker']);
      expect(said).toMatch(/may not create tables in public.*\n.*may not create schemas/);
      for (const statement of said.match(/GRANT .*;/g)) await query(admin, statement);

      await expectWork({ DATABASE_URL: url }, admin);
      expect(await query(admin, `select tablename from pg_tables where schemaname = '${name}'`)).toHaveLength(1);
      await migrateNeighbour(admin, 2);
    });

    test("an earlier release's rows leave Drizzle's table, from between another application's", async () => {
      const { url, admin } = await database();
      await migrateNeighbour(url, 12);
      await migrateAsBefore(url);
      await query(url, "insert into drizzle.__drizzle_migrations (hash, created_at) values ('theirs', 1011)");
      expect(await dumpDatabase(url, join(scratch(), 'backup'), new AbortController().signal)).toMatchObject({
        migrations: 8,
        lastMigration: String(knownMigrations()[7].folderMillis),
      });

      await expectWork({ DATABASE_URL: url }, admin);
      expect(await query(url, 'select from qlr_migrations.applied')).toHaveLength(knownMigrations().length);
      expect(await query(url, 'select from drizzle.__drizzle_migrations')).toHaveLength(13);
      await migrateNeighbour(url, 13);
    });

    test("a table or a queue that is another user's is named", async () => {
      const { url, admin } = await database();
      await query(admin, 'create table tasks (); create schema bullmq');
      expect(await refusalOf({ DATABASE_URL: url })).toMatch(/"tasks" already exists. Give qlr a database of its own/);
      await query(admin, 'drop table tasks');
      expect(await refusalOf({ DATABASE_URL: url })).toMatch(/queue could not be opened in .*bullmq.*own that schema/);
    });
  });
}

test.skipIf(!redisAvailable)('a Redis that would take no job is refused, until it is mended as advised', async () => {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  const admin = new Redis(redis.url);
  onTestFinished(() => admin.disconnect());
  const DATABASE_URL = await createDatabase();
  const env = (password, db) => ({ DATABASE_URL, REDIS_URL: `${redis.url.replace('//', `//qlr:${password}@`)}/${db}` });
  const mend = (said) => admin.call('ACL', .../ACL (.*) \(queue-unsuitable\)/.exec(said)[1].split(' '));
  await admin.call('ACL', 'SETUSER', 'qlr', 'on', '>secret', '+@all', '-@dangerous');

  expect(await refusalOf(env('mistaken', 3))).toMatch(/^(?!.*mistaken).*does not take the user and password/s);
  expect(await refusalOf(env('secret', 16), ['worker'])).toContain('Redis has no database 16');
  for (const lack of ['may not run INFO', 'may not keep the queue']) {
    const said = await refusalOf(env('secret', 3));
    expect(said).toContain(lack);
    await mend(said);
  }
  await expectWork(env('secret', 3), DATABASE_URL);
  expect((await admin.info('keyspace')).match(/^db\d+/gm)).toEqual(['db3']);
});
