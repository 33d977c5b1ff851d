import { ACCOUNTING, INVENTORY } from '../adjustments/records.ts';
import { pairByDates } from '../infloat/equals.ts';
import { dayOfYearIn, inOrder, isCompared, isUndatedReceipt, type Leg, offLoadedOn } from '../infloat/legs.ts';
import { groupBy, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import { isAdjustment, type SentLeg } from './sent.ts';

const identityOf = ({ transaction: t, effect }: Leg): string =>
  `${t.dic}|${t.documentNumber}|${t.suffix}|${t.lineItem}|${effect}`;

/** The owner's legs that cannot be told from a copy of this sent one. */
export const lookAlikesOf = (sent: Leg, legs: readonly Leg[]): Leg[] =>
  legs.filter(
    (leg) =>
      leg.side === 'owner' &&
      identityOf(leg) === identityOf(sent) &&
      dayOfYearIn(leg.transaction) === dayOfYearIn(sent.transaction),
  );

function copyOn(day: Day, { transaction, side, condition, effect, matchAs, lineItem }: Leg): Leg {
  return { transaction, side, day, condition, effect, matchAs, lineItem, key: '' };
}

/**
 * An owner may key an adjustment anew, under a document number of its own or in other pieces. Gains and losses of
 * one day that come to the same are that adjustment: taking it for unapplied would have the line adjusted back.
 */
function findRenumbered(found: readonly SentLeg[], free: readonly Leg[], source: 'run' | 'inventory'): void {
  const { gain, loss } = source === 'run' ? ACCOUNTING : INVENTORY;
  const unseen = found.filter(({ record, shown }) => record.source === source && !shown);
  if (unseen.length === 0) return;
  const ours = new Set(found.map(({ leg }) => leg.transaction.documentNumber));
  const isAnother = ({ transaction: t }: Leg): boolean =>
    (t.dic === gain || t.dic === loss) && t.quantity > 0 && !ours.has(t.documentNumber);
  const byDay = groupBy(free.filter(isAnother).sort(inOrder), (leg) => leg.day);
  for (const entry of groupBy(unseen, ({ record }) => record.entry).values()) {
    const net = sum(entry, ({ leg }) => leg.effect);
    const sentAfter = entry[0]?.record.sentAfter ?? 0;
    const [day] = [...byDay].find(([on, legs]) => on > sentAfter && sum(legs, (leg) => leg.effect) === net) ?? [];
    if (day === undefined) continue;
    byDay.delete(day);
    for (const each of entry) each.shown = copyOn(day, each.leg);
  }
}

/**
 * Finds each sent record's copy in the owner's history. `history` is the line's, earliest first; where a missing
 * transaction was sent, it must hold the depot's legs too. No leg stands for two records.
 */
export function findShown(
  sent: readonly Omit<SentLeg, 'shown'>[],
  history: readonly Leg[],
  infloatDays: number,
): SentLeg[] {
  const found = sent.map(({ record, leg }): SentLeg => ({ record, leg, shown: undefined }));
  const free = groupBy(
    history.filter((leg) => leg.side === 'owner'),
    identityOf,
  );
  const assign = (fits: (each: SentLeg, copy: Leg) => boolean): void => {
    for (const each of found) {
      const copies = each.shown ? undefined : free.get(identityOf(each.leg));
      const at = copies?.findIndex((copy) => fits(each, copy)) ?? -1;
      if (at >= 0) [each.shown] = (copies as Leg[]).splice(at, 1);
    }
  };

  // A record, and the undoing of its reversal, differ only in their dates, so equal dates go first.
  assign(
    ({ record, leg }, copy) =>
      dayOfYearIn(copy.transaction) === dayOfYearIn(leg.transaction) &&
      (isAdjustment(record) || copy.day > record.sentAfter),
  );
  assign(({ record }, copy) => isAdjustment(record) && copy.day > record.sentAfter);
  const others = [...free.values()].flat();
  findRenumbered(found, others, 'run');
  findRenumbered(found, others, 'inventory');
  if (found.every(({ record, shown }) => shown || isAdjustment(record))) return found;

  // A receipt that comes back with no posting date is dated by its off-loading, so only the count shows that it is new.
  assign(({ record: { original }, leg }, copy) => {
    const alike = original && isUndatedReceipt(copy) ? lookAlikesOf(leg, history) : [];
    return alike.includes(copy) && alike.length > (original?.alike ?? 0);
  });

  // The owner may have put its own date on a transaction that we sent. Another delivery looks much the same.
  const hasPartner = new Set<Leg>(pairByDates(history.filter(isCompared), infloatDays).pairs.flat());
  const entryShownOn = (entry: number): number | undefined =>
    found.find(({ record, shown }) => record.entry === entry && shown)?.shown?.day;
  assign(
    ({ record, leg }, copy) =>
      !isAdjustment(record) &&
      copy.day > record.sentAfter &&
      copy.day >= (entryShownOn(record.entry) ?? leg.day) &&
      offLoadedOn(copy) === undefined &&
      !hasPartner.has(copy),
  );
  return found;
}

/** The reversals among the owner's `legs` that are of documents of ours, and that the ledger did not send. */
export function reversedByHandAmong(legs: readonly Leg[], sent: readonly SentLeg[]): Leg[] {
  const reversals = legs.filter((leg) => leg.side === 'owner' && leg.transaction.quantity < 0);
  if (reversals.length === 0) return reversals;
  const ours = sent.filter(({ record }) => isAdjustment(record));
  const documentOf = ({ transaction: t }: Leg): string => `${t.dic} ${t.documentNumber}`;
  const documents = new Set(ours.map(({ leg }) => documentOf(leg)));
  // Legs are compared by their fields, since one record may be a different object in each list.
  const copyOf = (leg: Leg): string => `${identityOf(leg)}|${leg.day}`;
  const copies = groupBy(
    ours.flatMap(({ shown }) => shown ?? []),
    copyOf,
  );
  return reversals.filter((leg) => documents.has(documentOf(leg)) && !copies.get(copyOf(leg))?.pop());
}
