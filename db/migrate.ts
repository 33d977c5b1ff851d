import { refusal } from '../src/records/refusal.ts';
import { openSql } from './connection/drivers.ts';
import { addToJournal, knownMigrations, openJournal } from './journal.ts';
import { LOCK_CLASS, LOCKS } from './locks.ts';

/**
 * Applies the migrations that a database lacks, or just the first `upTo`, in one transaction. Drizzle's own migrator
 * takes no lock, and does not notice a database from a later release.
 */
export async function migrate(url: string, upTo?: number): Promise<void> {
  const known = knownMigrations();
  const client = openSql(url, 1);
  try {
    await client.begin(async (sql) => {
      await sql`select pg_advisory_xact_lock(${LOCK_CLASS}, ${LOCKS.migrations})`;
      const applied = await openJournal(sql);
      const lacking = known.filter(({ folderMillis }) => !applied.includes(folderMillis));
      if (applied.length + lacking.length > known.length || (upTo ?? 0) > known.length) {
        throw refusal('newer-database', 'This data was written by a later release of qlr. Upgrade qlr to open it.');
      }
      for (const { sql: statements, folderMillis } of known.slice(0, upTo).filter((it) => lacking.includes(it))) {
        for (const statement of statements) await sql.unsafe(statement);
        await addToJournal(sql, folderMillis);
      }
    });
  } finally {
    await client.end({ timeout: 5 });
  }
}
