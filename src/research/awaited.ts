import { shareOf } from '../infloat/back-out.ts';
import { pairByDates } from '../infloat/equals.ts';
import { areOtherDeliveries, type ComparedLeg, type Leg, reversedKey } from '../infloat/legs.ts';
import { partnersOf } from '../infloat/match.ts';
import { groupBy, sum } from '../records/collections.ts';
import { type Day, LAST_DAY } from '../records/dates.ts';
import type { PastCorrection } from './earlier.ts';
import { findEvents, LIKENESSES } from './same-event.ts';

// An adjustment stands in for a missing transaction. Its reversal keeps the books together only once the side that
// lacked the transaction has posted it, so a reversal that goes alone awaits that transaction.

/** A correction as a later run reads it from the ledger. */
export interface LedgerCorrection extends PastCorrection {
  id: number;
  undoes: number | null;
  day: Day;
  /** The cutoff of the run that it corrects. */
  cutoff: Day;
  /** The part of the adjustment that it takes out. */
  quantity: number;
  /** Whether someone else is to post the transactions that it `settles`. */
  awaits: boolean;
}

/** The forms in which a side has posted, under another key, a transaction that only the other side had. */
export function rekeyedForms(original: ComparedLeg, candidates: readonly ComparedLeg[]): ComparedLeg[] {
  const theirs = candidates.filter((leg) => leg.side !== original.side);
  for (const likeness of LIKENESSES) {
    const [event] = findEvents([original, ...theirs], likeness);
    const forms = event?.filter((leg) => leg !== original && !areOtherDeliveries(original, leg)) ?? [];
    if (forms.length + 1 === event?.length) return forms;
  }
  return [];
}

/** The transactions among `legs` that each correction awaits. No leg serves two corrections. */
export function findAwaited(
  corrections: readonly LedgerCorrection[],
  legs: readonly ComparedLeg[],
  infloatDays: number,
): Map<LedgerCorrection, ComparedLeg[]> {
  const partners = partnersOf(pairByDates(legs, infloatDays));
  const taken = new Set<ComparedLeg>();
  return new Map(
    corrections.map((correction) => {
      const { cutoff, settles } = correction;
      // A leg whose partner is from the corrected run's window, or later, is an ordinary delivery.
      const isLate = (leg: ComparedLeg): boolean =>
        leg.day > cutoff && !taken.has(leg) && (partners.get(leg)?.day ?? 0) <= cutoff - infloatDays;
      const found = settles.flatMap(({ side, key }) => {
        const late = legs.filter(isLate);
        const originals = legs.filter(
          (leg) =>
            leg.side !== side && leg.key === key && leg.day <= cutoff && (partners.get(leg)?.day ?? LAST_DAY) > cutoff,
        );
        const mayBeIt = (leg: ComparedLeg): boolean =>
          originals.length === 0 || originals.some((original) => !areOtherDeliveries(original, leg));
        const exact = late.find((leg) => leg.side === side && leg.key === key && mayBeIt(leg));
        const others = late.filter((leg) => leg.key !== key);
        const forms = exact ? [exact] : originals[0] ? rekeyedForms(originals[0], others) : [];
        for (const leg of forms) taken.add(leg);
        return forms;
      });
      return [correction, found];
    }),
  );
}

/**
 * Of the reversals that the owner posted by hand after the cutoff, those that go alone. One that goes with a missing
 * transaction, itself posted too late for the cutoff, is a wash. `tooLate` tells such a leg.
 */
export function withoutWashes(
  reversals: readonly Leg[],
  legs: readonly ComparedLeg[],
  tooLate: (leg: ComparedLeg) => boolean,
  { periodStart, infloatDays }: { periodStart: Day; infloatDays: number },
): Leg[] {
  const matching = pairByDates(legs, infloatDays);
  const partners = partnersOf(matching);
  const adjustedFor = matching.unmatched.filter((leg) => leg.day < periodStart);
  const mendsOne = (leg: ComparedLeg): boolean => {
    const partner = partners.get(leg);
    if (partner) return partner.day < periodStart;
    return adjustedFor.some(
      (old) =>
        old.key === (old.side === leg.side ? reversedKey(leg.key) : leg.key) || rekeyedForms(old, [leg]).length > 0,
    );
  };
  const posted = legs.filter((leg) => tooLate(leg) && mendsOne(leg));
  if (sum(posted, shareOf) === sum(reversals, (leg) => leg.effect)) return [];
  const byShare = groupBy(posted, shareOf);
  return reversals.filter((reversal) => !byShare.get(reversal.effect)?.pop());
}
