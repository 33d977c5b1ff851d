import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { type MigrationMeta, readMigrationFiles } from 'drizzle-orm/migrator';
import type { ISql } from 'postgres';

/*
 * The journal lists the migrations that a database has had, by their time stamps. Releases up to 0.4.0 kept it in
 * drizzle.__drizzle_migrations. That table cannot be shared: Drizzle's own migrator skips whatever is older than the
 * last row there, so our rows would cost another application its migrations.
 */

export const MIGRATIONS_FOLDER = join(
  dirname(createRequire(import.meta.url).resolve('qlr/package.json')),
  'db/migrations',
);

export const knownMigrations = (): MigrationMeta[] => readMigrationFiles({ migrationsFolder: MIGRATIONS_FOLDER });

/** The stamps of the migrations applied, oldest first, from wherever this database has them. Changes nothing. */
export async function readJournal(sql: ISql): Promise<number[]> {
  const stamps = (rows: readonly Record<string, unknown>[]): number[] => rows.map((row) => Number(row.created_at));
  if (await hasOwnJournal(sql)) return stamps(await sql`select created_at from qlr_migrations.applied order by 1`);
  // Another application's table may be closed to us, and then holds nothing of ours.
  const [shared] = await sql`
    select from pg_class c join pg_namespace n on n.oid = c.relnamespace
    where n.nspname = 'drizzle' and c.relname = '__drizzle_migrations'
      and has_schema_privilege(n.oid, 'usage') and has_table_privilege(c.oid, 'select')`;
  if (!shared) return [];
  const ours = knownMigrations().map(({ folderMillis }) => folderMillis);
  return stamps(await sql`select distinct created_at from drizzle.__drizzle_migrations order by 1`).filter((stamp) =>
    ours.includes(stamp),
  );
}

/** Reads the journal, after making it if need be from an earlier release's rows. The caller holds the migrations lock. */
export async function openJournal(sql: ISql): Promise<number[]> {
  const applied = await readJournal(sql);
  if (await hasOwnJournal(sql)) return applied;
  await sql`create schema if not exists qlr_migrations`;
  await sql`create table qlr_migrations.applied (created_at bigint primary key)`;
  for (const stamp of applied) {
    await addToJournal(sql, stamp);
    await sql`delete from drizzle.__drizzle_migrations where created_at = ${stamp}`;
  }
  return applied;
}

export async function addToJournal(sql: ISql, stamp: number): Promise<void> {
  await sql`insert into qlr_migrations.applied values (${stamp})`;
}

async function hasOwnJournal(sql: ISql): Promise<boolean> {
  const [own] = await sql`select to_regclass('qlr_migrations.applied') is not null as present`;
  return own?.present;
}
