import { bucketOf } from '../src/chunks/hash.ts';
import type { Canceller, Inventory, InventoryStage } from '../src/inventory/model.ts';
import type { Day } from '../src/records/dates.ts';
import type { Outbound } from '../src/records/result.ts';
import { type Db, raw } from './client.ts';
import { copyText, field } from './copy.ts';
import type { inventories, scheduledItems } from './schema/index.ts';

// Rows go to and from these statements as one JSON text, so that no statement grows with their number.

type InventoryRow = typeof inventories.$inferSelect;

export type NewInventory = Pick<
  InventoryRow,
  'nsn' | 'condition' | 'name' | 'unitOfIssue' | 'type' | 'dic' | 'code' | 'cutoff' | 'lapsesAfter'
>;

/** What the inventories that are opened together have in common. */
export type InventoryOpening = Pick<InventoryRow, 'ric' | 'source' | 'openedOn' | 'requestedBy'> &
  Partial<Pick<InventoryRow, 'runId' | 'requestReason' | 'recountOf' | 'noticeBatchId'>>;

/** Gives the new ids by stock number. An item's earlier inventories at the activity take no count from now on. */
export async function insertInventories(
  tx: Db,
  opening: InventoryOpening,
  wanted: readonly NewInventory[],
): Promise<Map<string, number>> {
  if (wanted.length === 0) return new Map();
  const sql = raw(tx);
  const {
    ric,
    source,
    openedOn,
    requestedBy,
    runId = null,
    requestReason = null,
    recountOf = null,
    noticeBatchId = null,
  } = opening;
  await sql`
    update inventories
    set superseded = true, stage = case when posted_by is null then 'open' else stage end
    where ric = ${ric} and nsn = any(${wanted.map(({ nsn }) => nsn)}::text[]) and not superseded`;
  const rows = JSON.stringify(wanted.map((each) => ({ ...each, bucket: bucketOf(each.nsn) })));
  const made = await sql<{ id: number; nsn: string }[]>`
    insert into inventories (
      ric, source, opened_on, requested_by, run_id, request_reason, recount_of, notice_batch_id,
      nsn, bucket, condition, name, unit_of_issue, type, dic, code, cutoff, lapses_after)
    select ${ric}::text, ${source}::text, ${openedOn}::date, ${requestedBy}::text, ${runId}::int, ${requestReason}::text,
      ${recountOf}::int, ${noticeBatchId}::int, w.*
    from json_to_recordset(${rows}::text::json) w (
      nsn text, bucket smallint, condition text, name text, "unitOfIssue" text, type text, dic text, code text,
      cutoff date, "lapsesAfter" date)
    returning id, nsn`;
  return new Map(made.map(({ nsn, id }) => [nsn, id]));
}

/** What a review finds. Days count from 1970-01-01. */
export interface ReviewedFields extends Pick<Inventory, 'id' | 'unit' | 'type' | 'lapsesAfter'> {
  name: string;
  stage: InventoryStage;
  countedOn: Day | null;
  /** As JSON. */
  preview: string;
  notified: boolean;
  closedOn?: Day;
  closedByDocument?: string;
  cancelledOn?: Day;
  cancelledBy?: Canceller;
  cancelReason?: string;
}

export type Unended = Inventory & ReviewedFields & { bucket: number; superseded: boolean };

/** Some inventories, or those of some buckets that a change can bear on if it is about the days from `since` on. */
export type ReviewScope = { ids: readonly number[] } | { buckets: readonly [first: number, end: number]; since: Day };

/** One that has lapsed can still be revived by counts that are dated in time, or closed by history that is. */
const BEARS = `(stage <> 'open' or lapses_after is null or lapses_after - date '1970-01-01' >= since)`;

/** An activity's inventories that are neither closed nor cancelled. */
export function readUnended(db: Db, ric: string, scope: ReviewScope): Promise<Unended[]> {
  const sql = raw(db);
  return sql<Unended[]>`
    select id, nsn, bucket, condition, name, unit_of_issue as unit, type, stage, preview::text, notified, superseded, releases,
      opened_on - date '1970-01-01' as "openedOn",
      cutoff - date '1970-01-01' as cutoff,
      lapses_after - date '1970-01-01' as "lapsesAfter",
      counted_on - date '1970-01-01' as "countedOn"
    from inventories, (select ${'since' in scope ? scope.since : 0}::int as since) change
    where ric = ${ric} and closed_on is null and cancelled_on is null and ${sql.unsafe(BEARS)}
      ${'ids' in scope ? sql`and id = any(${scope.ids}::int[])` : sql`and bucket >= ${scope.buckets[0]}::int and bucket < ${scope.buckets[1]}::int`}
    order by id`;
}

/** By activity, how many inventories and freezes a change can bear on. */
export function countUnended(db: Db, since: Day): Promise<{ ric: string; count: number }[]> {
  const sql = raw(db);
  return sql<{ ric: string; count: number }[]>`
    select ric, count(*)::int
    from (
      select ric
      from inventories, (select ${since}::int as since) change
      where closed_on is null and cancelled_on is null and ${sql.unsafe(BEARS)}
      union all
      select ric
      from freezes
      where closed_on is null and cancelled_on is null) unended
    group by ric
    order by ric`;
}

export async function storeReviews(tx: Db, found: readonly ReviewedFields[]): Promise<void> {
  if (found.length === 0) return;
  await raw(tx)`
    update inventories i
    set name = r.name, unit_of_issue = r.unit, type = r.type, stage = r.stage, preview = r.preview::json, notified = r.notified,
      lapses_after = date '1970-01-01' + r."lapsesAfter",
      counted_on = date '1970-01-01' + r."countedOn",
      closed_on = date '1970-01-01' + r."closedOn",
      closed_by_document = r."closedByDocument",
      cancelled_on = date '1970-01-01' + r."cancelledOn",
      cancelled_by = r."cancelledBy",
      cancel_reason = r."cancelReason"
    from json_to_recordset(${JSON.stringify(found)}::text::json) r (
      id int, name text, unit text, type text, stage text, preview text, notified boolean, "lapsesAfter" int, "countedOn" int,
      "closedOn" int, "closedByDocument" text, "cancelledOn" int, "cancelledBy" text, "cancelReason" text)
    where i.id = r.id`;
}

export async function storePostings(
  tx: Db,
  posted: readonly { id: number; document: string | null; records: Outbound[] }[],
  date: string,
  postedBy: string,
): Promise<void> {
  await raw(tx)`
    update inventories i
    set closed_on = ${date}::date, posted_by = ${postedBy}, closed_by_document = p.document, records = p.records
    from json_to_recordset(${JSON.stringify(posted)}::text::json) p (id int, document text, records json)
    where i.id = p.id`;
}

/** The records that posted inventories of some stock numbers have sent. */
export async function readPostedRecords(db: Db, ric: string, nsns: readonly string[]): Promise<Outbound[]> {
  if (nsns.length === 0) return [];
  const rows = await raw(db)<{ records: Outbound[] }[]>`
    select records
    from inventories
    where nsn = any(${nsns}::text[]) and ric = ${ric} and posted_by is not null`;
  return rows.flatMap(({ records }) => records);
}

export type NoticeOverlay = Pick<InventoryRow, 'id' | 'type' | 'cutoff' | 'lapsesAfter'>;

/** Gives inventories the type and the cutoff of their DJB. */
export async function overlayInventories(tx: Db, batchId: number, overlays: readonly NoticeOverlay[]): Promise<void> {
  if (overlays.length === 0) return;
  await raw(tx)`
    update inventories i
    set type = o.type, cutoff = o.cutoff, lapses_after = o."lapsesAfter", notice_batch_id = ${batchId},
      notified = i.notified and i.cutoff = o.cutoff,
      before_notice = jsonb_build_object('type', i.type, 'cutoff', i.cutoff, 'lapsesAfter', i.lapses_after)
    from json_to_recordset(${JSON.stringify(overlays)}::text::json) o (id int, type text, cutoff date, "lapsesAfter" date)
    where i.id = o.id`;
}

/** Takes back what the DJB and CK4 of withdrawn batches did, to inventories that have not ended otherwise. */
export async function undoNotices(tx: Db, batchIds: readonly number[]): Promise<void> {
  const sql = raw(tx);
  await sql`
    update inventories
    set cancelled_on = null, cancelled_by = null, cancel_reason = null, cancel_batch_id = null
    where cancel_batch_id = any(${batchIds}::int[])`;
  await sql`
    update inventories
    set type = before_notice->>'type', cutoff = (before_notice->>'cutoff')::date,
      lapses_after = (before_notice->>'lapsesAfter')::date, notice_batch_id = null, before_notice = null, notified = false
    where notice_batch_id = any(${batchIds}::int[]) and before_notice is not null and closed_on is null and cancelled_on is null`;
  await sql`
    update inventories
    set cancelled_on = opened_on, cancelled_by = 'depot', cancel_reason = 'The batch of its DJB was withdrawn.'
    where notice_batch_id = any(${batchIds}::int[]) and source = 'depot' and closed_on is null and cancelled_on is null`;
}

/** Forgets what the owner's history of some days has ended, so that a review finds out again. */
export async function forgetEndings(tx: Db, ric: string, from: string, to: string): Promise<void> {
  const sql = raw(tx);
  const days = sql`between ${from}::date and ${to}::date`;
  await sql`
    update inventories
    set closed_on = null, closed_by_document = null, preview = default
    where ric = ${ric} and closed_on ${days} and posted_by is null`;
  await sql`
    update inventories
    set cancelled_on = null, cancelled_by = null, cancel_reason = null
    where ric = ${ric} and cancelled_on ${days} and cancelled_by = 'disposal'`;
  await sql`
    update freezes
    set closed_on = null, closed_by_document = null
    where ric = ${ric} and closed_on ${days} and inventory_id is null and cancelled_on is null`;
}

/** The same for what a catalog that was sent on this day or later has cancelled. */
export async function forgetCatalogChanges(tx: Db, from: string): Promise<void> {
  await raw(tx)`
    update inventories
    set cancelled_on = null, cancelled_by = null, cancel_reason = null
    where cancelled_by in ('deletion', 'unit-change') and cancelled_on >= ${from}::date and not superseded`;
}

export function insertScheduledItems(tx: Db, items: readonly (typeof scheduledItems.$inferSelect)[]): Promise<void> {
  const rows = items.map(({ scheduleId, place, inventoryId, securityCode, ground, priority, lastCounted }) =>
    [scheduleId, place, inventoryId, securityCode, ground, priority, lastCounted].map(field).join('\t'),
  );
  return copyText(
    tx,
    'scheduled_items (schedule_id, place, inventory_id, security_code, ground, priority, last_counted)',
    rows,
  );
}
