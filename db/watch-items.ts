import { extend, toDecimal } from '../src/records/money.ts';
import type { GainsAndLosses } from '../src/reports/summaries.ts';
import type { ItemChanges } from '../src/watch/items.ts';
import { type Db, raw } from './client.ts';

type Opened = ItemChanges['opened'][number];

const SIGHTED = `
  s (id int, nsn text, condition text, side text, dic text, "documentNumber" text, effect bigint, date date, image text,
    key text, name text, "costCents" bigint, value numeric, cause text, "twinDate" date, caution jsonb, status text)`;

const withValues = (items: readonly Opened[]): string =>
  JSON.stringify(
    items.map((item) => Object.assign(item, { value: toDecimal(extend(Math.abs(item.effect), item.costCents)) })),
  );

/** Returns their ids. */
export async function insertWatchItems(tx: Db, ric: string, asOf: string, items: readonly Opened[]): Promise<number[]> {
  const sql = raw(tx);
  const rows = await sql<{ id: number }[]>`
    insert into watch_items (
      ric, nsn, condition, side, dic, document_number, effect, date, image, key, name, cost_cents, value,
      cause, twin_date, caution, status, found_on, closed_on)
    select ${ric}::text, nsn, condition, side, dic, "documentNumber", effect, date, image, key, name, "costCents", value,
      cause, "twinDate", caution, status, ${asOf}::date, case when status = 'mended' then "twinDate" end
    from json_to_recordset(${withValues(items)}::text::json) as ${sql.unsafe(SIGHTED)}
    order by s.date, nsn collate "C", condition collate "C"
    returning id`;
  return rows.map(({ id }) => id);
}

export async function updateWatchItems(tx: Db, items: ItemChanges['updated']): Promise<void> {
  const sql = raw(tx);
  await sql`
    update watch_items i
    set name = s.name, cost_cents = s."costCents", value = s.value, cause = s.cause, twin_date = s."twinDate",
      caution = s.caution, status = s.status, closed_on = case when s.status = 'mended' then s."twinDate" end
    from json_to_recordset(${withValues(items)}::text::json) as ${sql.unsafe(SIGHTED)}
    where i.id = s.id`;
}

/**
 * Closes the items that a run has settled. One that the run found to have a twin after all is mended, and any other has
 * reached the cutoff.
 */
export async function settleWatchItems(
  tx: Db,
  run: { id: number; ric: string; cutoff: string },
  windowStart: string,
): Promise<{ id: number; status: string }[]> {
  return raw(tx)<{ id: number; status: string }[]>`
    update watch_items i
    set run_id = ${run.id}, closed_on = ${run.cutoff}::date,
      status = coalesce((
        select 'mended'
        from run_lines l
        where (l.run_id, l.nsn, l.condition) = (${run.id}, i.nsn, i.condition)
          and (l.outcome in ('balanced', 'infloat')
            or l.outcome = 'adjusted'
              and not coalesce((l.detail->'unmatched')::jsonb, '[]')
                @> jsonb_build_array(jsonb_build_object('side', i.side, 'documentNumber', i.document_number, 'effect', i.effect)))
        limit 1), 'reached-cutoff')
    where ric = ${run.ric} and status in ('open', 'set-aside') and date < ${windowStart}::date
    returning id, status`;
}

/** Gives the notes and questions of the items that reached a run's cutoff to their lines' cases, where they have any. */
export async function handItemsToCases(tx: Db, runId: number, nsn?: string): Promise<void> {
  const sql = raw(tx);
  await sql`
    with filed as (
      select id as case_id, nsn, condition from cases where run_id = ${runId}
      union all
      select case_id, nsn, condition from case_lines where run_id = ${runId}
    ), handed as (
      update watch_items i
      set case_id = filed.case_id
      from filed
      where i.run_id = ${runId} and i.status = 'reached-cutoff' and i.case_id is null
        and (i.nsn, i.condition) = (filed.nsn, filed.condition)
        ${nsn ? sql`and i.nsn = ${nsn}` : sql``}
      returning i.id, i.case_id, i.dic, i.document_number
    ), asked as (
      update questions q
      set case_id = handed.case_id
      from handed
      where q.watch_item_id = handed.id)
    insert into case_notes (case_id, author, text, created_at)
    select case_id, author, 'On watch item ' || handed.id || ', ' || dic || ' ' || document_number || ': ' || text, created_at
    from handed
    join watch_notes n on n.item_id = handed.id
    order by n.id`;
}

/** For a run that is voided. An item's questions come back from the case, which is about to be closed. */
export async function reopenWatchItems(tx: Db, runId: number): Promise<void> {
  await raw(tx)`
    with reopened as (
      update watch_items
      set status = 'open', closed_on = null, run_id = null, case_id = null
      where run_id = ${runId}
      returning id)
    update questions
    set case_id = null
    where watch_item_id in (select id from reopened)`;
}

export interface UnmendedTotals extends Pick<GainsAndLosses<string>, 'gains' | 'losses'> {
  ric: string;
  open: number;
  setAside: number;
  value: string;
  oldest: string;
  /** The lines on which they do not cancel out. */
  lines: number;
}

/** By activity. A run never adjusts in condition L. */
export function readUnmendedTotals(db: Db): Promise<UnmendedTotals[]> {
  return raw(db)<UnmendedTotals[]>`
    select ric, sum(open)::int as open, sum(set_aside)::int as "setAside", sum(value) as value, min(oldest)::text as oldest,
      count(*) filter (where net <> 0)::int as lines,
      round(coalesce(sum(net * cost) filter (where net > 0), 0) / 100, 2) as gains,
      round(coalesce(sum(-net * cost) filter (where net < 0), 0) / 100, 2) as losses
    from (
      select ric, sum(value) as value, min(date) as oldest, max(cost_cents) as cost,
        count(*) filter (where status = 'open') as open,
        count(*) filter (where status = 'set-aside') as set_aside,
        sum(case when condition = 'L' then 0 when side = 'depot' then effect else -effect end) as net
      from watch_items
      where status in ('open', 'set-aside')
      group by ric, nsn, condition) lines
    group by ric`;
}
