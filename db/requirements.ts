import { refusal } from '../src/records/refusal.ts';
import { only } from './client.ts';
import { openSql } from './connection/drivers.ts';
import { readJournal } from './journal.ts';
import { OLDEST_POSTGRES } from './versions.ts';

interface DatabaseFacts {
  major: number;
  encoding: string;
  /** Quoted for a statement, as is `role`. */
  database: string;
  role: string;
  /** Null when there is no such schema. */
  mayUsePublic: boolean | null;
  mayCreateSchemas: boolean;
}

/**
 * Refuses a database that qlr cannot work in, and says how to mend it. What can be mended only by moving to another
 * database comes back as warnings if this one holds books already, because they must still open.
 */
export async function checkDatabase(url: string): Promise<string[]> {
  const sql = openSql(url, 1);
  try {
    const facts = only(
      await sql<DatabaseFacts[]>`
        select current_setting('server_version_num')::int / 10000 as major,
          current_setting('server_encoding') as encoding,
          quote_ident(current_database()) as database,
          quote_ident(current_user) as role,
          (select has_schema_privilege(oid, 'create') and has_schema_privilege(oid, 'usage')
            from pg_namespace where nspname = 'public') as "mayUsePublic",
          has_database_privilege(current_database(), 'create') as "mayCreateSchemas"`,
    );
    const [rights, lasting] = [missingRights(facts), lastingFaults(facts)];
    if (rights.length > 0 || (lasting.length > 0 && (await readJournal(sql)).length === 0))
      throw refusal('database-unsuitable', [...lasting, ...rights].join('\n'));
    return lasting.map((fault) => `${fault} Move the data there with pg_dump.`);
  } finally {
    await sql.end({ timeout: 5 });
  }
}

function lastingFaults({ major, encoding, database, role }: DatabaseFacts): string[] {
  const faults: string[] = [];
  if (major < OLDEST_POSTGRES)
    faults.push(`The server is PostgreSQL ${major}. Use one that is ${OLDEST_POSTGRES} or later.`);
  if (encoding !== 'UTF8') {
    faults.push(
      `The database ${database} is in ${encoding}, and qlr needs UTF8 to store every name and file. Make another: CREATE DATABASE name OWNER ${role} ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0;`,
    );
  }
  return faults;
}

function missingRights({ database, role, mayUsePublic, mayCreateSchemas }: DatabaseFacts): string[] {
  const needs: [met: boolean, what: string, statement: string][] = [
    [mayUsePublic !== null, 'finds no schema public', `CREATE SCHEMA public AUTHORIZATION ${role}`],
    [mayUsePublic !== false, 'may not create tables in public', `GRANT USAGE, CREATE ON SCHEMA public TO ${role}`],
    [mayCreateSchemas, 'may not create schemas', `GRANT CREATE ON DATABASE ${database} TO ${role}`],
  ];
  return needs
    .filter(([met]) => !met)
    .map(([, what, statement]) => `The user ${role} ${what}. As the owner of ${database}, run in it: ${statement};`);
}
