import { isCompared, type Leg } from '../infloat/legs.ts';
import type { Day } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import type { Cause } from '../records/result.ts';
import type { PastCorrection } from '../research/earlier.ts';
import { compareHistories } from './compare.ts';
import { type Ledger, type LineLedger, NOTHING_SENT, type SentBalances } from './past.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

// How releases up to 0.2.0 carried adjustments: by their dates alone. No new run comes here. It is kept, and must not
// change, so that their runs can still be verified and drilled into.

/** A correction with no transaction beside it, dated after the cutoff. */
export interface LaterReversal extends PastCorrection {
  cause: Cause;
  /** The cutoff of the run that it corrects. */
  cutoff: Day;
  records: Transaction[];
}

export interface DatedRecords {
  /** Earlier runs' D8A, D8B and D9B, each dated on its run's posting date. */
  adjustments: Transaction[];
  /** The corrections that are dated by the cutoff. */
  corrections: PastCorrection[];
  laterReversals: LaterReversal[];
}

/** With these, both sides held the transaction already, and the adjustment is what made the balances differ. */
const ALWAYS_APART: readonly Cause[] = ['correction-in-infloat', 'rekeyed-in-infloat'];

export const isSameRecord = (a: Transaction, b: Transaction): boolean =>
  a.documentNumber === b.documentNumber && a.dic === b.dic && a.quantity === b.quantity;

export class LedgerBeforeProof implements Ledger {
  constructor(
    private readonly terms: Terms,
    private readonly byStockNumber: ReadonlyMap<string, DatedRecords>,
  ) {}

  waiting(): string[] {
    return [];
  }

  conditionsOf({ nsn }: StockHistory): string[] {
    const past = this.byStockNumber.get(nsn);
    const all = past ? [...past.adjustments, ...past.corrections, ...past.laterReversals] : [];
    return [...new Set(all.map(({ condition }) => condition))];
  }

  consult(history: StockHistory, { condition }: SentBalances): LineLedger {
    const past = this.byStockNumber.get(history.nsn);
    if (!past) return NOTHING_SENT;
    const onLine = <T extends { condition: string }>(all: T[]): T[] =>
      all.filter((each) => each.condition === condition);
    const adjustments = onLine(past.adjustments);
    const reversals = this.reversalsToCarry(history, onLine(past.laterReversals), onLine(past.corrections));
    const late = [
      ...adjustments.filter(({ day }) => day > this.terms.cutoff),
      ...reversals.flatMap(({ records }) => records),
    ];
    const isLate = (leg: Leg): boolean =>
      leg.side === 'owner' && late.some((ours) => isSameRecord(ours, leg.transaction));
    return {
      ...NOTHING_SENT,
      carried: history.table.legsOf(late),
      carriedInHistory: late.length > 0 ? history.legs('after', condition).filter(isLate) : [],
      corrections: [...onLine(past.corrections), ...reversals],
      adjustments,
    };
  }

  /** Those whose missing transaction had been posted by the cutoff. Until then the adjustment stands in for it. */
  private reversalsToCarry(history: StockHistory, later: LaterReversal[], made: PastCorrection[]): LaterReversal[] {
    const carried: LaterReversal[] = [];
    for (const reversal of later) {
      const isIt = ({ side, key }: PastCorrection['settles'][number]): boolean =>
        reversal.settles.some((own) => own.side === side && own.key === key);
      const spokenFor = [...made, ...carried].filter(({ settles }) => settles.some(isIt));
      if (
        ALWAYS_APART.includes(reversal.cause) ||
        this.postedSince(history, reversal).filter(isIt).length > spokenFor.length
      )
        carried.push(reversal);
    }
    return carried;
  }

  /** What the side that lacked a transaction has posted since, unless this run backs it out. */
  private postedSince(history: StockHistory, { condition, cutoff }: LaterReversal): Leg[] {
    const { unmatched, infloat } = compareHistories(this.terms, history, condition);
    const before = history.legs('before', condition).filter((leg) => isCompared(leg) && leg.day > cutoff);
    return [...before, ...unmatched.filter((leg) => !infloat.has(leg))];
  }
}
