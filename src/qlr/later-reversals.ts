import { isCompared, type Leg } from '../infloat/legs.ts';
import type { Day } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import type { Cause } from '../records/result.ts';
import type { PastCorrection } from '../research/earlier.ts';
import { compareHistories } from './accountable.ts';
import type { Past, StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

/** A correction with no transaction beside it, dated after the cutoff and so not in the owner's balance. */
export interface LaterReversal extends PastCorrection {
  cause: Cause;
  /** Of the run that it corrects. */
  cutoff: Day;
  records: Transaction[];
}

/** With these, both sides held the transaction already, and the adjustment itself parted the books. */
const ALWAYS_APART: readonly Cause[] = ['correction-in-infloat', 'rekeyed-in-infloat'];

/** What the side that lacked a transaction has posted since, unless this run backs it out. */
function postedSince(terms: Terms, history: StockHistory, { condition, cutoff }: LaterReversal): Leg[] {
  const { unmatched, infloat } = compareHistories(terms, history, condition);
  const before = history.legs('before', condition).filter((leg) => isCompared(leg) && leg.day > cutoff);
  return [...before, ...unmatched.filter((leg) => !infloat.has(leg))];
}

/**
 * The later reversals that mend a difference in this cutoff's balances, which the run must not mend as well. Until the
 * missing transaction is posted, the adjustment stands in for it and there is no such difference.
 */
export function reversalsToCarry(terms: Terms, history: StockHistory, past: Past): LaterReversal[] {
  const carried: LaterReversal[] = [];
  for (const reversal of past.laterReversals) {
    const isIt = ({ side, key }: PastCorrection['settles'][number]): boolean =>
      reversal.settles.some((own) => own.side === side && own.key === key);
    const spokenFor = [...past.corrections, ...carried].filter(
      ({ condition, settles }) => condition === reversal.condition && settles.some(isIt),
    );
    if (
      ALWAYS_APART.includes(reversal.cause) ||
      postedSince(terms, history, reversal).filter(isIt).length > spokenFor.length
    )
      carried.push(reversal);
  }
  return carried;
}
