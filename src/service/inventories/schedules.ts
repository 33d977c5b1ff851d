import { and, count, eq, type SQL, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { insertScheduledItems } from '../../../db/inventories.ts';
import { readErrorCounts, readLastCounted } from '../../../db/inventory-totals.ts';
import { withActivityLock } from '../../../db/locks.ts';
import { inventories, inventorySchedules, scheduledItems } from '../../../db/schema/index.ts';
import { isDeleted } from '../../inventory/endings.ts';
import { type InventoryTerms, isCounted } from '../../inventory/model.ts';
import { checkCutoff, earliestCutoff } from '../../inventory/requests.ts';
import {
  drawSchedule,
  isOfCompleteInventory,
  SCHEDULE_GROUNDS,
  type Scheduled,
  type Stocked,
  YEAR,
} from '../../inventory/schedule.ts';
import { COMPLETE } from '../../qlr/inventories.ts';
import { inventoryPolicyOf } from '../../qlr/policy.ts';
import { sum } from '../../records/collections.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import { percent } from '../../records/money.ts';
import { refusal } from '../../records/refusal.ts';
import { ERROR_KINDS } from '../../records/result.ts';
import type { Accomplishment, ScheduledListed } from '../../reports/inventories.ts';
import { everyBucket } from '../../runs/source.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { daysOf, quarterOf } from '../inquiry/accuracy.ts';
import { statusOn, termsAt } from './inventories.ts';
import { isoOrNull, openRequested, readUnderWay } from './requesting.ts';
import { reviewAfterChange } from './review.ts';
import { StockOnHand } from './stock-on-hand.ts';

// 207103g, 207501: each quarter's complete inventories.

/** The items that an activity holds in a condition that is counted. */
async function readStocked(db: Db, terms: InventoryTerms, day: Day): Promise<Stocked[]> {
  const { ric } = terms.activity;
  const from = Math.max(0, day - YEAR);
  const stock = await StockOnHand.open(db, terms, day, from);
  const [counted, errors] = [await readLastCounted(db, ric), await readErrorCounts(db, ric, toIso(from), ERROR_KINDS)];
  const stocked: Stocked[] = [];
  for await (const bucket of everyBucket(stock.source, ['items', 'owner-balances', 'owner-history'])) {
    const { items, assets, history } = stock.of(bucket);
    for (const [nsn, own] of assets) {
      const item = items.get(nsn);
      const quantity = sum(own, (asset) => (asset.purpose !== 'L' && isCounted(asset.condition) ? asset.quantity : 0));
      if (!item || isDeleted(item) || quantity === 0) continue;
      const days = history
        .gainsAndLosses(nsn, from, day)
        .flatMap((each) => (isOfCompleteInventory(each) ? each.day : []));
      stocked.push({
        nsn,
        name: item.name,
        unit: item.unit,
        securityCode: item.securityCode,
        lastCounted: Math.max(counted.get(nsn) ?? 0, ...days) || null,
        dollars: (quantity * item.acquisitionCostCents) / 100,
        transactions: history.traffic(nsn, from),
        errors: errors.get(nsn) ?? 0,
      });
    }
  }
  return stocked;
}

export interface ScheduleRequest {
  ric: string;
  /** By default, that of `date`. */
  quarter?: string | undefined;
  date?: string | undefined;
  cutoff?: string | undefined;
  /** How many items it takes by priority, beyond those that must be counted. */
  room?: number | undefined;
  preview?: boolean | undefined;
}

export interface ScheduleMade {
  /** Null for a preview. */
  id: number | null;
  ric: string;
  quarter: string;
  date: string;
  cutoff: string;
  stockNumbers: number;
  scheduled: Record<Scheduled['ground'], number>;
  /** Of those, the items that were under inventory already, and so get no request of their own. */
  underInventory: number;
}

/** Unless a cutoff is named, the counts have this long to come in before the quarter is over. */
const DAYS_TO_COUNT = 14;

async function checkUnscheduled(db: Db, ric: string, quarter: string): Promise<void> {
  const isIt = and(eq(inventorySchedules.ric, ric), eq(inventorySchedules.quarter, quarter));
  if ((await db.$count(inventorySchedules, isIt)) > 0)
    throw refusal(
      'already-scheduled',
      `${ric} has its schedule for ${quarter}. Request any further inventory by itself.`,
    );
}

export async function makeSchedule(db: Db, actor: Actor, asked: ScheduleRequest): Promise<ScheduleMade> {
  const { ric, room, date = toIso(today()) } = asked;
  const day = toDay(date);
  const { quarter = quarterOf(day) } = asked;
  const [quarterStart, quarterEnd] = daysOf(quarter).map(toDay) as [Day, Day];
  const terms = await termsAt(db, ric);
  const cutoff = asked.cutoff ? toDay(asked.cutoff) : Math.max(earliestCutoff(terms, day), quarterEnd - DAYS_TO_COUNT);
  checkCutoff(terms, cutoff, day);
  if (cutoff < quarterStart || cutoff > quarterEnd)
    throw refusal(
      'invalid-dates',
      `A cutoff of ${toIso(cutoff)} is not in ${quarter}. Name another quarter or cutoff.`,
    );
  await checkUnscheduled(db, ric, quarter);
  // This reads a year of history, so it is done before the books are locked.
  const stocked = await readStocked(db, terms, day);

  return withActivityLock(db, [ric], async (tx) => {
    await checkUnscheduled(tx, ric, quarter);
    const underWay = new Map((await readUnderWay(tx, ric, date)).map(({ nsn, id }) => [nsn, id]));
    const drawn = drawSchedule(stocked, { day, quarterEnd, room }, inventoryPolicyOf(terms.policy), (nsn) =>
      underWay.has(nsn),
    );
    const wanted = drawn.filter(({ nsn }) => !underWay.has(nsn));
    const row = { ric, quarter, date, cutoff: toIso(cutoff), stockNumbers: stocked.length };
    const counts = SCHEDULE_GROUNDS.map((ground) => [ground, sum(drawn, (each) => Number(each.ground === ground))]);
    const made = { ...row, scheduled: Object.fromEntries(counts), underInventory: drawn.length - wanted.length };
    if (asked.preview) return { ...made, id: null };

    const { id } = only(
      await tx
        .insert(inventorySchedules)
        .values({ ...row, createdBy: actor.name })
        .returning(),
    );
    const requests = wanted.map(({ nsn, name, unit }) => ({
      nsn,
      name,
      unit,
      condition: null,
      type: COMPLETE,
      cutoff,
    }));
    const ids = await openRequested(
      tx,
      terms,
      { ric, source: 'schedule', openedOn: date, requestedBy: actor.name },
      requests,
    );
    const items = drawn.map(({ nsn, securityCode, ground, priority, lastCounted }, at) => ({
      scheduleId: id,
      place: at + 1,
      inventoryId: (ids.get(nsn) ?? underWay.get(nsn)) as number,
      securityCode,
      ground,
      priority,
      lastCounted: isoOrNull(lastCounted),
    }));
    await insertScheduledItems(tx, items);
    await reviewAfterChange(tx, [ric], cutoff);
    await record(tx, actor, 'inventory.scheduled', `inventory-schedules/${id}`, { ...row, items: drawn.length });
    return { ...made, id };
  });
}

export interface ScheduleFilter {
  quarter: string;
  ric?: string | undefined;
  asOf: string;
}

const inQuarter = ({ quarter, ric }: ScheduleFilter): SQL | undefined =>
  and(eq(inventorySchedules.quarter, quarter), ric ? eq(inventorySchedules.ric, ric) : undefined);

/** 207601h: an inventory is done once its counts or its adjustment have come, and is in time if that was in its quarter. */
function progressOf({ quarter, asOf }: ScheduleFilter): SQL<'done' | 'doneLate' | 'waiting' | 'ended'> {
  const status = statusOn(asOf);
  return sql`case
    when ${status} in ('cancelled', 'lapsed') then 'ended'
    when ${status} not in ('counted', 'posted', 'closed') then 'waiting'
    when coalesce(${inventories.countedOn}, ${inventories.closedOn}) <= ${daysOf(quarter)[1]}::date then 'done'
    else 'doneLate' end`;
}

export type SchedulePosition = [scheduleId: number, place: number];

/** F-335: each activity's items in the order in which they should be counted. */
export function listScheduled(
  db: Db,
  filter: ScheduleFilter,
  limit: number,
  after: SchedulePosition = [0, 0],
): Promise<ScheduledListed[]> {
  const { scheduleId, place, inventoryId, securityCode, ground, priority, lastCounted } = scheduledItems;
  const { ric, nsn, name, cutoff } = inventories;
  return db
    .select({
      ...{ scheduleId, place, inventoryId, securityCode, ground, priority, lastCounted, ric, nsn, name, cutoff },
      status: statusOn(filter.asOf),
      done: sql<boolean>`${progressOf(filter)} = 'done'`,
    })
    .from(inventorySchedules)
    .innerJoin(scheduledItems, eq(scheduleId, inventorySchedules.id))
    .innerJoin(inventories, eq(inventories.id, inventoryId))
    .where(and(inQuarter(filter), sql`(${scheduleId}, ${place}) > (${after[0]}::int, ${after[1]}::int)`))
    .orderBy(scheduleId, place)
    .limit(limit);
}

/** F-336: by activity and ground. */
export async function readAccomplishments(db: Db, filter: ScheduleFilter): Promise<Accomplishment[]> {
  const having = (progress: string): SQL<number> =>
    sql`count(*) filter (where ${progressOf(filter)} = ${progress})::int`;
  const { ric } = inventorySchedules;
  const { ground } = scheduledItems;
  const rows = await db
    .select({
      ric,
      ground,
      scheduled: count(),
      done: having('done'),
      doneLate: having('doneLate'),
      waiting: having('waiting'),
      ended: having('ended'),
    })
    .from(inventorySchedules)
    .innerJoin(scheduledItems, eq(scheduledItems.scheduleId, inventorySchedules.id))
    .innerJoin(inventories, eq(inventories.id, scheduledItems.inventoryId))
    .where(inQuarter(filter))
    .groupBy(ric, ground)
    .orderBy(ric, sql`${ground} = 'priority'`, ground);
  return rows.map((row) => ({ ...row, percent: percent(row.done, row.scheduled) }));
}
