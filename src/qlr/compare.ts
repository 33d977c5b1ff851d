import { backOutInfloat, type Comparison } from '../infloat/back-out.ts';
import { matchAmongEquals } from '../infloat/equals.ts';
import {
  areOtherDeliveries,
  type ComparedLeg,
  isCompared,
  isReceipt,
  isUndatedReceipt,
  type Leg,
  offLoadedOn,
} from '../infloat/legs.ts';
import { type Matching, matchLegs } from '../infloat/match.ts';
import { type Mended, NOTHING_MENDED } from './mended.ts';
import type { StockHistory } from './stock-history.ts';
import { predatesProof, type Terms } from './terms.ts';

export const NO_LEGS: ReadonlySet<Leg> = new Set();

/** What is known of a line's legs beyond what they say themselves. */
export interface Exceptions {
  /** Legs that corrections account for. They stay unmatched, and are not backed out. */
  setAside?: ReadonlySet<Leg>;
  /** Legs that a watch has paired. They are left out altogether. */
  mended?: Mended;
  /** Receipts that were posted after the cutoff. They are left out altogether. */
  postedLater?: ReadonlySet<Leg> | undefined;
  /** With `apart`, a receipt in the window is not matched with one whose dates show it to be another delivery. */
  otherDeliveries?: 'apart' | undefined;
}

/** Whether a pair joins a receipt in the window to one that its dates show to be another delivery. */
export function isMispaired({ windowStart }: Terms, history: StockHistory, [a, b]: Matching['pairs'][number]): boolean {
  if (b.day < windowStart) return false;
  if (areOtherDeliveries(a, b)) return true;
  // The later one gives the same date twice. That is its day of off-loading if its side tells such days at all.
  const tellsItsDay = (leg: Leg): boolean => leg.side === b.side && offLoadedOn(leg) !== undefined;
  return (
    b.day > a.day &&
    isReceipt(b.transaction.dic) &&
    !isUndatedReceipt(b) &&
    !tellsItsDay(b) &&
    history.legsFrom(0, b.condition).some(tellsItsDay)
  );
}

/** E-024P 2a(4): matches a line's two histories over the period, and backs out what is in flight. */
export function compareHistories(
  terms: Terms,
  history: StockHistory,
  condition: string,
  exceptions: Exceptions = {},
): Comparison {
  const { setAside = NO_LEGS, mended = NOTHING_MENDED, postedLater = NO_LEGS, otherDeliveries } = exceptions;
  const { periodStart, windowStart, policy } = terms;
  const isFree = (leg: Leg): leg is ComparedLeg => isCompared(leg) && !setAside.has(leg) && !mended.has(leg);
  const before = (): ComparedLeg[] => history.legs('before', condition).filter(isFree);
  const legs = history
    .legs('period', condition)
    .filter((leg): leg is ComparedLeg => isCompared(leg) && !postedLater.has(leg) && !mended.has(leg));

  const match = (): Matching => {
    if (predatesProof(terms)) return matchLegs(legs);
    const { infloatDays } = policy;
    if (setAside.size + mended.size === 0 && !otherDeliveries) {
      const earlier = (like: readonly Leg[]): ComparedLeg[] => history.earlierLike(like, condition).filter(isCompared);
      return matchAmongEquals(legs, { periodStart, infloatDays, earlier });
    }
    const matching = matchAmongEquals(legs.filter(isFree), { periodStart, infloatDays, earlier: before });
    const pairs = matching.pairs.filter((pair) => !otherDeliveries || !isMispaired(terms, history, pair));
    const paired = new Set(pairs.flat());
    return { pairs, unmatched: legs.filter((leg) => !paired.has(leg)) };
  };
  return backOutInfloat(match(), windowStart, setAside, policy.matchEarlierPeriods ? before : undefined);
}

/** The depot's balance less the owner's, once what is in flight is backed out of each. */
export const differenceOf = (owner: number, depot: number, { backedOut }: Comparison): number =>
  depot - backedOut.depot - (owner - backedOut.owner);
