import { type Db, only, raw } from './client.ts';

// A restore is kept as an entry of the audit trail. Every stored format has that table, and none of its rows ever changes.

export const RESTORE_ACTION = 'database.restored';
const SUBJECT = 'database';

export interface Restore {
  restoredAt: Date;
  /** Null where the operator did not say. */
  backupTakenAt: Date | null;
  /** The last entry of the feed that the backup held. */
  feedEnd: number;
}

export interface LiveKey {
  id: number;
  name: string;
  role: string;
}

/**
 * Audits a restore and ends every session, since some were ended after the backup. Gives the keys that are not revoked.
 * The database may be at any migration, even at none.
 */
export function recordRestore(db: Db, backupTakenAt: Date | null): Promise<LiveKey[]> {
  return db.transaction(async (tx) => {
    const sql = raw(tx);
    const has = only(
      await sql<{ audit: boolean; sessions: boolean }[]>`
        select to_regclass('audit') is not null as audit, to_regclass('sessions') is not null as sessions`,
    );
    if (!has.audit) return [];
    // An entry's id tells which restore it came after, so none may be on its way in.
    await sql`lock table feed in share mode`;
    await sql`
      insert into audit (actor, action, subject, detail)
      select 'qlr', ${RESTORE_ACTION}, ${SUBJECT},
        jsonb_build_object('backupTakenAt', ${backupTakenAt?.toISOString() ?? null}::text, 'feedEnd', coalesce(max(seq), 0))
      from feed`;
    if (has.sessions) await sql`delete from sessions`;
    return [...(await sql<LiveKey[]>`select id, name, role from api_keys where revoked_at is null order by id`)];
  });
}

/** From the earliest to the latest. */
export async function readRestores(db: Db): Promise<Restore[]> {
  const rows = await raw(db)<{ at: number; takenAt: string | null; feedEnd: number }[]>`
    select floor(extract(epoch from at) * 1000)::float8 as at,
      detail->>'backupTakenAt' as "takenAt", (detail->>'feedEnd')::int as "feedEnd"
    from audit
    where subject = ${SUBJECT} and action = ${RESTORE_ACTION}
    order by id`;
  return rows.map(({ at, takenAt, feedEnd }) => ({
    restoredAt: new Date(at),
    backupTakenAt: takenAt === null ? null : new Date(takenAt),
    feedEnd,
  }));
}
