import type { AdjustmentTotals } from '../src/reports/inventories.ts';
import { type Db, raw } from './client.ts';

/** An inventory counts on the day of its adjustment, unless it had lapsed by then. */
const FINISHED = `closed_on is not null and (posted_by is not null or stage <> 'open' or coalesce(closed_on <= lapses_after, true))`;

/** The lines of the inventories that were finished in a range of days, by activity and month. */
export function readInventoryTotals(db: Db, from: string, to: string, ric?: string): Promise<AdjustmentTotals[]> {
  const sql = raw(db);
  return sql<AdjustmentTotals[]>`
    select i.ric, to_char(i.closed_on, 'YYYY-MM') as month,
      count(distinct i.id)::int as inventories,
      count(l.outcome)::int as lines,
      count(*) filter (where l.outcome = 'agrees')::int as agreeing,
      count(*) filter (where l.outcome = 'adjusted' and l.adjustment > 0)::int as "gainLines",
      count(*) filter (where l.outcome = 'adjusted' and l.adjustment < 0)::int as "lossLines",
      coalesce(sum(l.value) filter (where l.outcome = 'adjusted' and l.adjustment > 0), 0.00) as gains,
      coalesce(sum(l.value) filter (where l.outcome = 'adjusted' and l.adjustment < 0), 0.00) as losses
    from inventories i
    left join lateral json_to_recordset(i.preview->'lines') l (outcome text, adjustment bigint, value numeric) on true
    where i.closed_on between ${from}::date and ${to}::date and ${sql.unsafe(FINISHED)}
      ${ric ? sql`and i.ric = ${ric}` : sql``}
    group by i.ric, month
    order by month, i.ric`;
}

/** 207601h: the day of each stock number's last complete inventory at an activity. */
export async function readLastCounted(db: Db, ric: string): Promise<Map<string, number>> {
  const sql = raw(db);
  const rows = await sql<{ nsn: string; day: number }[]>`
    select nsn, max(coalesce(counted_on, closed_on)) - date '1970-01-01' as day
    from inventories
    where ric = ${ric} and type = 'A' and ${sql.unsafe(FINISHED)}
    group by nsn`;
  return new Map(rows.map(({ nsn, day }) => [nsn, day]));
}

/** On how many lines of each stock number an activity's posted runs have found one of these errors since a day. */
export async function readErrorCounts(
  db: Db,
  ric: string,
  since: string,
  errors: readonly string[],
): Promise<Map<string, number>> {
  const rows = await raw(db)<{ nsn: string; count: number }[]>`
    select t.nsn, count(distinct (t.run_id, t.condition))::int
    from runs r
    join run_line_tags t on t.run_id = r.id and t.tag = any(${errors}::text[])
    where r.ric = ${ric} and r.status = 'posted' and r.cutoff >= ${since}::date
    group by t.nsn`;
  return new Map(rows.map(({ nsn, count }) => [nsn, count]));
}
