import { type Tally, tallyFromJson } from '../src/qlr/tally.ts';
import { sum } from '../src/records/collections.ts';
import type { BatchKind } from '../src/records/kinds.ts';
import { isFiledByCutoff, STREAMS } from '../src/records/streams.ts';
import { type Db, only, raw } from './client.ts';
import { countLines } from './run-lines.ts';

// What retention may remove. Each question can be put for a few ids `among` the rest, to ask again under the books lock.

export interface DeadPreview {
  id: number;
  ric: string;
  cutoff: string;
  tally: string | null;
}

/**
 * The ready and failed runs that cannot be posted, because a run of the same or a later cutoff was posted `days` ago
 * or more. One that somebody has started or retried within those days stays.
 */
export function readDeadPreviews(db: Db, days: number, among?: readonly number[]): Promise<DeadPreview[]> {
  const sql = raw(db);
  const then = sql`statement_timestamp() - make_interval(days => ${days})`;
  return sql<DeadPreview[]>`
    select r.id, r.ric, r.cutoff::text, r.tally
    from runs r
    where r.status in ('ready', 'failed')
      ${among ? sql`and r.id = any(${among}::int[])` : sql``}
      and exists (
        select from runs p
        where p.ric = r.ric and p.cutoff >= r.cutoff and p.status = 'posted' and p.posted_at <= ${then})
      and not exists (select from audit where subject = 'runs/' || r.id and at > ${then})
    order by r.id`;
}

const LINES_MEASURED = 2000;

const linesIn = ({ outcomes }: Tally): number => sum(Object.values(outcomes), (count) => count ?? 0);

/** The size of a run's rows, without their indexes. A large run is judged by its first stock numbers. */
export async function measureRun(db: Db, { id, tally }: DeadPreview): Promise<number> {
  const sql = raw(db);
  const { lines, last } = only(
    await sql<{ lines: number; last: string | null }[]>`
      select count(*)::int as lines, max(nsn) as last
      from (select nsn from run_lines where run_id = ${id} order by nsn limit ${LINES_MEASURED}) first`,
  );
  if (lines === 0) return 0;
  const sizeIn = (table: string) =>
    sql`(select coalesce(sum(pg_column_size(t.*)), 0) from ${sql(table)} t where run_id = ${id} and nsn <= ${last})`;
  const { bytes } = only(
    await sql<{ bytes: number }[]>`
      select (${sizeIn('run_lines')} + ${sizeIn('run_line_tags')} + ${sizeIn('run_findings')}
        + ${sizeIn('run_records')} + ${sizeIn('run_unapplied')})::float8 as bytes`,
  );
  const all = tally === null ? await countLines(db, id) : linesIn(tallyFromJson(tally));
  return Math.round((bytes * all) / lines);
}

export interface SpareFile {
  id: number;
  kind: BatchKind;
  name: string | null;
  /** As stored. */
  bytes: number;
}

export interface FileQuestion {
  days: number;
  /** Runs that a dry run takes to be gone already. */
  without?: readonly number[];
  among?: readonly number[];
}

/** Of batch `b`: it is old enough, and no run has read it or a reject of it that was re-entered. */
function isOldAndUnread(db: Db, { days, without = [], among }: FileQuestion) {
  const sql = raw(db);
  return sql`
    b.updated_at <= statement_timestamp() - make_interval(days => ${days})
    ${among ? sql`and b.id = any(${among}::int[])` : sql``}
    and not exists (
      select from run_inputs
      where batch_id = any(array(select id from batches where parent_id = b.id) || b.id)
        and run_id <> all(${without}::int[]))`;
}

/** Of batch `b`, in bytes. */
const storedIn = (table: string, column = 't.*'): string =>
  `(select coalesce(sum(pg_column_size(${column})), 0) from ${table} t where batch_id = b.id)`;

const FILE_BYTES = `case when b.removed is null then ${storedIn('uploads', 'data')} else 0 end`;
const RECORD_BYTES = `${storedIn('chunks', 'data')} + ${storedIn('counts')} + ${storedIn('dues_in')}`;

/** The withdrawn and failed batches that can lose both their file and the records that were read from it. */
export function readUnwantedFiles(db: Db, question: FileQuestion): Promise<SpareFile[]> {
  const sql = raw(db);
  return sql<SpareFile[]>`
    select b.id, b.kind, b.name, (${sql.unsafe(`${FILE_BYTES} + ${RECORD_BYTES}`)})::float8 as bytes
    from batches b
    where b.status in ('withdrawn', 'failed')
      and b.removed is distinct from 'all'
      and ${isOldAndUnread(db, question)}
    order by b.id`;
}

/** Whether a kind's originals can go at all. Runs read every batch of the first two, and counts bear out adjustments. */
const LOSES_ORIGINALS: Record<BatchKind, boolean> = {
  activities: false,
  'supply-classes': false,
  counts: false,
  items: true,
  'owner-balances': true,
  'owner-history': true,
  violations: true,
  depot: true,
  'due-ins': true,
};

/**
 * The loaded batches whose original no run has read, and none is due to. A catalog must be covered by a later one, and
 * balances must be for a cutoff before the activity's last posted run. History must end before the look-back of all the
 * activity's runs, since a line's evidence names even the history that came after its run.
 */
export function readOldOriginals(db: Db, question: FileQuestion): Promise<SpareFile[]> {
  const sql = raw(db);
  const kinds = Object.entries(LOSES_ORIGINALS).flatMap(([kind, loses]) => (loses ? [kind] : []));
  return sql<SpareFile[]>`
    with reach as materialized (
      select ric,
        max(cutoff - date '1970-01-01') filter (where status = 'posted') as last_posted,
        min((terms->>'lookbackStart')::int) as first_read
      from runs
      where id <> all(${question.without ?? []}::int[])
      group by ric
      having bool_or(status = 'posted')),
    counted as materialized (
      select distinct ric, (preview->>'balancesOf')::date - date '1970-01-01' as balances_of
      from inventories
      where posted_by is not null or closed_on is null and cancelled_on is null)
    select b.id, b.kind, b.name, (${sql.unsafe(FILE_BYTES)})::float8 as bytes
    from batches b
    where b.status = 'loaded'
      and b.removed is null
      and b.parent_id is null
      and b.kind = any(${kinds}::text[])
      and ${isOldAndUnread(db, question)}
      and (b.kind <> 'items' or exists (select from batches where id = b.covered_by and status = 'loaded'))
      and not exists (select from rejects where batch_id = b.id and status = 'open')
      and not exists (
        select
        from (
          select ric, stream, cutoff, last_day from batch_parts where batch_id = b.id and ric <> ''
          union all
          select ric, 'dzh', cutoff, cutoff from announcements where batch_id = b.id) part
        left join reach using (ric)
        where reach.ric is null
          or case
            when part.stream = any(${STREAMS.filter(isFiledByCutoff)}::text[]) then part.cutoff >= reach.last_posted
            else part.last_day >= reach.first_read end
          or part.stream = 'owner-balances' and (part.ric, part.cutoff) in (select * from counted))
    order by b.id`;
}

/** A run that is being planned, or a watch at work, has pinned batches that `run_inputs` does not list. */
export async function isAnythingPinning(db: Db): Promise<boolean> {
  const found = await raw(db)<{ pinning: boolean }[]>`
    select exists (select from runs where status = 'queued')
      or exists (select from watches where status in ('queued', 'running')) as pinning`;
  return only(found).pinning;
}
