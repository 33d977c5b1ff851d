import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import postgres from 'postgres';
import { refusal } from '../src/records/refusal.ts';
import { LOCK_CLASS, LOCKS } from './locks.ts';

export const MIGRATIONS_FOLDER = join(
  dirname(createRequire(import.meta.url).resolve('qlr/package.json')),
  'db/migrations',
);

/**
 * Applies the migrations that a database lacks, or just the first `upTo`, in one transaction. Drizzle's own migrator
 * takes no lock and goes by time stamps; this keeps its table, and goes by position.
 */
export async function migrate(url: string, upTo?: number): Promise<void> {
  const known = readMigrationFiles({ migrationsFolder: MIGRATIONS_FOLDER });
  const client = postgres(url, { max: 1, connect_timeout: 10, onnotice: () => {} });
  try {
    await client.begin('isolation level read committed', async (sql) => {
      await sql`select pg_advisory_xact_lock(${LOCK_CLASS}, ${LOCKS.migrations})`;
      await sql`create schema if not exists drizzle`;
      await sql`create table if not exists drizzle.__drizzle_migrations (id serial primary key, hash text not null, created_at bigint)`;
      const applied = (await sql`select id from drizzle.__drizzle_migrations`).length;
      if (Math.max(applied, upTo ?? 0) > known.length) {
        throw refusal('newer-database', 'This data was written by a later release of qlr. Upgrade qlr to open it.');
      }
      for (const { sql: statements, hash, folderMillis } of known.slice(applied, upTo)) {
        for (const statement of statements) await sql.unsafe(statement);
        await sql`insert into drizzle.__drizzle_migrations (hash, created_at) values (${hash}, ${folderMillis})`;
      }
    });
  } finally {
    await client.end({ timeout: 5 });
  }
}
