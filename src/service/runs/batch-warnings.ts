import { type Db, raw } from '../../../db/client.ts';
import type { Terms } from '../../qlr/terms.ts';
import { toIso } from '../../records/dates.ts';
import type { Warning } from '../../records/result.ts';
import { type Received, warningOf } from '../../runs/receipts.ts';

/**
 * A file that failed whole may be what this run lacks, until the same day's is loaded. Two cases differ. An appended
 * part of the balances does not stand in for the first part. A file with only a header, and no count announced, is
 * taken for an idle day once any later one has loaded.
 */
export async function failedBatches(db: Db, { activity, cutoff, periodStart }: Terms): Promise<Warning[]> {
  const failed = await raw(db)<{ id: number; kind: string }[]>`
    select id, kind from batches b
    where status = 'failed' and coalesce(only_ric, ${activity.ric}) = ${activity.ric}
      and case when kind = 'owner-balances' then cutoff = ${toIso(cutoff)}::date
        else kind in ('depot', 'owner-history') and as_of >= ${toIso(periodStart)}::date end
      and not exists (
        select from batches later
        where later.kind = b.kind and later.seq > b.seq and later.status = 'loaded' and later.parent_id is null
          and (later.default_ric = b.default_ric
            or exists (select from batch_parts where batch_id = later.id and ric = ${activity.ric}))
          and case when b.kind = 'owner-balances' then later.cutoff = b.cutoff and (b.append or not later.append)
            else later.as_of = b.as_of or (b.error->>'code' = 'empty-file' and coalesce(b.expected_count, 0) = 0) end)
    order by id`;
  const sentences = failed.map(({ id, kind }) => `Nothing was loaded from batch ${id} (${kind}), which failed.`);
  return warningOf('failed-batch', sentences, 'Retry it, send it again for the same day, or withdraw it.');
}

export type ReceivedBatch = Received & { isReentry: boolean };

/** The loaded batches that a run pins, and those of any activity that were sent for its period. Earliest first. */
export function receivedBatches(db: Db, { cutoff, periodStart }: Terms, pinned: number[]): Promise<ReceivedBatch[]> {
  return raw(db)<ReceivedBatch[]>`
    select b.id, 'batch ' || b.id || ' (' || b.kind || ')' as label, b.kind, b.seq as place, b.append, b.warnings,
      b.as_of - date '1970-01-01' as "asOf", b.cutoff - date '1970-01-01' as cutoff, b.default_ric as "namedRic",
      b.expected_count as "expectedCount", b.accepted + b.rejected as records, b.parent_id is not null as "isReentry",
      coalesce(p.rics, '{}')::text[] as rics, p.first_day as "firstDay"
    from batches b
    cross join lateral (
      select array_agg(distinct ric) as rics, min(first_day) as first_day from batch_parts
      where batch_id = b.id and ric <> '') p
    where b.status = 'loaded' and (b.id = any(${pinned}::int[])
      or (b.kind <> 'depot' and (b.as_of >= ${toIso(periodStart - 1)}::date or b.cutoff = ${toIso(cutoff)}::date)))
    order by b.seq`;
}
