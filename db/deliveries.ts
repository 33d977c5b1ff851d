import { type Db, raw } from './client.ts';

/** So that one slow receiver holds up no other. */
const AT_ONCE_A_WEBHOOK = 2;

/** A delivery that is under way is still due, and so keeps its place. */
export async function dueDeliveries(db: Db): Promise<number[]> {
  const rows = await raw(db)<{ id: number }[]>`
    select d.id
    from webhooks w
    cross join lateral (
      select id
      from deliveries
      where webhook_id = w.id and status = 'waiting' and not_before <= now()
      order by not_before, id
      limit ${AT_ONCE_A_WEBHOOK}) d
    where not w.paused
    order by d.id`;
  return rows.map(({ id }) => id);
}

export interface OverdueCase {
  id: number;
  ric: string;
  /** 0 for the case of an inventory. */
  runId: number;
  inventoryId: number | null;
  nsn: string;
  condition: string;
  due: string;
  assignee: string | null;
  mandatory: boolean;
  remainingValue: string;
}

/** The overdue cases that a webhook has not been told of, which from now on it has. A new due date is news again. */
export function takeUntoldCases(tx: Db, webhookId: number, today: string): Promise<OverdueCase[]> {
  return raw(tx)<OverdueCase[]>`
    with untold as (
      select id, ric, coalesce(run_id, 0) as "runId", inventory_id as "inventoryId", nsn, condition, due::text, assignee, mandatory, remaining_value as "remainingValue"
      from cases
      where status in ('open', 'in-progress') and due < ${today}::date
        and not exists (select from notices where webhook_id = ${webhookId} and about = 'case ' || id || ' ' || due)
    ), told as (
      insert into notices (webhook_id, about)
      select ${webhookId}::int, 'case ' || id || ' ' || due
      from untold
      order by id
      on conflict do nothing
      returning about)
    select untold.*
    from untold
    join told on about = 'case ' || id || ' ' || due
    order by id`;
}
