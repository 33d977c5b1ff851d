import { type Db, raw } from './client.ts';
import { FREEZE_TAG } from './run-lines.ts';

interface FollowUpOpening {
  runId: number;
  ric: string;
  openedOn: string;
  inventoryCutoff: string;
  lapsesAfter: string | null;
}

/** A posted run's inventory requests and freezes. A stock number that is still frozen is not frozen twice. */
export async function insertFollowUps(tx: Db, opening: FollowUpOpening): Promise<void> {
  const { runId, ric, openedOn, inventoryCutoff, lapsesAfter } = opening;
  await raw(tx)`
    insert into follow_ups (run_id, ric, opened_on, nsn, kind, dic, code, inventory_cutoff, lapses_after, unit_of_issue)
    select ${runId}::int, ${ric}::text, ${openedOn}::date, f.nsn, f.kind, f.dic, f.code, f.cutoff, f.lapses,
      (select unit_of_issue from run_lines where run_id = ${runId} and nsn = f.nsn limit 1)
    from (
      select nsn, 'inventory' as kind, dic, code, ${inventoryCutoff}::date as cutoff, ${lapsesAfter}::date as lapses
      from run_records
      where run_id = ${runId} and dic in ('DJA', 'ZJA')
      union
      select nsn, 'freeze', null, 'D', null, null
      from run_line_tags
      where run_id = ${runId}
        and tag = ${FREEZE_TAG}
        and nsn not in (
          select nsn
          from follow_ups
          where ric = ${ric} and kind = 'freeze' and cancelled_on is null and coalesce(closed_on > ${openedOn}::date, true))) f
    order by f.nsn, f.kind desc`;
}
