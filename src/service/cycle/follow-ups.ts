import { and, eq, gt, isNotNull, isNull, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { insertFreezes, readRequestsOf } from '../../../db/follow-ups.ts';
import { insertInventories } from '../../../db/inventories.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { freezes, inventories } from '../../../db/schema/index.ts';
import { inventoryCutoff, lapsesAfter, SPECIAL } from '../../qlr/inventories.ts';
import type { Terms } from '../../qlr/terms.ts';
import { toIso } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { cancel, cancelInventory } from '../inventories/changing.ts';
import { listInventories, statusOn } from '../inventories/inventories.ts';
import { isoOrNull } from '../inventories/requesting.ts';

// What a run leaves to be followed up: the inventories that it asks for, and the balances that it freezes.

export const FOLLOW_UP_STATUSES = ['open', 'closed', 'cancelled', 'lapsed'] as const;
type FollowUpStatus = (typeof FOLLOW_UP_STATUSES)[number];

export interface FollowUp extends Omit<typeof freezes.$inferSelect, 'inventoryId'> {
  kind: 'inventory' | 'freeze';
  status: FollowUpStatus;
  dic: string | null;
  code: string;
  inventoryCutoff: string | null;
  lapsesAfter: string | null;
}

/** Opens a posted run's inventories and freezes. A freeze outlives an inventory that lapses. */
export async function openFollowUps(tx: ActivityTx, actor: Actor, runId: number, terms: Terms): Promise<void> {
  const { ric, accountable } = terms.activity;
  if (accountable) return;
  const [openedOn, cutoff] = [toIso(terms.postingDate), inventoryCutoff(terms)];
  const asked = {
    condition: null,
    type: SPECIAL,
    cutoff: toIso(cutoff),
    lapsesAfter: isoOrNull(lapsesAfter(terms, SPECIAL, cutoff)),
  };
  const requests = (await readRequestsOf(tx, runId)).map(({ unit, ...request }) => ({
    ...request,
    ...asked,
    unitOfIssue: unit,
  }));
  await insertInventories(tx, { ric, source: 'run', runId, openedOn, requestedBy: actor.name }, requests);
  await insertFreezes(tx, runId, ric, openedOn);
}

export interface FollowUpFilter {
  id?: number;
  ric?: string | undefined;
  nsn?: string | undefined;
  kind?: FollowUp['kind'] | undefined;
  status?: FollowUpStatus | undefined;
  asOf: string;
}

function matching(
  table: typeof freezes | typeof inventories,
  its: SQL,
  { id, ric, nsn, status }: FollowUpFilter,
  after: number,
): SQL | undefined {
  return and(
    isNotNull(table.runId),
    id ? eq(table.id, id) : gt(table.id, after),
    ric ? eq(table.ric, ric) : undefined,
    nsn ? eq(table.nsn, nsn) : undefined,
    status && eq(its, status),
  );
}

async function listRequests(db: Db, filter: FollowUpFilter, limit: number, after: number): Promise<FollowUp[]> {
  const status = sql<FollowUpStatus>`case ${statusOn(filter.asOf, filter.asOf)}
    when 'posted' then 'closed' when 'closed' then 'closed' when 'cancelled' then 'cancelled' when 'lapsed' then 'lapsed'
    else 'open' end`;
  const rows = await db
    .select({ row: inventories, status })
    .from(inventories)
    .where(matching(inventories, status, filter, after))
    .orderBy(inventories.id)
    .limit(limit);
  return rows.map(({ row, ...told }) => ({
    ...row,
    ...told,
    kind: 'inventory',
    runId: row.runId as number,
    inventoryCutoff: row.cutoff,
  }));
}

async function listFreezes(db: Db, filter: FollowUpFilter, limit: number, after: number): Promise<FollowUp[]> {
  const status = sql<FollowUpStatus>`case
    when ${freezes.cancelledOn} <= ${filter.asOf}::date then 'cancelled'
    when ${freezes.closedOn} <= ${filter.asOf}::date then 'closed'
    else 'open' end`;
  const rows = await db
    .select({ row: freezes, status })
    .from(freezes)
    .where(matching(freezes, status, filter, after))
    .orderBy(freezes.id)
    .limit(limit);
  return rows.map(({ row, ...told }) => ({
    ...row,
    ...told,
    kind: 'freeze',
    dic: null,
    code: 'D',
    inventoryCutoff: null,
    lapsesAfter: null,
  }));
}

export async function listFollowUps(db: Db, filter: FollowUpFilter, limit: number, after = 0): Promise<FollowUp[]> {
  const requests = filter.kind === 'freeze' ? [] : await listRequests(db, filter, limit, after);
  const frozen = filter.kind === 'inventory' ? [] : await listFreezes(db, filter, limit, after);
  return [...requests, ...frozen].sort((a, b) => a.id - b.id).slice(0, limit);
}

const IS_FROZEN = and(isNull(freezes.closedOn), isNull(freezes.cancelledOn));

/** Far more than one run ever asks for. */
const ALL = 2 ** 31 - 1;

/** Cancels all of a run's inventories and freezes that are still open. Returns how many. */
export async function cancelFollowUpsOf(tx: ActivityTx, runId: number, reason: string, date: string): Promise<number> {
  const open = await listInventories(
    tx,
    { runId, asOf: date, status: 'active', also: isNull(inventories.closedOn) },
    ALL,
  );
  await cancel(tx, open, reason, date);
  const lifted = await tx
    .update(freezes)
    .set({ cancelledOn: date, cancelReason: reason })
    .where(and(eq(freezes.runId, runId), IS_FROZEN));
  return open.length + lifted.count;
}

function liftFreeze(db: Db, actor: Actor, id: number, reason: string, date: string): Promise<void> {
  return withLockOf(db, 'Freeze', id, async (tx) => {
    const [freeze] = await tx.select().from(freezes).where(eq(freezes.id, id));
    if (!freeze || freeze.cancelledOn) return;
    if (freeze.closedOn) throw refusal('not-open', 'It is closed, so there is nothing to cancel.');
    if (date < freeze.openedOn) throw refusal('invalid-dates', `It was opened on ${freeze.openedOn}, after ${date}.`);
    await tx.update(freezes).set({ cancelledOn: date, cancelReason: reason }).where(eq(freezes.id, id));
    await record(tx, actor, 'follow-up.cancelled', `follow-ups/${id}`, { reason, date });
  });
}

/** Cancels a run's inventory, or lifts a freeze. */
export async function cancelFollowUp(
  db: Db,
  actor: Actor,
  id: number,
  reason: string,
  date: string,
): Promise<FollowUp> {
  const read = async (): Promise<FollowUp> =>
    (await listFollowUps(db, { id, asOf: date }, 1))[0] ??
    Promise.reject(notFound(`Inventory request or freeze ${id}`));
  if ((await read()).kind === 'freeze') await liftFreeze(db, actor, id, reason, date);
  else await cancelInventory(db, actor, id, { reason, date }, true);
  return { ...(await read()), status: 'cancelled' };
}
