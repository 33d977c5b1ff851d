import type { SentRecord } from '../src/ledger/sent.ts';
import { type Db, raw } from './client.ts';
import type { LedgerRow } from './ledger.ts';

export interface OutstandingFacts {
  id: number;
  ric: string;
  source: SentRecord['source'];
  runId: number | null;
  correctionId: number | null;
  date: string;
  /** The run that found it unapplied, and its cutoff. */
  foundBy: number;
  cutoff: string;
  sentAgainOn: string | null;
}

export type OutstandingRow = OutstandingFacts & LedgerRow & { entry: number };

export interface OutstandingFilter {
  ric?: string | undefined;
  nsn?: string | undefined;
  id?: number;
}

/** What each activity's latest run, posted or not, found outstanding, less what has been called off. */
export function readFoundOutstanding(
  db: Db,
  { ric, nsn, id }: OutstandingFilter,
  limit: number,
  after: number,
): Promise<OutstandingRow[]> {
  const sql = raw(db);
  return sql<OutstandingRow[]>`
    with latest as (
      select distinct on (ric) id, cutoff
      from runs
      where status in ('ready', 'posted') ${ric ? sql`and ric = ${ric}` : sql``}
      order by ric, cutoff desc, status = 'posted' desc, id desc
    ), found as (
      select distinct u.record_id, latest.id as run_id, latest.cutoff
      from latest
      cross join lateral (
        select record_id, nsn
        from run_unapplied
        where run_id = latest.id and outstanding
        offset 0) u
      where u.record_id > ${after}
        ${nsn ? sql`and u.nsn = ${nsn}` : sql``}
        ${id ? sql`and u.record_id = ${id}` : sql``}
    )
    select l.id, l.ric, l.source, l.run_id as "runId", l.correction_id as "correctionId", l.feed_seq as entry,
      l.inventory_id as "inventoryId",
      l.dic, l.nsn, l.condition, l.quantity::int, l.remarks, l.image, l.date::text,
      found.run_id as "foundBy", found.cutoff::text,
      (select max(date)::text from ledger_actions where record_id = l.id and action = 'resend') as "sentAgainOn"
    from found
    join ledger l on l.id = found.record_id
    where not exists (select from ledger_actions where record_id = l.id and action = 'call-off')
    order by l.id
    limit ${limit}`;
}
