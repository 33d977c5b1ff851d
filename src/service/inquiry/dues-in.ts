import type { Db } from '../../../db/client.ts';
import { type DueInFilter, type DueInKey, readAwaited, readDuesIn } from '../../../db/dues-in.ts';
import { loadedParts } from '../../../db/parts.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { History } from '../../chunks/history.ts';
import { stillOpen } from '../../inventory/violations.ts';
import { groupBy, highest, sum } from '../../records/collections.ts';
import { type Day, LAST_DAY, toDay, toIso } from '../../records/dates.ts';
import type { HeldDueIn } from '../../records/dues-in.ts';
import type { Transaction } from '../../records/model.ts';
import { refusal } from '../../records/refusal.ts';
import { STREAM_RULES } from '../../records/streams.ts';
import type { AwaitedReceipt, DueInListed } from '../../reports/dues-in.ts';
import { duesInOf, FOLLOW_UP_DAYS, isContractReceipt, isOpen, stillAwaited } from '../../research/dues-in.ts';
import { readActivities } from '../admin/settings.ts';
import { readHeldRows } from '../batches/parts.ts';
import { HISTORIES } from '../research/current-books.ts';

/** Appendix F-184: by stock number or by document, and within those by location or type. */
export async function inquireDuesIn(
  db: Db,
  filter: DueInFilter & { type?: string | undefined },
): Promise<DueInListed[]> {
  if (!filter.nsn && !filter.documentNumber)
    throw refusal('invalid-request', 'Name an nsn, a documentNumber, or both.');
  return (await readDuesIn(db, filter))
    .filter(({ type }) => type.startsWith(filter.type ?? ''))
    .map((due) => ({ ...due, open: isOpen(due) }));
}

export const keyOfDueIn = ({ nsn, ric, documentNumber, lineItem }: HeldDueIn): DueInKey => [
  nsn,
  ric,
  documentNumber,
  lineItem,
];

const shippedOn = ({ shipDate }: HeldDueIn): Day => toDay(shipDate as string);

/** A ship date is that of the last shipment, so earlier ones are looked for this long before it. */
const EARLIER_SHIPMENTS = 366;

/** What each history shows of a due-in's receipts. */
function receiptsOf(
  due: HeldDueIn,
  histories: readonly History[],
): Pick<AwaitedReceipt, 'depotQuantity' | 'depotPostedOn' | 'violated'> {
  const from = Math.max(0, shippedOn(due) - EARLIER_SHIPMENTS);
  const isIts = (t: Transaction): boolean => isContractReceipt(t.dic) && duesInOf(t, [due]).length > 0;
  const [depot = [], owner = [], violations = []] = histories.map((history) =>
    history.of(due.nsn, from, LAST_DAY).filter(isIts),
  );
  const total = (receipts: Transaction[]): number => sum(receipts, ({ quantity }) => quantity);
  const sinceShipment = (receipts: Transaction[]): number => total(receipts.filter(({ day }) => day >= shippedOn(due)));
  // The depot's history may start after the first deliveries, which the owner's file counts all the same.
  const beyond = Math.max(
    total(depot) - (due.receivedQuantity ?? 0) - (due.litigationQuantity ?? 0),
    sinceShipment(depot) - sinceShipment(owner),
  );
  return {
    depotQuantity: Math.max(0, beyond),
    depotPostedOn: beyond > 0 && depot.length > 0 ? toIso(highest(depot.map(({ day }) => day))) : null,
    violated: stillOpen(violations, owner).length > 0,
  };
}

/** 203402: what was shipped 45 days or more before `asOf` and has not all been received. */
export async function listAwaitedReceipts(
  db: Db,
  { ric, asOf }: { ric?: string | undefined; asOf: Day },
  limit: number,
  after?: DueInKey,
): Promise<AwaitedReceipt[]> {
  const activities = await readActivities(db);
  const dues = await readAwaited(db, ric ? [ric] : [...activities.keys()], asOf - FOLLOW_UP_DAYS.first, limit, after);
  const found = new Map<HeldDueIn, AwaitedReceipt>();
  for (const [own, ofActivity] of groupBy(dues, (due) => due.ric)) {
    const from = Math.max(0, ofActivity.map(shippedOn).reduce((a, b) => Math.min(a, b)) - EARLIER_SHIPMENTS);
    const parts = groupBy(await loadedParts(db, { ric: own, streams: HISTORIES, from }), ({ stream }) => stream);
    for (const [bucket, some] of groupBy(ofActivity, ({ nsn }) => bucketOf(nsn))) {
      const histories: History[] = [];
      for (const stream of HISTORIES)
        histories.push(
          new History(await readHeldRows(db, parts.get(stream) ?? [], bucket, from), STREAM_RULES[stream].side),
        );
      for (const due of some) {
        const days = asOf - shippedOn(due);
        const { depotQuantity, depotPostedOn, violated } = receiptsOf(due, histories);
        found.set(due, {
          ...due,
          daysSinceShipment: days,
          followUpDue: days >= FOLLOW_UP_DAYS.second ? 'second' : 'first',
          awaitedQuantity: stillAwaited(due),
          depotQuantity: parts.has('depot-history') ? depotQuantity : null,
          depotPostedOn,
          violated,
        });
      }
    }
  }
  return dues.map((due) => found.get(due) as AwaitedReceipt);
}
