import { shareOf } from '../infloat/back-out.ts';
import { type ComparedLeg, isCompared, type Leg } from '../infloat/legs.ts';
import type { Verdict } from '../ledger/applied.ts';
import { isAdjustment, type SentLeg } from '../ledger/sent.ts';
import { reversedByHandAmong } from '../ledger/shown.ts';
import { sum } from '../records/collections.ts';
import { findAwaited, type LedgerCorrection, withoutWashes } from '../research/awaited.ts';
import type { PastCorrection } from '../research/earlier.ts';
import { compareHistories, differenceOf } from './compare.ts';
import type { LineLedger, SentBalances } from './past.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

// What is added to the owner's cutoff balance, so that a line is not put right twice.

interface Carrying extends Pick<LineLedger, 'setAside' | 'corrections'> {
  carried: Verdict[];
  /** Transactions that a carried reversal still awaits, and that must be carried with it. */
  awaited: LineLedger['carried'];
}

/**
 * Everything unapplied is carried, but for a reversal whose transaction is not in the balances either. A gain of 50
 * stands in for a lost receipt: carrying its reversal before the receipt is posted would make the line 50 short.
 */
export function carryCorrections(
  terms: Terms,
  history: StockHistory,
  condition: string,
  made: readonly LedgerCorrection[],
  verdicts: readonly Verdict[],
): Carrying {
  const setAside = new Set(verdicts.flatMap(({ record, shown }) => (shown && !isAdjustment(record) ? shown : [])));
  let carried = verdicts.filter(({ applied }) => !applied);
  const awaited: Carrying['awaited'] = [];
  const undone = new Set(made.map(({ undoes }) => undoes));
  const awaiting = made.filter(({ id, awaits }) => awaits && !undone.has(id));
  const others = (): ComparedLeg[] =>
    history
      .legsFrom(0, condition)
      .filter(isCompared)
      .filter((leg) => !setAside.has(leg));
  const found = awaiting.length > 0 ? findAwaited(awaiting, others(), terms.policy.infloatDays) : undefined;

  const inBooks = made.flatMap((correction): LedgerCorrection | [] => {
    const own = verdicts.filter(({ record }) => record.correctionId === correction.id);
    const pending = own.filter(({ applied }) => !applied);
    const posted = found?.get(correction);
    if (!posted) {
      const isTransactionPending = pending.some(({ record }) => !isAdjustment(record));
      return isTransactionPending || (own.length === 0 && correction.day > terms.cutoff) ? [] : correction;
    }
    for (const leg of posted) setAside.add(leg);
    const missing = correction.quantity + sum(posted, shareOf);
    const [first] = pending;
    // A transaction that was posted before the look-back cannot be found, and by then it is long overdue.
    if (first && missing !== 0 && correction.cutoff >= terms.lookbackStart) {
      // The reversal and the missing transaction cancel out, unless the reversal is of a loss that was partly offset.
      if (sum(pending, ({ leg }) => leg.effect) + missing === 0)
        carried = carried.filter((each) => !pending.includes(each));
      else awaited.push({ effect: missing, transaction: first.leg.transaction });
      return [];
    }
    return posted.length > 0 ? { ...correction, settles: posted.map(({ side, key }) => ({ side, key })) } : correction;
  });
  const cancelled = new Set(inBooks.map(({ undoes }) => undoes));
  const corrections = inBooks.map((each): PastCorrection => (cancelled.has(each.id) ? { ...each, settles: [] } : each));
  return { carried, awaited, setAside, corrections };
}

/** The reversals of our documents that the owner's own people posted after the cutoff, to mend a difference in it. */
export function reversedByHand(
  terms: Terms,
  history: StockHistory,
  { condition, owner, depot }: SentBalances,
  sent: readonly SentLeg[],
  { setAside, mended }: Pick<LineLedger, 'setAside' | 'mended'>,
): Leg[] {
  if (depot === null || depot === owner) return [];
  const reversals = reversedByHandAmong(history.legs('after', condition), sent);
  if (reversals.length === 0 || !terms.activity.accountable) return reversals;

  const comparison = compareHistories(terms, history, condition, { setAside, mended });
  if (differenceOf(owner, depot, comparison) === 0) return [];
  const legs = history
    .everyLeg(condition)
    .filter(isCompared)
    .filter((leg) => !setAside.has(leg) && !mended.has(leg));
  const tooLate = (leg: ComparedLeg): boolean => leg.day > terms.cutoff || comparison.infloat.has(leg);
  return withoutWashes(reversals, legs, tooLate, { ...terms, infloatDays: terms.policy.infloatDays });
}
