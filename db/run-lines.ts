import type { EarlierLine } from '../src/proof/opening.ts';
import type { Listed } from '../src/qlr/open-lines.ts';
import type { ErrorKind, Line, LineList, Outcome } from '../src/records/result.ts';

import { type Db, raw } from './client.ts';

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

export function tagOf({ report, error, outcome, reason, released }: LineFilter): string | undefined {
  if (report ?? error) return report ?? error;
  if (outcome && !isCommon(outcome)) return outcome;
  return released ? 'adjusted' : reason && 'not-compared';
}

export async function readLines(
  db: Db,
  runId: number,
  filter: LineFilter,
  limit: number,
  after?: LinePosition,
): Promise<Line[]> {
  const sql = raw(db);
  const { outcome, error, reason, released, nsn, search, sort = 'nsn' } = filter;
  const tag = tagOf(filter);
  const byValue = sort.endsWith('value');
  const [direction, beyond] = sort.startsWith('-') ? [sql`desc`, sql`<`] : [sql`asc`, sql`>`];
  const none = sql``;
  const past = (position: LinePosition): typeof none =>
    byValue
      ? sql`and (k.value, k.nsn, k.condition) ${beyond} (${position[2]}::numeric, ${position[0]}, ${position[1]})`
      : sql`and (k.nsn, k.condition) ${beyond} (${position[0]}, ${position[1]})`;
  const line = tag ? sql`l` : sql`k`;
  const tagged = sql`run_line_tags k cross join lateral (
    select * from run_lines where run_id = k.run_id and nsn = k.nsn and condition = k.condition limit 1) l`;
  // A partial index serves only a query that spells its condition out, as with the value and `infloat` here.
  const rows = await sql<LineRow[]>`
    select ${line}.* from ${tag ? tagged : sql`run_lines k`}
    where k.run_id = ${runId} ${tag ? sql`and k.tag = ${tag}` : none} ${byValue ? sql`and k.value >= 0` : none}
      ${outcome ? sql`and ${line}.outcome = ${outcome === 'infloat' ? sql`'infloat'` : outcome}` : none} ${error ? sql`and ${error} = any(${line}.errors)` : none}
      ${nsn ? sql`and k.nsn = ${nsn}` : none} ${search ? sql`and k.nsn >= ${search} and k.nsn < ${`${search}~`}` : none}
      ${reason ? sql`and ${line}.detail->'reason'->>'code' = ${reason}` : none}
      ${released === undefined ? none : sql`and (${line}.detail->'rollForward'->>'released' is not null) = ${released}`}
      ${after ? past(after) : none}
    order by ${byValue ? sql`k.value ${direction},` : none} k.nsn ${direction}, k.condition ${direction}
    limit ${limit}`;
  return rows.map(toLine);
}

export async function readLinesOf(db: Db, runId: number, nsns: readonly string[]): Promise<Line[]> {
  const rows = await raw(db)<LineRow[]>`
    select l.* from unnest(${nsns}::text[]) wanted (nsn)
    cross join lateral (select * from run_lines where run_id = ${runId} and nsn = wanted.nsn order by condition) l`;
  return rows.map(toLine);
}

/** Just what a later run opens from. The rest of a line's detail can be long, and is left in the database. */
export function readBalancesOf(
  db: Db,
  runId: number,
  nsns: readonly string[],
): Promise<(EarlierLine & { nsn: string })[]> {
  return raw(db)<(EarlierLine & { nsn: string })[]>`
    select l.nsn, l.condition, l.outcome,
      l.owner_quantity::float8 as "ownerQuantity",
      l.depot_quantity::float8 as "depotQuantity",
      coalesce((l.detail->>'carried')::float8, 0) as carried,
      l.detail->>'rollForward' as "rollForward"
    from unnest(${nsns}::text[]) wanted (nsn)
    cross join lateral (select * from run_lines where run_id = ${runId} and nsn = wanted.nsn offset 0) l`.then((rows) =>
    rows.map((row) => ({ ...row, rollForward: JSON.parse(String(row.rollForward)) ?? undefined })),
  );
}

/** One stock number's lines in several runs. */
export async function readLinesAcross(
  db: Db,
  runIds: readonly number[],
  nsn: string,
): Promise<(Line & { runId: number })[]> {
  const rows = await raw(db)<(LineRow & { run_id: number })[]>`
    select l.* from unnest(${runIds}::int[]) wanted (id)
    cross join lateral (select * from run_lines where run_id = wanted.id and nsn = ${nsn} order by condition) l`;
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
    select nsn, condition, unit_of_issue as "unitOfIssue", purpose from run_lines
    where run_id = ${runId} and (nsn, condition) > (${nsn}, ${condition}) and outcome in ('balanced', 'infloat')
    order by nsn, condition limit ${limit}`;
}

export interface RecordFilter {
  to: 'anyone' | 'depot' | 'listing';
  nsn?: string | undefined;
  search?: string | undefined;
  dic?: string | undefined;
  descending?: boolean;
}

export type StoredRecord = Listed & { seq: number };

export async function readRecords(
  db: Db,
  runId: number,
  { to, nsn, search, dic, descending }: RecordFilter,
  limit: number,
  after?: [nsn: string, seq: number],
): Promise<StoredRecord[]> {
  const sql = raw(db);
  const none = sql``;
  const recipient = { anyone: sql`and recipient <> 'none'`, depot: sql`and recipient = 'depot'`, listing: none }[to];
  const [direction, beyond] = descending ? [sql`desc`, sql`<`] : [sql`asc`, sql`>`];
  const rows = await sql`
    select dic, nsn, condition, quantity::int, code, recipient as "to", remarks, image, seq from run_records
    where run_id = ${runId} ${recipient} ${nsn ? sql`and nsn = ${nsn}` : none} ${dic ? sql`and dic = ${dic}` : none}
      ${search ? sql`and nsn >= ${search} and nsn < ${`${search}~`}` : none}
      ${after ? sql`and (nsn, seq) ${beyond} (${after[0]}, ${after[1]}::int)` : none}
    order by nsn ${direction}, seq ${direction} limit ${limit}`;
  for (const row of rows) for (const key of ['condition', 'quantity', 'code']) if (row[key] === null) delete row[key];
  return [...rows] as StoredRecord[];
}

export const withoutSeq = ({ seq: _seq, ...record }: StoredRecord): Listed => record;
