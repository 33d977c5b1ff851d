import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { type Db, describeError, only, raw } from './client.ts';
import { copyRows } from './copy.ts';

// The tables that grow by run are partitioned by ranges of run ids. The SQL functions that are called here come from
// the migration `retention-and-partitions`, so that a restore can use them too.

/** The run ids from `first`, and below `beyond`. */
export interface RunRange {
  first: number;
  beyond: number;
}

export async function makePartitionsFor(db: Db, runId: number): Promise<void> {
  await raw(db)`select make_run_partitions(${runId}, ${runId})`;
}

const suffixOf = (first: number): string => `_p${first}`;

export async function rangeOf(db: Db, runId: number): Promise<RunRange | undefined> {
  const [range] = await raw(db)<RunRange[]>`select * from run_ranges() where first <= ${runId} and ${runId} < beyond`;
  return range;
}

/**
 * What follows a table's name in that of the run's partition. Writers name the partition: COPY then routes no row, and
 * a ctid is unique only there.
 */
export async function partitionSuffix(db: Db, runId: number): Promise<string> {
  const range = await rangeOf(db, runId);
  if (!range) throw new Error(`Run ${runId} has no partitions`);
  return suffixOf(range.first);
}

export interface Partition extends RunRange {
  parent: string;
  name: string;
}

export async function partitionsOf(db: Db, { first, beyond }: RunRange): Promise<Partition[]> {
  const tables = await raw(db)<{ parent: string }[]>`select run_tables() as parent`;
  return tables.map(({ parent }) => ({ first, beyond, parent, name: parent + suffixOf(first) }));
}

/** Changes whenever a run of the range is made, retried, posted or deleted. Null while one is at work. */
async function versionOf(db: Db, { first, beyond }: RunRange): Promise<string | null> {
  const runs = await raw(db)<{ version: string | null }[]>`
    select case
      when count(*) filter (where status in ('queued', 'running')) = 0
      then coalesce(string_agg(id || ':' || xmin, ' ' order by id), '') end as version
    from runs
    where id >= ${first} and id < ${beyond}`;
  return only(runs).version;
}

/** Dropping it would take along, or be refused for, something of an analyst's, such as a view. */
async function hasDependents(db: Db, name: string): Promise<boolean> {
  const found = await raw(db)`
    select from pg_depend d
    where refobjid = ${name}::text::regclass and deptype = 'n'
      and not exists (select from pg_constraint c where c.oid = d.objid and c.conrelid = d.refobjid)`;
  return found.length > 0;
}

/** 8 MiB. */
const PAGES_AT_ONCE = 1024;

/**
 * Copies the rows of the runs that exist, in their order on disk. They go through COPY FREEZE, and so through this
 * process, because only frozen rows can be seen by a backup whose snapshot is older than they are.
 */
async function copyLiveRows(
  tx: Db,
  { name, first, beyond }: Partition,
  to: string,
  signal: AbortSignal,
): Promise<void> {
  const sql = raw(tx);
  const { pages, columns } = only(
    await sql<{ pages: number; columns: string }[]>`
      select (pg_relation_size(${name}::text::regclass) / current_setting('block_size')::int)::int as pages,
        string_agg(quote_ident(attname), ', ') as columns
      from pg_attribute
      where attrelid = ${name}::text::regclass and attnum > 0 and not attisdropped and attgenerated = ''`,
  );
  // With `+ 0` the planner reads just these pages, and not an index of them all.
  const isLive = `run_id + 0 in (select id from runs where id >= ${first} and id < ${beyond})`;
  for (let page = 0; page < pages; page += PAGES_AT_ONCE) {
    signal.throwIfAborted();
    const inPages = `ctid >= '(${page},0)' and ctid < '(${page + PAGES_AT_ONCE},0)'`;
    const rows = sql.unsafe(`copy (select ${columns} from ${name} where ${inPages} and ${isLive}) to stdout`);
    await copyRows(tx, `${to} (${columns})`, await buffer(await rows.readable()), '(freeze)');
  }
  const [counted] = await sql.unsafe(
    `select (select count(*) from ${name} where ${isLive}) = (select count(*) from ${to}) as same`,
  );
  if (!counted?.same) throw new NotNow();
}

/** The partition is in use. Its copy is rolled back. */
class NotNow extends Error {}

const LOCK_NOT_AVAILABLE = '55P03';
const LOCK_TRIES = 20;

/** Readers queue behind whoever waits for this lock, so it waits only a moment, and lets them through between tries. */
async function lockOutReaders(tx: Db, { parent, name }: Partition, signal: AbortSignal): Promise<void> {
  await raw(tx)`set local lock_timeout = '50ms'`;
  for (let tries = 0; tries < LOCK_TRIES; tries++) {
    try {
      await tx.transaction((attempt) => raw(attempt).unsafe(`lock table only ${parent}, ${name}`));
      return;
    } catch (error) {
      if (describeError(error).code !== LOCK_NOT_AVAILABLE) throw error;
      await delay(200, undefined, { signal });
    }
  }
  throw new NotNow();
}

/**
 * Gives the space of a partition's deleted rows back to the disk, by putting a copy in its place. Unlike VACUUM FULL,
 * it keeps readers out only for the exchange. Returns false, having changed nothing, if the partition is in use.
 */
export async function rewritePartition(db: Db, partition: Partition, signal: AbortSignal): Promise<boolean> {
  const { parent, name, first, beyond } = partition;
  const copy = `${name}_new`;
  const rewrite = async (tx: Db): Promise<boolean> => {
    const sql = raw(tx);
    // Keeps autovacuum away, which would not yield in time for the exchange.
    await sql.unsafe(`lock table ${name} in share update exclusive mode`);
    const version = await versionOf(tx, partition);
    if (version === null || (await hasDependents(tx, name))) return false;
    // The constraint spares ATTACH from reading every row while readers wait.
    await sql.unsafe(`
      create table ${copy} (
        like ${parent} including all,
        constraint in_range check (run_id >= ${first} and run_id < ${beyond}))`);
    await sql`select guard_run_rows(${copy})`;
    await copyLiveRows(tx, partition, copy, signal);
    await sql.unsafe(`analyze ${copy}`);
    await lockOutReaders(tx, partition, signal);
    if ((await versionOf(tx, partition)) !== version) throw new NotNow();
    await sql.unsafe(`
      drop table ${name};
      alter table ${copy} rename to ${name};
      alter table ${parent} attach partition ${name} for values from (${first}) to (${beyond});
      alter table ${name} drop constraint in_range`);
    return true;
  };
  return db.transaction(rewrite).catch((error) => (error instanceof NotNow ? false : Promise.reject(error)));
}
