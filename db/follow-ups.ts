import { type Db, raw } from './client.ts';
import { FREEZE_TAG } from './run-lines.ts';

/** The stock numbers for which a run asks for an inventory. */
export function readRequestsOf(
  db: Db,
  runId: number,
): Promise<{ nsn: string; dic: string; code: string; name: string; unit: string }[]> {
  return raw(db)`
    select r.nsn, r.dic, r.code, l.name, l.unit
    from run_records r
    cross join lateral (
      select coalesce(max(detail->>'name'), '') as name, min(unit_of_issue) as unit
      from run_lines
      where run_id = ${runId} and nsn = r.nsn) l
    where r.run_id = ${runId} and r.dic in ('DJA', 'ZJA')
    order by r.nsn`;
}

/** A posted run's freezes. A stock number that is still frozen is not frozen twice. */
export async function insertFreezes(tx: Db, runId: number, ric: string, openedOn: string): Promise<void> {
  await raw(tx)`
    insert into freezes (run_id, ric, opened_on, nsn)
    select distinct ${runId}::int, ${ric}::text, ${openedOn}::date, nsn
    from run_line_tags
    where run_id = ${runId}
      and tag = ${FREEZE_TAG}
      and nsn not in (
        select nsn
        from freezes
        where ric = ${ric} and cancelled_on is null and coalesce(closed_on > ${openedOn}::date, true))
    order by nsn`;
}

export interface FreezeClosing {
  id: number;
  closedOn: string;
  closedByDocument: string;
}

export async function closeFreezes(tx: Db, closings: readonly FreezeClosing[]): Promise<void> {
  if (closings.length === 0) return;
  await raw(tx)`
    update freezes f
    set closed_on = c."closedOn", closed_by_document = c."closedByDocument"
    from json_to_recordset(${JSON.stringify(closings)}::text::json) c (id int, "closedOn" date, "closedByDocument" text)
    where f.id = c.id`;
}

/** 207302e(4): posting an inventory lifts its stock number's freeze. */
export async function liftFreezes(tx: Db, inventoryIds: readonly number[]): Promise<void> {
  await raw(tx)`
    update freezes f
    set closed_on = i.closed_on, closed_by_document = i.closed_by_document, inventory_id = i.id
    from inventories i
    where i.id = any(${inventoryIds}::int[])
      and (f.ric, f.nsn) = (i.ric, i.nsn)
      and f.opened_on <= i.closed_on
      and f.closed_on is null
      and f.cancelled_on is null`;
}
