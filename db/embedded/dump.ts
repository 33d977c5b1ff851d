import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { TransactionSql } from 'postgres';
import { refusal } from '../../src/records/refusal.ts';
import { openSql } from '../connection/drivers.ts';
import { readJournal } from '../journal.ts';
import type { RunRange } from '../partitions.ts';
import { readArchive, type Section, writeArchive } from './archive.ts';

/** A backup's first section. The rows of each table follow in this order, as COPY text. */
export interface Manifest {
  takenAt: string;
  /** How many migrations had been applied. */
  migrations: number;
  /** The journal's stamp of the last of them. */
  lastMigration: string | null;
  tables: { name: string; columns: { name: string; type: string }[] }[];
  sequences: { name: string; value: string; used: boolean }[];
  /** The runs that have partitions. Absent from a backup of release 0.4.0 or earlier. */
  runRanges?: RunRange[];
}

/** Large, and made again when they are needed, so a backup holds none of their rows. */
const CACHES = ['listings', 'listing_blocks'];

/** Writes schema `public` as it stood at one instant, while others go on writing to it. */
export function dumpDatabase(url: string, file: string, signal: AbortSignal): Promise<Manifest> {
  return inTransaction(url, 'isolation level repeatable read read only', async (sql) => {
    const manifest = await describe(sql);
    async function* sections(): AsyncGenerator<Section> {
      yield [Buffer.from(JSON.stringify(manifest))];
      for (const { name, columns } of manifest.tables) {
        const limit = CACHES.includes(name) ? ' limit 0' : '';
        yield await sql
          .unsafe(`copy (select ${list(columns)} from public.${quote(name)}${limit}) to stdout`)
          .readable();
      }
    }
    await writeArchive(file, sections(), signal);
    return manifest;
  });
}

/** Builds an empty database up to the backup's migration and fills it. Later migrations run at the next start. */
export function loadDatabase(
  url: string,
  file: string,
  migrate: (url: string, upTo: number) => Promise<void>,
  signal: AbortSignal,
): Promise<Manifest> {
  return readArchive(file, async (next) => {
    const manifest = (await json(next())) as Manifest;
    await migrate(url, manifest.migrations);
    await inTransaction(url, 'read write', async (sql) => {
      await checkMigrations(sql, manifest, file);
      await addUsersOwn(sql, manifest);
      for (const { first, beyond } of manifest.runRanges ?? [])
        await sql`select make_run_partitions(${first}, ${beyond - 1})`;
      // The rows were valid together, so triggers and foreign keys stay out of it and any order serves.
      await sql`set local session_replication_role = replica`;
      for (const { name } of manifest.tables) await sql.unsafe(`truncate public.${quote(name)} cascade`);
      for (const { name, columns } of manifest.tables) {
        const table = await sql.unsafe(`copy public.${quote(name)} (${list(columns)}) from stdin`).writable();
        await pipeline(next(), table, { signal });
      }
      for (const { name, value, used } of manifest.sequences) {
        await sql`select setval(to_regclass(${`public.${quote(name)}`}), ${value}::text::bigint, ${used})`;
      }
      await sql`analyze`;
    });
    return manifest;
  });
}

async function describe(sql: TransactionSql): Promise<Manifest> {
  const takenAt = new Date().toISOString();
  const tables = await listTables(sql);
  // Holds off a migration or a TRUNCATE, which a snapshot does not hide.
  for (const { name } of tables) await sql.unsafe(`lock table public.${quote(name)} in access share mode`);
  // Sequences ignore the snapshot. Read after it began, they are at or past every id in it.
  const names = await sql<{ name: string }[]>`
    select sequencename as name from pg_sequences where schemaname = 'public' order by 1`;
  const sequences: Manifest['sequences'] = [];
  for (const { name } of names) {
    const [state] = await sql.unsafe(`select last_value::text as value, is_called from public.${quote(name)}`);
    sequences.push({ name, value: state?.value, used: state?.is_called });
  }
  return { takenAt, ...(await appliedMigrations(sql)), tables, sequences, runRanges: await listRunRanges(sql) };
}

async function listRunRanges(sql: TransactionSql): Promise<RunRange[]> {
  const [found] = await sql`select to_regproc('public.run_ranges') is not null as present`;
  return found?.present ? sql<RunRange[]>`select * from public.run_ranges() order by first` : [];
}

async function listTables(sql: TransactionSql): Promise<Manifest['tables']> {
  const tables = await sql<Manifest['tables']>`
    select c.relname as name,
      json_agg(json_build_object('name', a.attname, 'type', format_type(a.atttypid, -1)) order by a.attnum) as columns
    from pg_class c join pg_attribute a on a.attrelid = c.oid
    where c.relnamespace = 'public'::regnamespace and c.relkind in ('r', 'p') and not c.relispartition
      and a.attnum > 0 and not a.attisdropped and a.attgenerated = ''
    group by 1 order by 1`;
  return tables.map(({ name, columns }) => ({ name, columns }));
}

async function appliedMigrations(sql: TransactionSql): Promise<Pick<Manifest, 'migrations' | 'lastMigration'>> {
  const applied = await readJournal(sql);
  return { migrations: applied.length, lastMigration: applied.at(-1)?.toString() ?? null };
}

async function checkMigrations(sql: TransactionSql, manifest: Manifest, file: string): Promise<void> {
  const { lastMigration } = await appliedMigrations(sql);
  if (lastMigration !== manifest.lastMigration) {
    throw refusal('backup-incompatible', `${file} comes from a build of qlr with other migrations than this one.`);
  }
}

/**
 * An analyst's own tables and columns must not spoil the restore. Their rows come back without constraints or
 * defaults, and as text where the type was the analyst's too.
 */
async function addUsersOwn(sql: TransactionSql, manifest: Manifest): Promise<void> {
  const ours = new Map((await listTables(sql)).map(({ name, columns }) => [name, columns.map((it) => it.name)]));
  for (const table of manifest.tables) {
    if (!ours.has(table.name)) await sql.unsafe(`create table public.${quote(table.name)} ()`);
    for (const { name, type } of table.columns.filter((it) => !ours.get(table.name)?.includes(it.name))) {
      const [known] = await sql`select format_type(to_regtype(${type}), -1) as type`;
      await sql.unsafe(`alter table public.${quote(table.name)} add ${quote(name)} ${known?.type ?? 'text'}`);
    }
  }
}

async function inTransaction<T>(url: string, mode: string, work: (sql: TransactionSql) => Promise<T>): Promise<T> {
  const sql = openSql(url, 1);
  try {
    return (await sql.begin(mode, work)) as T;
  } finally {
    await sql.end({ timeout: 0 });
  }
}

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const list = (columns: { name: string }[]): string => columns.map(({ name }) => quote(name)).join(', ');
