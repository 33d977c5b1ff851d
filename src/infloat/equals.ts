import { groupBy } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import {
  areOtherDeliveries,
  type ComparedLeg,
  dayOfYearIn,
  isReceipt,
  isUndatedReceipt,
  offLoadedOn,
  sameKey,
} from './legs.ts';
import { findTwins, type Matching, matchLegs, partnersOf } from './match.ts';

// Dates play no part in whether two records can match. They only choose among several that could.

/** The legs of one key that the two sides say were off-loaded on the same day. */
function pairByOffLoading(equals: readonly ComparedLeg[]): Matching['pairs'] {
  const receipts = equals.filter((leg) => isReceipt(leg.transaction.dic));
  // A record that gives the same date twice may only be repeating its posting date, unless others of its side do not.
  const telling = new Set(receipts.flatMap((leg) => (offLoadedOn(leg) === undefined ? [] : leg.side)));
  const tellsItsDay = (leg: ComparedLeg): boolean => isUndatedReceipt(leg) || telling.has(leg.side);
  return [...groupBy(receipts, (leg) => offLoadedOn(leg) ?? leg.day).values()]
    .filter((sameDay) => sameDay.some(tellsItsDay))
    .flatMap((sameDay) => matchLegs(sameDay).pairs);
}

/** The legs of one key, earliest first, each with the earliest of the other side that is close enough in time. */
function pairCloseInTime(equals: readonly ComparedLeg[], mostDays: number): Matching['pairs'] {
  const pairs: Matching['pairs'] = [];
  // Those from `first` on are still waiting, and are all of one side.
  const waiting: ComparedLeg[] = [];
  let first = 0;
  for (const leg of equals) {
    while (first < waiting.length && leg.day - (waiting[first] as ComparedLeg).day > mostDays) first++;
    const earliest = waiting[first];
    if (earliest && earliest.side !== leg.side) {
      pairs.push([earliest, leg]);
      first++;
    } else waiting.push(leg);
  }
  return pairs;
}

/** The pairs that their dates speak for: by the day of off-loading, then by being close in time. */
export function pairByDates(legs: readonly ComparedLeg[], infloatDays: number): Matching {
  const pairs = [...groupBy(legs, (leg) => leg.key).values()].flatMap((equals) => {
    const offLoaded = pairByOffLoading(equals);
    const paired = new Set(offLoaded.flat());
    const rest = equals.filter((leg) => !paired.has(leg));
    return [...offLoaded, ...pairCloseInTime(rest, infloatDays)];
  });
  const paired = new Set(pairs.flat());
  return { pairs, unmatched: legs.filter((leg) => !paired.has(leg)) };
}

export interface Period {
  periodStart: Day;
  infloatDays: number;
  /** At least the legs before the period that share a document number with these, earliest first. */
  earlier(like: readonly ComparedLeg[]): ComparedLeg[];
}

/** Up to this many unmatched legs, looking through them is quicker than spelling out their keys. */
const FEW = 8;

/** The pairs in which one leg may have a better partner. Most have none, and need no look before the period. */
function doubtfulPairs({ pairs, unmatched }: Matching, { periodStart, infloatDays }: Period): Matching['pairs'] {
  const keys = unmatched.length > FEW ? new Set(unmatched.map((leg) => leg.key)) : undefined;
  const hasRival = (leg: ComparedLeg): boolean => keys?.has(leg.key) ?? unmatched.some((other) => sameKey(other, leg));
  const mayBeTwoDeliveries = (a: ComparedLeg, b: ComparedLeg): boolean =>
    isReceipt(a.transaction.dic) &&
    dayOfYearIn(a.transaction) !== dayOfYearIn(b.transaction) &&
    (a.day < periodStart + infloatDays || (offLoadedOn(a) ?? offLoadedOn(b)) !== undefined);
  return pairs.filter(([a, b]) => b.day - a.day > infloatDays || hasRival(a) || mayBeTwoDeliveries(a, b));
}

/**
 * Matches the period's legs, earliest first but for the pairs that dates speak for. A leg whose partner lies before the
 * period is left unmatched, so that it cannot take the partner of a later delivery.
 */
export function matchAmongEquals(legs: readonly ComparedLeg[], period: Period): Matching {
  const plain = matchLegs(legs);
  const doubtful = doubtfulPairs(plain, period).map(([leg]) => leg);
  if (doubtful.length === 0) return plain;

  const keys = new Set(doubtful.map((leg) => leg.key));
  const isEqual = (leg: ComparedLeg): boolean => keys.has(leg.key);
  const inPeriod = (leg: ComparedLeg): boolean => leg.day >= period.periodStart;
  const dated = pairByDates([...period.earlier(doubtful), ...legs].filter(isEqual), period.infloatDays);
  const pairs = [
    ...plain.pairs.filter(([leg]) => !isEqual(leg)),
    ...dated.pairs.filter((pair) => pair.every(inPeriod)),
    ...matchLegs(dated.unmatched.filter(inPeriod)).pairs,
  ];
  const paired = new Set(pairs.flat());
  return { pairs, unmatched: legs.filter((leg) => !paired.has(leg)) };
}

/** As `findTwins`, but among equal deliveries the pairs that dates speak for go first. */
export function findTwinsByDates(
  unmatched: readonly ComparedLeg[],
  before: readonly ComparedLeg[],
  after: readonly ComparedLeg[],
  infloatDays: number,
): ReturnType<typeof findTwins> {
  if (before.length + after.length === 0) return findTwins(unmatched, before, after);
  const keys = new Set(unmatched.map((leg) => leg.key));
  const equals = groupBy(
    [...before, ...unmatched, ...after].filter((leg) => keys.has(leg.key)),
    (leg) => leg.key,
  );
  const partners = partnersOf(pairByDates([...equals.values()].filter((legs) => legs.length > 2).flat(), infloatDays));
  const isFree = (leg: ComparedLeg): boolean => !partners.has(leg);
  const twins = findTwins(unmatched.filter(isFree), before.filter(isFree), after.filter(isFree));
  const [isEarly, isLate] = [new Set(before), new Set(after)];
  for (const leg of unmatched) {
    const twin = partners.get(leg) ?? twins.after.get(leg);
    // Two unmatched legs with one key were kept apart for a reason, and are not each other's twins.
    if (twin && isLate.has(twin)) twins.after.set(leg, twin);
    else twins.after.delete(leg);
    if (twin && isEarly.has(twin)) twins.before.set(leg, twin);
  }
  for (const found of [twins.before, twins.after])
    for (const [leg, twin] of found) if (areOtherDeliveries(leg, twin)) found.delete(leg);
  return twins;
}
