import { CONTROLS, type Line, type Outcome } from '../src/records/result.ts';
import type { Effectiveness } from '../src/reports/accuracy.ts';
import type { ClassTotal } from '../src/reports/error-classes.ts';
import type { LastingCase } from '../src/research/litigation.ts';
import { type Db, raw } from './client.ts';
import { HELD_FOR_RESEARCH_TAG } from './run-lines.ts';

interface CaseOpening {
  runId: number;
  ric: string;
  cutoff: string;
  due: string;
}

type LineKey = Pick<Line, 'nsn' | 'condition'>;

const CASE_TAGS = ['F-024D-1', 'F-024D-2', 'F-024G', HELD_FOR_RESEARCH_TAG];

/** The stock numbers that have more than one line to be researched. */
export async function readResearchedTwice(db: Db, runId: number): Promise<string[]> {
  const rows = await raw(db)<{ nsn: string }[]>`
    select nsn
    from run_line_tags
    where run_id = ${runId} and tag = any(${CASE_TAGS}::text[])
    group by nsn
    having count(distinct condition) > 1`;
  return rows.map(({ nsn }) => nsn);
}

type Lasting = LastingCase & { id: number; nsn: string; outcome: Outcome; adjustment: number };

/** Each stock number's latest case in condition L, with that line's outcome and difference in a new run. */
export function readLastingCases(db: Db, { runId, ric, cutoff }: Omit<CaseOpening, 'due'>): Promise<Lasting[]> {
  return raw(db)<Lasting[]>`
    select c.id, c.nsn, c.status, c.remaining::float8, fresh.outcome, fresh.adjustment::float8,
      (select adjustment::float8
        from run_lines
        where (run_id, nsn, condition) = (coalesce(last.run_id, c.run_id), c.nsn, 'L')) as "lastDifference",
      exists (
        select from corrections k
        where k.run_id = any(array(select run_id from case_lines where case_id = c.id) || c.run_id)
          and k.nsn = c.nsn and k.condition = 'L' and k.date > ${cutoff}::date) as "resolvedSince"
    from (
      select distinct on (c.nsn) c.*
      from cases c
      join runs r on r.id = c.run_id and r.status = 'posted'
      where c.ric = ${ric} and c.condition = 'L' and c.cutoff < ${cutoff}::date
      order by c.nsn, c.cutoff desc) c
    cross join lateral (
      select outcome, adjustment
      from run_lines
      where run_id = ${runId} and nsn = c.nsn and condition = 'L'
      limit 1) fresh
    left join lateral (
      select l.run_id
      from case_lines l
      join runs r on r.id = l.run_id
      where l.case_id = c.id
      order by r.cutoff desc
      limit 1) last on true`;
}

/**
 * Opens a case for each line on F-024D and F-024G and each held line that must be researched, or for the `only` line
 * named, but for the `shared` ones, which are part of another's. Its cause starts as its largest finding's. A held
 * line's case is about the adjustment that was held. Returns how many are new.
 */
export async function insertCases(
  tx: Db,
  { runId, ric, cutoff, due }: CaseOpening,
  shared: readonly LineKey[],
  only?: LineKey,
): Promise<number> {
  const sql = raw(tx);
  const wanted = only
    ? sql`select ${only.nsn}::text as nsn, ${only.condition}::text as condition`
    : sql`
      select nsn, condition
      from run_line_tags
      where run_id = ${runId} and tag = any(${CASE_TAGS}::text[])
      except
      select *
      from unnest(${shared.map(({ nsn }) => nsn)}::text[], ${shared.map(({ condition }) => condition)}::text[])`;
  const { count } = await sql`
    insert into cases (
      run_id, ric, cutoff, due, nsn, condition, reports, name, cause, control,
      adjustment, value, remaining, remaining_value, mandatory)
    select l.run_id, ${ric}::text, ${cutoff}::date, ${due}::date, l.nsn, l.condition, l.reports,
      coalesce(l.detail->>'name', ''),
      (select cause
        from run_findings f
        where (f.run_id, f.nsn, f.condition) = (${runId}::int, l.nsn, l.condition)
        group by cause
        order by sum(units) desc, cause
        limit 1),
      array_position(${[...CONTROLS]}::text[], l.detail->>'control') - 1,
      l.difference, l.value, l.difference, l.value,
      'F-024D-1' = any(l.reports) or l.outcome = 'not-compared'
    from (${wanted}) wanted
    cross join lateral (
      select *, coalesce((detail->'rollForward'->>'difference')::bigint, adjustment) as difference
      from run_lines
      where run_id = ${runId} and nsn = wanted.nsn and condition = wanted.condition
      limit 1) l
    order by l.nsn, l.condition
    on conflict do nothing`;
  return count;
}

/** Closes a run's cases that are still to do, each with a note. Returns their ids. */
export async function closeCasesOf(tx: Db, runId: number, author: string, note: string): Promise<number[]> {
  const closed = await raw(tx)<{ id: number }[]>`
    with closed as (
      update cases
      set status = 'closed', closed_at = now()
      where run_id = ${runId} and status in ('open', 'in-progress')
      returning id)
    insert into case_notes (case_id, author, text)
    select id, ${author}::text, ${note}::text
    from closed
    returning case_id as id`;
  return closed.map(({ id }) => id);
}

/** How many repeating stock numbers are kept for each cause. */
export const REPEATS_NAMED = 20;

/** Adds up a run's findings once, on posting, so that a year of large runs rolls up at once. */
export async function insertCauseTotals(tx: Db, runId: number, earlierRunIds: readonly number[]): Promise<void> {
  await raw(tx)`
    insert into cause_totals (run_id, cause, dic, findings, lines, units, value, repeats, repeat_stock_numbers)
    select ${runId}::int, cause, dic, sum(findings), count(*), sum(units), sum(value),
      count(distinct nsn) filter (where repeated),
      coalesce((array_agg(distinct nsn) filter (where repeated))[1:${REPEATS_NAMED}::int], '{}')
    from (
      select f.nsn, f.cause, f.dic, f.findings, f.units,
        (select f.units * value / abs(adjustment)
          from run_lines
          where (run_id, nsn, condition) = (${runId}::int, f.nsn, f.condition)) as value,
        coalesce((
          select true
          from run_findings e
          where e.run_id = any(${earlierRunIds}::int[]) and e.nsn = f.nsn and e.cause = f.cause
          limit 1), false) as repeated
      from run_findings f
      where f.run_id = ${runId} and f.units > 0) found
    group by cause, dic`;
}

type CorrectionTotals = { ric: string } & Effectiveness['corrections'];

/** By activity. An undo counts as minus one correction. */
export function readCorrectionTotals(db: Db, from: string, to: string): Promise<CorrectionTotals[]> {
  return raw(db)<CorrectionTotals[]>`
    select ric,
      sum(case when undoes is null then 1 else -1 end)::int as count,
      sum(gains_reversed) as "gainsReversed",
      sum(losses_reversed) as "lossesReversed",
      sum(further_gains) as "furtherGains",
      sum(further_losses) as "furtherLosses"
    from corrections
    where date between ${from}::date and ${to}::date
    group by ric`;
}

type ClassRow = Omit<ClassTotal, 'name'>;

/** The cases of posted runs and inventories that were finished in a range of days, by activity and error class. */
export function readClassTotals(db: Db, from: string, to: string, ric: string | undefined): Promise<ClassRow[]> {
  const sql = raw(db);
  return sql<ClassRow[]>`
    select c.ric, c.error_class as "errorClass",
      count(*) filter (where c.status = 'closed')::int as closed,
      count(*) filter (where c.status = 'resolved')::int as resolved,
      count(*) filter (where c.closed_at::date > c.due)::int as late,
      sum(c.value) as value,
      sum(c.remaining_value) as "remainingValue"
    from cases c
    left join runs r on r.id = c.run_id
    where coalesce(r.status, 'posted') = 'posted'
      and c.closed_at::date between ${from}::date and ${to}::date
      ${ric ? sql`and c.ric = ${ric}` : sql``}
    group by c.ric, c.error_class
    order by c.ric, sum(c.value) desc, c.error_class`;
}
