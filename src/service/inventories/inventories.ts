import { and, count, desc, eq, getTableColumns, gt, isNull, lt, or, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { cases, freezes, inventories, runs, tasks } from '../../../db/schema/index.ts';
import {
  INVENTORY_STAGES,
  INVENTORY_STATUSES,
  type InventoryStatus,
  type InventoryTerms,
  isUnderWay,
} from '../../inventory/model.ts';
import type { Terms } from '../../qlr/terms.ts';
import { toIso } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { activityOf, readOwner, readPolicy } from '../admin/settings.ts';

export type StoredInventory = typeof inventories.$inferSelect & { status: InventoryStatus };

const { id, ric, nsn, stage, closedOn, cancelledOn, lapsesAfter, postedBy } = inventories;

/**
 * A status follows from the dates, so that a past cycle can be replayed. An inventory that is waiting for a count lapses
 * once `day` is past its last one. Endings after `seen` have not happened yet.
 */
export function statusOn(day: string, seen = 'infinity'): SQL<InventoryStatus> {
  const lastDay = sql`case when ${stage} = 'open' then ${lapsesAfter} end`;
  return sql<InventoryStatus>`case
    when ${cancelledOn} <= ${seen}::date then 'cancelled'
    when ${closedOn} <= ${seen}::date and ${postedBy} is not null then 'posted'
    when ${closedOn} <= least(${seen}::date, ${lastDay}) then 'closed'
    when ${lastDay} < ${day}::date then 'lapsed'
    else ${stage} end`;
}

/** 207104d: whether it keeps its item under inventory on that day. A cancellation counts at once, whatever its date. */
export const isUnderWayOn = (day: string): SQL<boolean> =>
  sql<boolean>`(${isNull(cancelledOn)} and ${isAmong(statusOn(day, day), INVENTORY_STAGES)})`;

export const hasIdIn = (ids: readonly number[]): SQL => isAmong(id, ids);

export async function termsAt(db: Db, activityRic: string): Promise<InventoryTerms> {
  const { ric: owner, addressCode } = await readOwner(db);
  return { owner, addressCode, activity: (await activityOf(db, activityRic)).activity, policy: await readPolicy(db) };
}

export interface InventoryFilter {
  /** The day on which statuses are told. */
  asOf: string;
  ids?: readonly number[] | undefined;
  ric?: string | undefined;
  nsn?: string | undefined;
  /** `active` is open, held or counted. */
  status?: InventoryStatus | 'active' | undefined;
  source?: StoredInventory['source'] | undefined;
  runId?: number | undefined;
  cutoff?: string | undefined;
  /** What a report asks for beyond these. */
  also?: SQL | undefined;
  latestFirst?: boolean | undefined;
}

function matching(filter: InventoryFilter): SQL | undefined {
  const { status, source, runId, cutoff } = filter;
  return and(
    filter.ids && hasIdIn(filter.ids),
    filter.ric ? eq(ric, filter.ric) : undefined,
    filter.nsn ? eq(nsn, filter.nsn) : undefined,
    status && isAmong(statusOn(filter.asOf), status === 'active' ? INVENTORY_STAGES : [status]),
    source && eq(inventories.source, source),
    runId ? eq(inventories.runId, runId) : undefined,
    cutoff ? eq(inventories.cutoff, cutoff) : undefined,
    filter.also,
  );
}

export function listInventories(
  db: Db,
  filter: InventoryFilter,
  limit: number,
  after?: number,
): Promise<StoredInventory[]> {
  const { asOf, latestFirst } = filter;
  return db
    .select({ ...getTableColumns(inventories), status: statusOn(asOf) })
    .from(inventories)
    .where(and(matching(filter), after ? (latestFirst ? lt : gt)(id, after) : undefined))
    .orderBy(latestFirst ? desc(id) : id)
    .limit(limit);
}

export async function getInventory(db: Db, wanted: number, asOf: string): Promise<StoredInventory> {
  const [found] = await listInventories(db, { ids: [wanted], asOf }, 1);
  if (!found) throw notFound(`Inventory ${wanted}`);
  return found;
}

export async function countInventories(db: Db, filter: InventoryFilter): Promise<Record<InventoryStatus, number>> {
  const statuses = db
    .select({ status: statusOn(filter.asOf).as('status') })
    .from(inventories)
    .where(matching(filter))
    .as('statuses');
  const rows = await db.select({ status: statuses.status, count: count() }).from(statuses).groupBy(statuses.status);
  const counts = INVENTORY_STATUSES.map((status) => [status, rows.find((row) => row.status === status)?.count ?? 0]);
  return Object.fromEntries(counts);
}

/** Whether a worker has still to bring an activity's inventories up to date, or any activity's. */
export async function isUnderReview(db: Db, activityRic?: string): Promise<boolean> {
  return (
    (await db.$count(tasks, and(eq(tasks.kind, 'review'), activityRic ? eq(tasks.ric, activityRic) : undefined))) > 0
  );
}

/** What an inventory has led to, and what waits on it. */
export interface InventoryLinks {
  caseIds: number[];
  /** The freeze on its stock number, while that lasts. */
  freezeId: number | null;
  /** The item's next inventory at the activity. */
  nextId: number | null;
}

export async function linksOf(db: Db, found: StoredInventory): Promise<InventoryLinks> {
  const isFrozen = and(
    eq(freezes.ric, found.ric),
    eq(freezes.nsn, found.nsn),
    isNull(freezes.closedOn),
    isNull(freezes.cancelledOn),
  );
  const [opened, [freeze], [next]] = await Promise.all([
    db.select({ id: cases.id }).from(cases).where(eq(cases.inventoryId, found.id)).orderBy(cases.id),
    db.select({ id: freezes.id }).from(freezes).where(isFrozen).limit(1),
    db
      .select({ id })
      .from(inventories)
      .where(and(eq(nsn, found.nsn), eq(ric, found.ric), gt(id, found.id)))
      .orderBy(id)
      .limit(1),
  ]);
  return { caseIds: opened.map((each) => each.id), freezeId: freeze?.id ?? null, nextId: next?.id ?? null };
}

export function checkUnderWay(found: StoredInventory, date: string, verb: string): void {
  const status = found.status === 'lapsed' || !found.closedOn ? found.status : found.postedBy ? 'posted' : 'closed';
  if (!isUnderWay(status))
    throw refusal('not-open', `Inventory ${found.id} is ${status}, so there is nothing to ${verb}.`);
  if (date < found.openedOn) throw refusal('invalid-dates', `It was opened on ${found.openedOn}, after ${date}.`);
}

/**
 * The stock numbers that a run must leave alone: those under inventory on its posting date, and those whose count was
 * posted since its cutoff, which tells more than the DZH does. It knows nothing of its own or a later run's requests.
 */
export async function underInventory(db: Db, { activity, cutoff, postingDate }: Terms): Promise<string[]> {
  if (activity.accountable) return [];
  const isPostedSince = and(sql`${postedBy} is not null`, sql`${closedOn} >= ${toIso(cutoff)}::date`);
  const rows = await db
    .selectDistinct({ nsn })
    .from(inventories)
    .leftJoin(runs, eq(runs.id, inventories.runId))
    .where(
      and(
        eq(ric, activity.ric),
        or(isNull(runs.id), lt(runs.cutoff, toIso(cutoff))),
        or(isUnderWayOn(toIso(postingDate)), isPostedSince),
      ),
    )
    .orderBy(nsn);
  return rows.map((row) => row.nsn);
}
