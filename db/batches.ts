import { REPEATED_ROW, UNLABELLED_SUBTOTAL } from '../src/intake/tables/balance-rows.ts';
import type { Terms } from '../src/qlr/terms.ts';
import { type Day, toIso } from '../src/records/dates.ts';
import { type BatchKind, KIND_RULES, kindsWhere } from '../src/records/kinds.ts';
import type { Received } from '../src/runs/receipts.ts';
import type { LocatedReject } from '../src/runs/stopped.ts';
import { type Db, raw } from './client.ts';
import type { BatchRow } from './schema/index.ts';

const NEEDING_CUTOFF = kindsWhere((kind) => kind.needsCutoff);

/** The later batches of the same kind, loaded or not. Of a kind that is for one cutoff, those that replace that cutoff's. */
export function readPossibleReplacements(
  db: Db,
  { kind, seq, cutoff }: BatchRow,
): Promise<{ id: number; status: string }[]> {
  const sql = raw(db);
  return sql<{ id: number; status: string }[]>`
    select id, status
    from batches
    where kind = ${kind}
      and seq > ${seq}
      and parent_id is null
      and status in ('queued', 'loading', 'loaded')
      ${KIND_RULES[kind].needsCutoff ? sql`and cutoff = ${cutoff}::date and not append` : sql``}`;
}

/**
 * A file that failed whole may be what a run lacks, until the same day's is loaded. Two cases differ. An appended
 * part of the balances does not stand in for the first part. A file with only a header, and no count announced, is
 * taken for an idle day once any later one has loaded.
 */
export function readFailedBatches(
  db: Db,
  { activity: { ric }, cutoff, periodStart }: Terms,
  kinds: readonly BatchKind[] = kindsWhere((kind) => kind.warnsIfFailed),
): Promise<{ id: number; kind: BatchKind }[]> {
  return raw(db)<{ id: number; kind: BatchKind }[]>`
    select id, kind
    from batches b
    where status = 'failed'
      and kind = any(${kinds}::text[])
      and coalesce(only_ric, ${ric}) = ${ric}
      and case
        when kind = any(${NEEDING_CUTOFF}::text[]) then cutoff = ${toIso(cutoff)}::date
        else as_of >= ${toIso(periodStart)}::date end
      and not exists (
        select from batches later
        where later.kind = b.kind
          and later.seq > b.seq
          and later.status = 'loaded'
          and later.parent_id is null
          and (later.default_ric = b.default_ric
            or exists (select from batch_parts where batch_id = later.id and ric = ${ric}))
          and case
            when b.kind = any(${NEEDING_CUTOFF}::text[]) then later.cutoff = b.cutoff and (b.append or not later.append)
            else later.as_of = b.as_of or (b.error->>'code' = 'empty-file' and coalesce(b.expected_count, 0) = 0) end)
    order by id`;
}

export type ReceivedBatch = Received & { isReentry: boolean };

/** The loaded batches that a run pins, and those of any activity that were sent for its period. Earliest first. */
export function readReceivedBatches(
  db: Db,
  { cutoff, periodStart }: Pick<Terms, 'cutoff' | 'periodStart'>,
  pinned: number[],
  kinds: readonly BatchKind[] = kindsWhere((kind) => kind.isReadByRuns && kind.announces === 'records'),
): Promise<ReceivedBatch[]> {
  return raw(db)<ReceivedBatch[]>`
    select b.id, b.kind, b.append, b.warnings,
      'batch ' || b.id || ' (' || b.kind || ')' as label,
      b.seq as place,
      b.as_of - date '1970-01-01' as "asOf",
      b.cutoff - date '1970-01-01' as cutoff,
      b.default_ric as "namedRic",
      b.expected_count as "expectedCount",
      b.accepted + b.rejected as records,
      b.parent_id is not null as "isReentry",
      coalesce(p.rics, '{}')::text[] as rics,
      p.first_day as "firstDay"
    from batches b
    cross join lateral (
      select array_agg(distinct ric) as rics, min(first_day) as first_day
      from batch_parts
      where batch_id = b.id and ric <> '') p
    where b.status = 'loaded'
      and (b.id in (select unnest(${pinned}::int[]))
        or b.kind = any(${kinds}::text[])
          and (b.as_of >= ${toIso(periodStart - 1)}::date or b.cutoff = ${toIso(cutoff)}::date))
    order by b.seq`;
}

export type HoldingReject = LocatedReject & { id: number; code: string; place: number };

/**
 * The rejects that may hold lines of an activity: all that are open, and dismissed balances of this cutoff. A repeat or a
 * subtotal that was dismissed is no balance.
 */
export function unmendedRejects(
  db: Db,
  ric: string,
  cutoff: Day,
  kinds: readonly BatchKind[] = kindsWhere((kind) => kind.rejectsHoldLines),
): Promise<HoldingReject[]> {
  return raw(db)<HoldingReject[]>`
    with batch as (
      select b.id, b.seq,
        'batch ' || b.id || ' (' || coalesce(b.name, b.kind) || ')' as file,
        b.as_of - date '1970-01-01' as as_of,
        case
          when b.kind = 'counts' then (select array_agg(distinct ric) from counts where batch_id = b.id)
          else array_agg(distinct p.ric) filter (where p.ric <> '') end as rics,
        case
          when b.cutoff is not null then array[b.cutoff - date '1970-01-01']
          else array_agg(distinct p.cutoff) filter (where p.cutoff > 0) end as cutoffs
      from batches b
      left join batch_parts p on p.batch_id = b.id
      where b.status = 'loaded'
        and b.rejected > 0
        and b.kind = any(${kinds}::text[])
      group by b.id)
    select r.id, r.code, r.stream, r.ric, r.nsn, r.condition, r.day, r.line, r.message, batch.file,
      r.batch_id as "batchId",
      r.consecutive_number as "consecutiveNumber",
      r.status = 'dismissed' as dismissed,
      batch.seq as place,
      coalesce(batch.rics, '{}')::text[] as "batchRics",
      coalesce(batch.cutoffs, '{}') as "batchCutoffs",
      batch.as_of as "batchAsOf"
    from rejects r
    join batch on batch.id = r.batch_id
    where (r.ric is null or r.ric = ${ric})
      and (r.status = 'open'
        or r.status = 'dismissed'
          and r.stream in ('dzh', 'owner-balances')
          and r.code <> all(${[REPEATED_ROW, UNLABELLED_SUBTOTAL]}::text[])
          and coalesce(r.day, ${cutoff}) = ${cutoff})
    order by r.id`;
}

/** The activities of a batch's accepted records, as far as those are stored, and what its rejects name. */
export async function readNamedActivities(
  db: Db,
  batchId: number,
): Promise<{ accepted: string[]; rejected: (string | null)[] }> {
  const rows = await raw(db)<{ ric: string | null; isRejected: boolean }[]>`
    select ric::text collate "C", false as "isRejected" from batch_parts where batch_id = ${batchId} and ric <> ''
    union
    select ric, false from counts where batch_id = ${batchId}
    union
    select ric, false from dues_in where batch_id = ${batchId}
    union
    select ric, true from rejects where batch_id = ${batchId}`;
  return {
    accepted: rows.flatMap(({ ric, isRejected }) => (isRejected ? [] : (ric as string))),
    rejected: rows.flatMap(({ ric, isRejected }) => (isRejected ? [ric] : [])),
  };
}

/** The digest that the audit trail recorded for each file that a run read. */
export function readRecordedDigests(db: Db, runId: number): Promise<{ id: number; sha256: string }[]> {
  return raw(db)<{ id: number; sha256: string }[]>`
    select i.batch_id as id, a.detail->>'sha256' as sha256
    from run_inputs i
    join audit a on a.subject = 'batches/' || i.batch_id and a.action = 'batch.received'
    where i.run_id = ${runId}
    order by i.batch_id`;
}

export async function deleteCutOffUploads(db: Db): Promise<void> {
  await raw(db)`
    delete from batches
    where status = 'receiving' and created_at < now() - interval '1 day'`;
}
