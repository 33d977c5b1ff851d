import type { ISql, PendingQuery, Row } from 'postgres';
import type { EarlierLine } from '../src/proof/opening.ts';
import type { Cause, ErrorKind, Line, LineList, Outcome } from '../src/records/result.ts';
import { type Db, forbidScans, only, raw } from './client.ts';
import { partitionSuffix } from './partitions.ts';
import type { LineDetail } from './schema/index.ts';

export const FREEZE_TAG = 'freeze';
export const HELD_FOR_RESEARCH_TAG = 'held-for-research';

/** What a run's shards wrote. */
export async function deleteShardRows(db: Db, runId: number): Promise<void> {
  const sql = raw(db);
  for (const table of ['run_lines', 'run_line_tags', 'run_findings', 'run_records', 'run_unapplied', 'run_shards'])
    await sql`delete from ${sql(table)} where run_id = ${runId}`;
}

export async function deleteRunRows(db: Db, runId: number): Promise<void> {
  const sql = raw(db);
  await deleteShardRows(db, runId);
  for (const table of ['run_inputs', 'run_plans', 'serial_ranges'])
    await sql`delete from ${sql(table)} where run_id = ${runId}`;
}

/** Changes each time that a run's plan is stored anew. */
export async function readPlanVersion(db: Db, runId: number): Promise<string | undefined> {
  const [plan] = await raw(db)<{ version: string }[]>`
    select xmin::text as version
    from run_plans
    where run_id = ${runId}`;
  return plan?.version;
}

interface LineRow {
  nsn: string;
  condition: string;
  unit_of_issue: string;
  purpose: string;
  owner_quantity: string;
  depot_quantity: string | null;
  outcome: Outcome;
  adjustment: string;
  value: string;
  errors: ErrorKind[];
  reports: LineList[];
  detail: LineDetail | null;
}

function toLine(row: LineRow): Line {
  const { nsn, condition, purpose, outcome, value, errors, reports } = row;
  return {
    nsn,
    condition,
    unitOfIssue: row.unit_of_issue,
    purpose,
    ownerQuantity: Number(row.owner_quantity),
    depotQuantity: row.depot_quantity === null ? null : Number(row.depot_quantity),
    outcome,
    adjustment: Number(row.adjustment),
    value,
    errors,
    reports,
    ...(row.detail ?? { unmatched: [], findings: [] }),
  };
}

export interface LineFilter {
  outcome?: Outcome | undefined;
  error?: ErrorKind | undefined;
  report?: LineList | undefined;
  /** The code of why a line is not compared. */
  reason?: string | undefined;
  /** Only the lines that were adjusted although they would have been held. */
  released?: boolean | undefined;
  nsn?: string | undefined;
  /** The start of a stock number. */
  search?: string | undefined;
  /** By value, only the lines that some outcome, error or report is named for. */
  sort?: 'nsn' | '-nsn' | 'value' | '-value' | undefined;
}

export type LinePosition = [nsn: string, condition: string, value: string];
export const positionOf = ({ nsn, condition, value }: Line): LinePosition => [nsn, condition, value];

/** Most lines have one of these outcomes, and no value. They are found without a tag. */
export const isCommon = (outcome: Outcome): boolean => outcome === 'balanced' || outcome === 'infloat';

/** The tag through which the lines of a filter can be found without reading the rest. See `run_line_tags`. */
export function tagOf({ report, error, outcome, reason, released }: LineFilter): string | undefined {
  if (report ?? error) return report ?? error;
  if (outcome && !isCommon(outcome)) return outcome;
  return released ? 'adjusted' : reason && 'not-compared';
}

type Fragment = PendingQuery<Row[]>;

/** The lines to choose from, as `l`. `k` names the table whose index gives their order: the tags, or the lines. */
function candidates(sql: ISql, runId: number, tag: string | undefined): { from: Fragment; k: Fragment } {
  if (!tag) return { k: sql`l`, from: sql`run_lines l where l.run_id = ${runId}` };
  const from = sql`
    run_line_tags t
    cross join lateral (
      select *
      from run_lines
      where run_id = ${runId} and nsn = t.nsn and condition = t.condition
      limit 1) l
    where t.run_id = ${runId} and t.tag = ${tag}`;
  return { k: sql`t`, from };
}

/** A page of a run's lines. */
export async function readLines(
  db: Db,
  runId: number,
  filter: LineFilter,
  limit: number,
  after?: LinePosition,
): Promise<Line[]> {
  const sql = raw(db);
  const none = sql``;
  const { outcome, error, reason, released, nsn, search, sort = 'nsn' } = filter;
  const { from, k } = candidates(sql, runId, tagOf(filter));
  const byValue = sort.endsWith('value');
  const [direction, beyond] = sort.startsWith('-') ? [sql`desc`, sql`<`] : [sql`asc`, sql`>`];
  const isBeyond = ([lastNsn, lastCondition, lastValue]: LinePosition): Fragment =>
    byValue
      ? sql`(${k}.value, ${k}.nsn, ${k}.condition) ${beyond} (${lastValue}::numeric, ${lastNsn}, ${lastCondition})`
      : sql`(${k}.nsn, ${k}.condition) ${beyond} (${lastNsn}, ${lastCondition})`;

  // A partial index serves only a query that spells out its condition. Hence `value >= 0`, and the literal 'infloat'.
  const rows = await sql<LineRow[]>`
    select l.*
    from ${from}
      ${byValue ? sql`and ${k}.value >= 0` : none}
      ${outcome ? sql`and l.outcome = ${outcome === 'infloat' ? sql`'infloat'` : outcome}` : none}
      ${error ? sql`and ${error} = any(l.errors)` : none}
      ${reason ? sql`and l.detail->'reason'->>'code' = ${reason}` : none}
      ${released === undefined ? none : sql`and (l.detail->'rollForward'->>'released' is not null) = ${released}`}
      ${nsn ? sql`and ${k}.nsn = ${nsn}` : none}
      ${search ? sql`and ${k}.nsn >= ${search} and ${k}.nsn < ${`${search}~`}` : none}
      ${after ? sql`and ${isBeyond(after)}` : none}
    order by ${byValue ? sql`${k}.value ${direction},` : none} ${k}.nsn ${direction}, ${k}.condition ${direction}
    limit ${limit}`;
  return rows.map(toLine);
}

export async function countLines(db: Db, runId: number): Promise<number> {
  const counted = await raw(db)<{ count: number }[]>`
    select count(*)::int
    from run_lines
    where run_id = ${runId}`;
  return only(counted).count;
}

/** Stores the lists of lines that were drawn for the sample, and moves their tags from F-024F to F-024D part 2. */
export async function writeSampled(tx: Db, runId: number, lines: readonly Line[]): Promise<void> {
  const drawn = JSON.stringify(lines.map(({ nsn, condition, value, reports }) => ({ nsn, condition, value, reports })));
  const suffix = await partitionSuffix(tx, runId);
  const [ownLines, ownTags] = [raw(tx)(`run_lines${suffix}`), raw(tx)(`run_line_tags${suffix}`)];
  await forbidScans(tx);
  await raw(tx)`
    with drawn as materialized (
      select d.*,
        (select ctid
          from ${ownLines}
          where (run_id, nsn, condition) = (${runId}::int, d.nsn, d.condition)) as line,
        (select ctid
          from ${ownTags}
          where (run_id, tag, nsn, condition) = (${runId}::int, 'F-024F', d.nsn, d.condition)) as tag
      from json_to_recordset(${drawn}::text::json) d (nsn text, condition text, value numeric, reports text[])),
    listed as (
      update ${ownLines} l
      set reports = drawn.reports
      from drawn
      where l.ctid = drawn.line),
    unlisted as (
      delete from ${ownTags}
      where ctid = any(array(select tag from drawn)))
    insert into run_line_tags (run_id, nsn, condition, tag, value)
    select ${runId}::int, nsn, condition, 'F-024D-2', value
    from drawn
    on conflict do nothing`;
}

export async function readLinesOf(db: Db, runId: number, nsns: readonly string[]): Promise<Line[]> {
  const rows = await raw(db)<LineRow[]>`
    select l.*
    from unnest(${nsns}::text[]) wanted (nsn)
    cross join lateral (
      select *
      from run_lines
      where run_id = ${runId} and nsn = wanted.nsn
      order by condition) l`;
  return rows.map(toLine);
}

/** Just what a later run opens from. The rest of a line's detail can be long, and is left in the database. */
export async function readBalancesOf(
  db: Db,
  runId: number,
  nsns: readonly string[],
): Promise<(EarlierLine & { nsn: string })[]> {
  const rows = await raw(db)<(EarlierLine & { nsn: string })[]>`
    select l.nsn, l.condition, l.outcome,
      l.owner_quantity::float8 as "ownerQuantity",
      l.depot_quantity::float8 as "depotQuantity",
      coalesce((l.detail->>'carried')::float8, 0) as carried,
      l.detail->>'rollForward' as "rollForward"
    from unnest(${nsns}::text[]) wanted (nsn)
    cross join lateral (
      select *
      from run_lines
      where run_id = ${runId} and nsn = wanted.nsn
      offset 0) l`;
  return rows.map((row) => ({ ...row, rollForward: JSON.parse(String(row.rollForward)) ?? undefined }));
}

/** One stock number's lines in several runs. */
export async function readLinesAcross(
  db: Db,
  runIds: readonly number[],
  nsn: string,
): Promise<(Line & { runId: number })[]> {
  const rows = await raw(db)<(LineRow & { run_id: number })[]>`
    select l.*
    from unnest(${runIds}::int[]) wanted (id)
    cross join lateral (
      select *
      from run_lines
      where run_id = wanted.id and nsn = ${nsn}
      order by condition) l`;
  return rows.map((row) => ({ ...toLine(row), runId: row.run_id }));
}

export type MarkedLine = Pick<Line, 'nsn' | 'condition' | 'unitOfIssue' | 'purpose'>;

/** The lines that get a zero mark at an accountable activity. */
export function readMarkedLines(
  db: Db,
  runId: number,
  limit: number,
  [nsn, condition] = ['', ''],
): Promise<MarkedLine[]> {
  return raw(db)<MarkedLine[]>`
    select nsn, condition, unit_of_issue as "unitOfIssue", purpose
    from run_lines
    where run_id = ${runId} and (nsn, condition) > (${nsn}, ${condition}) and outcome in ('balanced', 'infloat')
    order by nsn, condition
    limit ${limit}`;
}

export type PostedLine = Line & { runId: number };
export type PostedPosition = [value: string, runId: number, nsn: string, condition: string];

/** The lines of several runs that have any of these tags, and the cause if one is named. The most valuable come first. */
export async function readTaggedAcross(
  db: Db,
  runIds: readonly number[],
  { tags, cause }: { tags: readonly string[]; cause?: Cause | undefined },
  limit: number,
  after?: PostedPosition,
): Promise<PostedLine[]> {
  const sql = raw(db);
  const hasCause = (wanted: Cause): Fragment => sql`
    and exists (
      select from run_findings f
      where (f.run_id, f.nsn, f.condition, f.cause) = (t.run_id, t.nsn, t.condition, ${wanted}) and f.units > 0)`;
  const isBeyond = ([value, runId, nsn, condition]: PostedPosition): Fragment => sql`
    and (t.value, t.run_id, t.nsn, t.condition) < (${value}::numeric, ${runId}::int, ${nsn}, ${condition})`;
  const rows = await sql<(LineRow & { run_id: number })[]>`
    select l.*
    from (
      select distinct t.*
      from unnest(${runIds}::int[]) r (id)
      cross join unnest(${tags}::text[]) wanted (tag)
      cross join lateral (
        select value, run_id, nsn, condition
        from run_line_tags t
        where run_id = r.id and tag = wanted.tag and value >= 0
          ${cause ? hasCause(cause) : sql``}
          ${after ? isBeyond(after) : sql``}
        order by value desc, nsn desc, condition desc
        limit ${limit}) t
      order by 1 desc, 2 desc, 3 desc, 4 desc
      limit ${limit}) t
    cross join lateral (
      select *
      from run_lines
      where run_id = t.run_id and nsn = t.nsn and condition = t.condition
      limit 1) l
    order by t.value desc, t.run_id desc, t.nsn desc, t.condition desc`;
  return rows.map((row) => ({ ...toLine(row), runId: row.run_id }));
}
