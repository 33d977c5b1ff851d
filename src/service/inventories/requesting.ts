import { and, eq, gte, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { type InventoryOpening, insertInventories, type NewInventory } from '../../../db/inventories.ts';
import { type ActivityTx, withActivityLock } from '../../../db/locks.ts';
import { inventories } from '../../../db/schema/index.ts';
import type { InventoryTerms } from '../../inventory/model.ts';
import { checkRequest, earliestCutoff } from '../../inventory/requests.ts';
import { type Requested, requestRecord } from '../../qlr/corrective-records.ts';
import { lapsesAfter } from '../../qlr/inventories.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import { refusal } from '../../records/refusal.ts';
import type { Outbound } from '../../records/result.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { tellDepot } from '../cycle/sending.ts';
import { readItem } from '../inquiry/items.ts';
import { isUnderWayOn, termsAt } from './inventories.ts';
import { review } from './review.ts';

export const isoOrNull = (day: Day | null): string | null => (day === null ? null : toIso(day));

/** A DJA. An activity's own positions may be too narrow for it. */
export function requestFor(terms: InventoryTerms, requested: Requested, code: '' | 'N', day: Day): Outbound {
  try {
    return requestRecord(terms, requested, 'DJA', code, day);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw refusal('bad-layout', `The DJA does not fit the layout of ${terms.activity.ric}: ${error.message}.`);
  }
}

/** Opens inventories, and sends the depot a DJA for each. Gives their ids by stock number. */
export async function openRequested(
  tx: ActivityTx,
  terms: InventoryTerms,
  opening: InventoryOpening,
  wanted: readonly (Requested & { name: string })[],
): Promise<Map<string, number>> {
  const rows = wanted.map(
    ({ nsn, condition, name, unit, type, cutoff }): NewInventory => ({
      nsn,
      condition,
      name,
      unitOfIssue: unit,
      type,
      dic: 'DJA',
      code: '',
      cutoff: toIso(cutoff),
      lapsesAfter: isoOrNull(lapsesAfter(terms, type, cutoff)),
    }),
  );
  const ids = await insertInventories(tx, opening, rows);
  const records = wanted.map((each) => ({
    ...requestFor(terms, each, '', toDay(opening.openedOn)),
    inventoryId: ids.get(each.nsn) as number,
  }));
  await tellDepot(tx, { source: 'inventory', ric: opening.ric, runId: null }, records);
  return ids;
}

/** The inventories that keep an activity's items, or one item, under inventory on a day. */
export function readUnderWay(db: Db, ric: string, date: string, nsn?: string): Promise<{ id: number; nsn: string }[]> {
  return db
    .select({ id: inventories.id, nsn: inventories.nsn })
    .from(inventories)
    .where(and(eq(inventories.ric, ric), nsn ? eq(inventories.nsn, nsn) : undefined, isUnderWayOn(date)))
    .orderBy(inventories.id);
}

export interface InventoryRequest {
  ric: string;
  nsn: string;
  condition?: string | null | undefined;
  /** By default, the earliest that is allowed. */
  cutoff?: string | undefined;
  date?: string | undefined;
  spot?: boolean | undefined;
  reason?: string | undefined;
}

export async function request(
  tx: ActivityTx,
  actor: Actor,
  asked: InventoryRequest,
  recountOf: number | null,
): Promise<number> {
  const { ric, nsn, condition = null, date = toIso(today()), spot = false, reason = null } = asked;
  const terms = await termsAt(tx, ric);
  const day = toDay(date);
  const cutoff = asked.cutoff ? toDay(asked.cutoff) : earliestCutoff(terms, day);
  const item = await readItem(tx, nsn);
  const requested = checkRequest(terms, { nsn, condition, spot, cutoff, day }, item);
  const [other] = await readUnderWay(tx, ric, date, nsn);
  if (other) {
    const message = `On ${date}, ${nsn} is under inventory ${other.id} at ${ric}. Ask the depot to hurry that one (207104d), or cancel it.`;
    throw refusal('under-inventory', message);
  }
  const counted = and(
    eq(inventories.nsn, nsn),
    eq(inventories.ric, ric),
    sql`${inventories.preview}->'batchIds' is not null`,
  );
  // The counts of that inventory would be taken for this one's.
  if ((await tx.$count(inventories, and(counted, gte(inventories.cutoff, toIso(cutoff))))) > 0)
    throw refusal(
      'invalid-dates',
      `${nsn} has been counted at ${ric} as of ${toIso(cutoff)} or later. Give a later cutoff.`,
    );
  const opening = {
    ric,
    source: 'monitor',
    openedOn: date,
    requestedBy: actor.name,
    requestReason: reason,
    recountOf,
  } as const;
  const id = (await openRequested(tx, terms, opening, [{ ...requested, name: item?.name ?? '' }])).get(nsn) as number;
  await review(tx, ric, { ids: [id] });
  await record(tx, actor, 'inventory.requested', `inventories/${id}`, {
    ric,
    nsn,
    condition,
    cutoff: toIso(cutoff),
    date,
    reason,
    recountOf,
  });
  return id;
}

/** 207402a: a monitor's request for a special or spot inventory. */
export function requestInventory(db: Db, actor: Actor, asked: InventoryRequest): Promise<number> {
  return withActivityLock(db, [asked.ric], (tx) => request(tx, actor, asked, null));
}
