import { and, eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { type ActivityTx, withActivityLock } from '../../../db/locks.ts';
import { approvals, inventories } from '../../../db/schema/index.ts';
import { COUNT_DOUBTS, canBeReleased } from '../../inventory/doubts.ts';
import { type CountRelease, type InventoryTerms, isUnderWay } from '../../inventory/model.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { refusal } from '../../records/refusal.ts';
import { today } from '../../runs/today.ts';
import { type Actor, identityOf, record } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { lapse } from '../approvals/gate.ts';
import { tellDepot } from '../cycle/sending.ts';
import { checkUnderWay, getInventory, hasIdIn, isUnderReview, type StoredInventory, termsAt } from './inventories.ts';
import { request, requestFor } from './requesting.ts';
import { type Reviewed, review } from './review.ts';

// What a monitor can do to an inventory, short of posting it.

export interface Fresh {
  found: StoredInventory;
  /** These two are there while it has not ended, if the owner compares its counts. */
  terms?: InventoryTerms | undefined;
  reviewed?: Reviewed | undefined;
}

/** An inventory as it is with all that is held now. */
export async function freshInventory(tx: ActivityTx, id: number, asOf: string): Promise<Fresh> {
  const { terms, reviewed } = await review(tx, (await getInventory(tx, id, asOf)).ric, { ids: [id] });
  return { found: await getInventory(tx, id, asOf), terms, reviewed: reviewed[0] };
}

/** One inventory does not wait for a worker to get to it. */
export async function readInventory(db: Db, id: number, asOf: string): Promise<StoredInventory> {
  const found = await getInventory(db, id, asOf);
  if (found.closedOn || found.cancelledOn || !(await isUnderReview(db, found.ric))) return found;
  return (await withActivityLock(db, [found.ric], (tx) => freshInventory(tx, id, asOf))).found;
}

export const lapseApprovalsOf = (tx: ActivityTx, ids: readonly number[]): Promise<void> =>
  lapse(tx, and(eq(approvals.action, 'adjust'), isAmong(approvals.inventoryId, ids)));

/** 207103n(3): cancels inventories that one run, or none, asked for at one activity. Each gets a DJA with management code N. */
export async function cancel(
  tx: ActivityTx,
  open: readonly StoredInventory[],
  reason: string,
  date: string,
): Promise<void> {
  const [first] = open;
  if (!first) return;
  const terms = await termsAt(tx, first.ric);
  const records = open.map(({ id, nsn, unitOfIssue, condition, type, cutoff }) => ({
    ...requestFor(terms, { nsn, unit: unitOfIssue ?? '', condition, type, cutoff: toDay(cutoff) }, 'N', toDay(date)),
    inventoryId: id,
  }));
  const ids = open.map(({ id }) => id);
  await tellDepot(tx, { source: 'cancellation', ric: first.ric, runId: first.runId }, records);
  await tx
    .update(inventories)
    .set({ cancelledOn: date, cancelledBy: 'monitor', cancelReason: reason })
    .where(hasIdIn(ids));
  await lapseApprovalsOf(tx, ids);
}

export interface Reasoned {
  reason: string;
  date?: string | undefined;
}

/** Repeating it changes nothing. */
export function cancelInventory(
  db: Db,
  actor: Actor,
  id: number,
  { reason, date = toIso(today()) }: Reasoned,
  asFollowUp = false,
): Promise<void> {
  return withLockOf(db, 'Inventory', id, async (tx) => {
    const { found } = await freshInventory(tx, id, date);
    if (found.cancelledOn) return;
    checkUnderWay(found, date, 'cancel');
    await cancel(tx, [found], reason, date);
    if (asFollowUp) await record(tx, actor, 'follow-up.cancelled', `follow-ups/${id}`, { reason, date });
    else await record(tx, actor, 'inventory.cancelled', `inventories/${id}`, { reason, date });
  });
}

/** No count is worth taking a year after its cutoff. */
const LONGEST_EXTENSION = 366;

/** 207103n(4): moves the last day for its counts. Repeating it changes nothing. */
export function extendInventory(
  db: Db,
  actor: Actor,
  id: number,
  { until, reason, date = toIso(today()) }: Reasoned & { until: string },
): Promise<void> {
  return withLockOf(db, 'Inventory', id, async (tx) => {
    const { found } = await freshInventory(tx, id, date);
    const { ric, lapsesAfter, cutoff } = found;
    checkUnderWay(found, date, 'extend');
    checkLatest(found);
    if (lapsesAfter === null)
      throw refusal('counts-by-itself', `${ric} is a DDS depot, so its inventories have no last day to extend.`);
    if (until === lapsesAfter) return;
    if (until < lapsesAfter || toDay(until) > toDay(cutoff) + LONGEST_EXTENSION)
      throw refusal('invalid-dates', `The new last day must be after ${lapsesAfter}, and within a year of the cutoff.`);
    await tx.update(inventories).set({ lapsesAfter: until }).where(eq(inventories.id, id));
    await review(tx, ric, { ids: [id] });
    await record(tx, actor, 'inventory.extended', `inventories/${id}`, { until, was: lapsesAfter, reason, date });
  });
}

export function checkLatest({ id, superseded }: StoredInventory): void {
  if (superseded)
    throw refusal('not-open', `The item has had a later inventory than ${id} at this activity. Use that one.`);
}

/** 207104c: a recount is a new inventory. One that is still under way is cancelled for it. Gives the new one's id. */
export function recountInventory(
  db: Db,
  actor: Actor,
  id: number,
  { cutoff, reason, date = toIso(today()) }: Reasoned & { cutoff?: string | undefined },
): Promise<number> {
  return withLockOf(db, 'Inventory', id, async (tx) => {
    const { found } = await freshInventory(tx, id, date);
    const { ric, nsn, condition, type } = found;
    checkLatest(found);
    if (isUnderWay(found.status)) {
      checkUnderWay(found, date, 'count again');
      await cancel(tx, [found], `It is to be counted again: ${reason}`, date);
    }
    return request(tx, actor, { ric, nsn, condition, cutoff, date, reason, spot: type === 'E' || type === 'F' }, id);
  });
}

export interface CountReleasing {
  condition: string;
  /** By default, the one that was counted. */
  quantity?: number | undefined;
  reason: string;
}

/** 207601a: a monitor who has researched a held count lets it through, as it is or with another quantity. */
export function releaseCount(
  db: Db,
  actor: Actor,
  id: number,
  { condition, reason, ...given }: CountReleasing,
): Promise<void> {
  return withLockOf(db, 'Inventory', id, async (tx) => {
    // Whether it has lapsed is for posting to tell.
    const { openedOn } = await getInventory(tx, id, toIso(today()));
    const { found, reviewed } = await freshInventory(tx, id, openedOn);
    checkUnderWay(found, openedOn, 'release');
    const { line, causes = '' } = reviewed?.worked.find((each) => each.line.condition === condition) ?? {};
    if (!line?.doubts) throw refusal('cannot-release', `Inventory ${id} has no held count in condition ${condition}.`);
    if (!canBeReleased(line.doubts)) {
      const why = line.doubts.filter((doubt) => !canBeReleased([doubt])).map((doubt) => COUNT_DOUBTS[doubt]);
      throw refusal('cannot-release', `This count cannot be released. ${why.join(' ')}`);
    }
    const quantity = given.quantity ?? line.countedQuantity;
    if (quantity === null)
      throw refusal('cannot-release', 'There is no one count to release. Give the quantity to take.');
    const release: CountRelease = { condition, quantity, reason, by: actor.name, identity: identityOf(actor), causes };
    const releases = [...found.releases.filter((each) => each.condition !== condition), release];
    await tx.update(inventories).set({ releases }).where(eq(inventories.id, id));
    await review(tx, found.ric, { ids: [id] });
    await lapseApprovalsOf(tx, [id]);
    await record(tx, actor, 'inventory.released', `inventories/${id}`, {
      condition,
      quantity,
      reason,
      doubts: line.doubts,
    });
  });
}
