import type { Day } from '../records/dates.ts';
import type { RejectClues } from '../records/model.ts';
import type { Warning } from '../records/result.ts';
import type { Terms } from './terms.ts';

/** A reject that has not been re-entered, with what its batch tells of where it could belong. */
export interface LooseReject extends RejectClues {
  dismissed: boolean;
  /** The activities and cutoffs of the batch's accepted records, or the cutoff that its sender named. */
  batchRics: readonly string[];
  batchCutoffs: readonly Day[];
  batchAsOf: Day;
}

export type Hold = Pick<LooseReject, 'stream' | 'condition' | 'dismissed'>;

const within = <T>(values: readonly T[], value: T): boolean => values.length === 0 || values.includes(value);
const couldBeOf = (reject: LooseReject, ric: string): boolean =>
  within(reject.ric === null ? reject.batchRics : [reject.ric], ric);

/** For a rejected balance, of either side. */
export function couldBelongToCutoff(reject: LooseReject, ric: string, cutoff: Day): boolean {
  return couldBeOf(reject, ric) && within(reject.day === null ? reject.batchCutoffs : [reject.day], cutoff);
}

export function couldBelong(reject: LooseReject, terms: Terms): boolean {
  const { stream, day } = reject;
  if (stream === 'items') return true;
  if (stream === 'dzh' || stream === 'owner-balances')
    return couldBelongToCutoff(reject, terms.activity.ric, terms.cutoff);
  if (stream === 'violations' || !couldBeOf(reject, terms.activity.ric)) return false;
  if (day === null) return reject.batchAsOf + 1 >= terms.periodStart;
  // The owner's later history still counts towards what is on hand; the depot's does not.
  return day >= terms.periodStart && day <= (stream === 'depot-history' ? terms.cutoff : terms.postingDate);
}

const REJECTED: Warning = {
  code: 'held-by-reject',
  message: 'A rejected record names this stock number. Re-enter or dismiss it, and run again.',
};

const BALANCE_REJECTED: Warning = {
  code: 'balance-rejected',
  message: 'The balance of this line was rejected and no other has arrived. Send the balance, and run again.',
};

/** Why an unequal line may not be compared, if a reject holds it. */
export function holdOn(
  line: { condition: string; hasDzh: boolean; hasOwnerBalance: boolean },
  holds: readonly Hold[],
): Warning | undefined {
  if (holds.some((hold) => !hold.dismissed && hold.stream !== 'items')) return REJECTED;
  const lacksBalance = ({ stream, condition }: Hold): boolean => {
    if (stream === 'dzh') return !line.hasDzh && (condition === null || condition === line.condition);
    // The owner's balance is a sum over purposes, so the rows that were accepted may be only a part of it.
    return stream === 'owner-balances' && (condition === null ? !line.hasOwnerBalance : condition === line.condition);
  };
  return holds.some(lacksBalance) ? BALANCE_REJECTED : undefined;
}

/** An item whose catalog row was rejected is not an unknown stock number, and the depot is not told that it is. */
export function catalogHold(holds: readonly Hold[]): Warning | undefined {
  return holds.some((hold) => hold.stream === 'items' && !hold.dismissed) ? REJECTED : undefined;
}
