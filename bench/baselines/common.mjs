// What the two baselines share: the run's parameters, how the 80 columns are cut, and the totals.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const LINES = readFileSync(new URL('lines.sql', import.meta.url), 'utf8');
export const ADJUSTMENTS = readFileSync(new URL('adjustments.sql', import.meta.url), 'utf8');

export const literal = (text) => `'${String(text).replaceAll("'", "''")}'`;

export function readRun(folder) {
  const run = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'));
  const missing = ['ric', 'cutoff', 'previousCutoff', 'postingDate', 'scope'].filter((field) => !run[field]);
  if (missing.length > 0) throw new Error(`The baselines need ${missing.join(', ')} in run.json`);
  if (!existsSync(join(folder, 'owner-history.txt'))) throw new Error('The baselines need owner-history.txt');
  return run;
}

export function createRun(run) {
  return `create table run as select ${literal(run.ric)}::text as ric, ${literal(run.scope)}::text as scope,
    date ${literal(run.cutoff)} as cutoff, date ${literal(run.previousCutoff)} as previous_cutoff`;
}

/** The latest day with this DDD, or YDDD, that is no later than the day after the posting date. */
function shortDate(run) {
  const latest = new Date(Date.parse(run.postingDate) + 86_400_000);
  const year = latest.getUTCFullYear();
  const ordinal = Math.round((latest - Date.UTC(year, 0, 0)) / 86_400_000);
  return `case when substr(line, 76, 1) in (' ', '')
    then make_date(${year} - (substr(line, 73, 3)::int > ${ordinal})::int, 1, 1) + (substr(line, 73, 3)::int - 1)
    else make_date(${year} - (${year} - substr(line, 73, 1)::int) % 10, 1, 1) + (substr(line, 74, 3)::int - 1) end`;
}

/** `source` has one column, `line`. */
export function selectHistory(side, source, run) {
  return `select '${side}'::text as side, substr(line, ${side === 'depot' ? 54 : 1}, 3) as dic,
      rtrim(substr(line, 8, 15)) as nsn,
      case when substr(line, 25, 1) between '0' and '9' and substr(line, 29, 1) <> 'M' then substr(line, 25, 5)::int
           else translate(rtrim(substr(line, 25, 5), 'M'), '}JKLMNOPQR', '0123456789')::int
                * case when substr(line, 29, 1) = 'M' then 1000 else 1 end
                * case when substr(line, 25, 1) between '0' and '9' then 1 else -1 end end as quantity,
      substr(line, 30, 14) as document, substr(line, 44, 1) as suffix, substr(line, 45, 6) as line_item,
      substr(line, 65, 2) as advice, substr(line, 70, 1) as purpose, substr(line, 71, 1) as condition,
      case when length(line) > 81 then trim(substr(line, 81))::date else ${shortDate(run)} end as posted
    from ${source}
    where substr(line, 67, 3) = ${literal(run.ric)} ${side === 'depot' ? "and line like 'DZK%'" : ''}`;
}

export function selectDzh(source, run) {
  return `select rtrim(substr(line, 8, 15)) as nsn, substr(line, 23, 2) as unit, substr(line, 71, 1) as condition,
      nullif(trim(substr(line, 25, 10)), '')::bigint as quantity, substr(line, 60, 7) as sequence
    from ${source}
    where line like 'DZH%' and substr(line, 67, 3) = ${literal(run.ric)}`;
}

export const TOTALS = `select
    count(*) filter (where adjustment > 0)::text as "gains",
    count(*) filter (where adjustment < 0)::text as "losses",
    coalesce(sum(adjustment) filter (where adjustment > 0), 0)::text as "gainUnits",
    coalesce(sum(-adjustment) filter (where adjustment < 0), 0)::text as "lossUnits",
    coalesce(sum(adjustment::bigint * acquisition_cost) filter (where adjustment > 0), 0.00)::text as "gainValue",
    coalesce(sum(-adjustment::bigint * acquisition_cost) filter (where adjustment < 0), 0.00)::text as "lossValue"
  from adjustments
  where applied`;

/** Counts as numbers and money as decimal strings, as in F-024E. */
export function printTotals({ gainValue, lossValue, ...counts }) {
  const numbers = Object.fromEntries(Object.entries(counts).map(([name, text]) => [name, Number(text)]));
  console.log(JSON.stringify({ ...numbers, gainValue, lossValue }));
}
