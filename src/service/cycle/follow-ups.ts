import { and, eq, getTableColumns, gt, isNull, type SQL, sql } from 'drizzle-orm';
import { type BooksTx, type Db, only, withBooksLock } from '../../../db/client.ts';
import { insertFollowUps } from '../../../db/follow-ups.ts';
import { loadedParts } from '../../../db/parts.ts';
import { feed, followUps, runs } from '../../../db/schema/index.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { History } from '../../chunks/history.ts';
import { inventoryRequest } from '../../qlr/corrective-records.ts';
import { inventoryCutoff, inventoryLapsesAfter, isInventoryAdjustment } from '../../qlr/inventories.ts';
import type { Terms } from '../../qlr/terms.ts';
import { groupBy } from '../../records/collections.ts';
import { LAST_DAY, toDay, toIso } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { readHeldRows } from '../batches/parts.ts';

export const FOLLOW_UP_STATUSES = ['open', 'closed', 'cancelled', 'lapsed'] as const;
type FollowUpStatus = (typeof FOLLOW_UP_STATUSES)[number];
export type FollowUp = typeof followUps.$inferSelect & { status: FollowUpStatus };

/** A status follows from the dates, so that a run can ask how things stood on its own posting date. */
function statusOn(day: string): SQL<FollowUpStatus> {
  return sql<FollowUpStatus>`case
    when ${followUps.cancelledOn} <= ${day}::date then 'cancelled'
    when ${followUps.closedOn} <= least(${day}::date, ${followUps.lapsesAfter}) then 'closed'
    when ${followUps.lapsesAfter} < ${day}::date then 'lapsed'
    else 'open' end`;
}

/** Opens a posted run's inventory requests and freezes. A freeze outlives a lapsed request. */
export async function openFollowUps(tx: BooksTx, runId: number, terms: Terms): Promise<void> {
  if (terms.activity.accountable) return;
  const lapsesAfter = inventoryLapsesAfter(terms);
  await insertFollowUps(tx, {
    runId,
    ric: terms.activity.ric,
    openedOn: toIso(terms.postingDate),
    inventoryCutoff: toIso(inventoryCutoff(terms)),
    lapsesAfter: lapsesAfter === null ? null : toIso(lapsesAfter),
  });
  await closeFollowUps(tx, { runId });
}

/** Closes those whose inventory adjustment, a D8A or D9A of any quantity, is in the owner's history. */
export async function closeFollowUps(tx: BooksTx, limit: { runId?: number; batchId?: number }): Promise<void> {
  const { id, ric, nsn, openedOn } = followUps;
  const waiting = await tx
    .select({ id, ric, nsn, openedOn, runId: followUps.runId })
    .from(followUps)
    .where(
      and(
        isNull(followUps.closedOn),
        isNull(followUps.cancelledOn),
        limit.runId ? eq(followUps.runId, limit.runId) : undefined,
      ),
    );
  for (const [runId, ofRun] of groupBy(waiting, (row) => row.runId)) {
    const terms = await termsOf(tx, runId);
    const held = await loadedParts(tx, {
      ric: terms.activity.ric,
      streams: ['owner-history'],
      from: terms.postingDate,
    });
    const parts = held.filter((part) => !limit.batchId || part.batchId === limit.batchId);
    for (const [bucket, rows] of parts.length > 0 ? groupBy(ofRun, (row) => bucketOf(row.nsn)) : []) {
      const history = new History(await readHeldRows(tx, parts, bucket, terms.postingDate), 'owner');
      for (const row of rows) {
        const [count] = history
          .of(row.nsn, toDay(row.openedOn), LAST_DAY)
          .filter(isInventoryAdjustment)
          .sort((a, b) => a.day - b.day);
        if (count)
          await tx
            .update(followUps)
            .set({ closedOn: toIso(count.day), closedByDocument: count.documentNumber })
            .where(eq(id, row.id));
      }
    }
  }
}

/** Works out again which are closed, since a withdrawn batch may have held an inventory adjustment. */
export async function reopenFollowUps(tx: BooksTx): Promise<void> {
  await tx.update(followUps).set({ closedOn: null, closedByDocument: null }).where(isNull(followUps.cancelledOn));
  await closeFollowUps(tx, {});
}

async function termsOf(db: Db, runId: number): Promise<Terms> {
  return only(await db.select({ terms: runs.terms }).from(runs).where(eq(runs.id, runId))).terms as Terms;
}

/** The stock numbers that an earlier run's request keeps under inventory on this run's posting date. */
export async function underInventory(db: Db, { activity, cutoff, postingDate }: Terms): Promise<string[]> {
  const earlier = and(eq(followUps.ric, activity.ric), sql`${runs.cutoff} < ${toIso(cutoff)}::date`);
  const rows = await db
    .selectDistinct({ nsn: followUps.nsn })
    .from(followUps)
    .innerJoin(runs, eq(runs.id, followUps.runId))
    // A cancellation counts at once, even for a run whose posting date is in the past.
    .where(
      and(
        earlier,
        eq(followUps.kind, 'inventory'),
        isNull(followUps.cancelledOn),
        eq(statusOn(toIso(postingDate)), 'open'),
      ),
    )
    .orderBy(followUps.nsn);
  return rows.map(({ nsn }) => nsn);
}

export interface FollowUpFilter {
  id?: number;
  ric?: string | undefined;
  nsn?: string | undefined;
  kind?: FollowUp['kind'] | undefined;
  status?: FollowUpStatus | undefined;
  asOf: string;
}

export function listFollowUps(db: Db, filter: FollowUpFilter, limit: number, after = 0): Promise<FollowUp[]> {
  const { id, ric, nsn, kind, status, asOf } = filter;
  const where = and(
    id ? eq(followUps.id, id) : gt(followUps.id, after),
    ric ? eq(followUps.ric, ric) : undefined,
    nsn ? eq(followUps.nsn, nsn) : undefined,
    kind && eq(followUps.kind, kind),
    status && eq(statusOn(asOf), status),
  );
  return db
    .select({ ...getTableColumns(followUps), status: statusOn(asOf) })
    .from(followUps)
    .where(where)
    .orderBy(followUps.id)
    .limit(limit);
}

/** Cancelling a request sends the depot a DJA with management code N. Cancelling a freeze lifts it. */
async function cancel(
  tx: BooksTx,
  runId: number,
  open: readonly FollowUp[],
  reason: string,
  date: string,
): Promise<void> {
  const terms = await termsOf(tx, runId);
  const records = open
    .filter(({ kind }) => kind === 'inventory')
    .map(({ nsn, unitOfIssue: unit }) => inventoryRequest(terms, { nsn, unit }, 'DJA', 'N', toDay(date)));
  if (records.length > 0)
    await tx.insert(feed).values({ source: 'cancellation', ric: terms.activity.ric, runId, records });
  await tx
    .update(followUps)
    .set({ cancelledOn: date, cancelReason: reason })
    .where(sql`${followUps.id} = any(${sql.param(open.map(({ id }) => id))}::int[])`);
}

/** Cancels all of a run's requests and freezes that are still open. Returns how many. */
export async function cancelFollowUpsOf(tx: BooksTx, runId: number, reason: string, date: string): Promise<number> {
  const { closedOn, cancelledOn } = followUps;
  const open = await tx
    .select({ ...getTableColumns(followUps), status: statusOn(date) })
    .from(followUps)
    .where(and(eq(followUps.runId, runId), isNull(closedOn), isNull(cancelledOn), eq(statusOn(date), 'open')))
    .orderBy(followUps.id);
  await cancel(tx, runId, open, reason, date);
  return open.length;
}

export function cancelFollowUp(db: Db, actor: Actor, id: number, reason: string, date: string): Promise<FollowUp> {
  return withBooksLock(db, async (tx) => {
    const [followUp] = await listFollowUps(tx, { id, asOf: date }, 1);
    if (!followUp) throw notFound(`Inventory request or freeze ${id}`);
    if (followUp.cancelledOn) return { ...followUp, status: 'cancelled' };
    const status = followUp.closedOn ? 'closed' : followUp.status;
    if (status !== 'open') throw refusal('not-open', `It is ${status}, so there is nothing to cancel.`);
    if (date < followUp.openedOn)
      throw refusal('invalid-dates', `It was opened on ${followUp.openedOn}, after ${date}.`);
    await cancel(tx, followUp.runId, [followUp], reason, date);
    await record(tx, actor, 'follow-up.cancelled', `follow-ups/${id}`, { reason, date });
    return { ...followUp, cancelledOn: date, cancelReason: reason, status: 'cancelled' };
  });
}
