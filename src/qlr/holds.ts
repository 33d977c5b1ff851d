import type { Day } from '../records/dates.ts';
import type { RejectClues } from '../records/model.ts';
import { SET_INCOMPLETE } from '../records/model.ts';
import type { Warning } from '../records/result.ts';
import type { Terms } from './terms.ts';

/** A reject that has not been re-entered, with what its batch tells of where it could belong. */
export interface UnmendedReject extends RejectClues {
  dismissed: boolean;
  /** The activities and cutoffs of the batch's accepted records, or the cutoff that its sender named. */
  batchRics: readonly string[];
  batchCutoffs: readonly Day[];
  batchAsOf: Day;
}

/** The reasons of the holds that do not come from a reject that names the stock number. */
export const HOLD_REASONS = {
  'dzh-number-reused':
    'A later batch gives another DZH under the same consecutive number. Withdraw the wrong batch, and run again.',
  'balance-repeated':
    "Two parts of the owner's balances give this line under the same purpose. Send them as one file, and run again.",
  'balance-without-stock-number':
    "An owner's balance was rejected with no readable stock number, and may be this line's. Re-enter it, and run again.",
  [SET_INCOMPLETE]:
    "An X12 set of history lost segments, which may be this line's. Have it sent again, dismiss its reject, and run again.",
} as const;

export interface Hold extends Pick<UnmendedReject, 'stream' | 'condition' | 'dismissed'> {
  /** Absent for a reject that names the stock number. */
  doubt?: keyof typeof HOLD_REASONS;
}

export type NamedHold = Hold & { nsn: string | null; code?: string };

/** A run's holds, as its plan stores them. */
export interface PlannedHolds {
  holds: Record<string, Hold[]>;
  holdsOnAll?: Hold[];
}

/** A reject with no stock number holds lines here only if it is an owner's balance, or stands for lost history. `Arrivals` counts such a DZH. */
export function planHolds(found: readonly NamedHold[]): Required<PlannedHolds> {
  const planned: Required<PlannedHolds> = { holds: {}, holdsOnAll: [] };
  const add = (holds: Hold[], hold: Hold): void => {
    if (!holds.some((known) => JSON.stringify(known) === JSON.stringify(hold))) holds.push(hold);
  };
  for (const { nsn, stream, condition, dismissed, doubt, code } of found) {
    if (nsn !== null) {
      planned.holds[nsn] ??= [];
      add(planned.holds[nsn], { stream, condition, dismissed, ...(doubt && { doubt }) });
    } else if (stream === 'owner-balances') {
      add(planned.holdsOnAll, { stream, condition, dismissed, doubt: 'balance-without-stock-number' });
    } else if (code === SET_INCOMPLETE && stream !== 'dzh') {
      add(planned.holdsOnAll, { stream, condition: null, dismissed, doubt: SET_INCOMPLETE });
    }
  }
  return planned;
}

/** Gives each stock number's holds, for `holdOn` and `catalogHold`. */
export class Holds {
  private readonly byStockNumber: Map<string, Hold[]>;
  private readonly onAll: readonly Hold[];

  constructor({ holds, holdsOnAll = [] }: PlannedHolds) {
    this.byStockNumber = new Map(Object.entries(holds));
    this.onAll = holdsOnAll;
  }

  of(nsn: string): readonly Hold[] {
    return this.byStockNumber.get(nsn)?.concat(this.onAll) ?? this.onAll;
  }
}

const within = <T>(values: readonly T[], value: T): boolean => values.length === 0 || values.includes(value);
export const couldBeOf = (reject: UnmendedReject, ric: string): boolean =>
  within(reject.ric === null ? reject.batchRics : [reject.ric], ric);

/** Whether a rejected balance, of either side, could be of this activity and cutoff. */
export function couldBelongToCutoff(reject: UnmendedReject, ric: string, cutoff: Day): boolean {
  return couldBeOf(reject, ric) && within(reject.day === null ? reject.batchCutoffs : [reject.day], cutoff);
}

/** Whether a rejected transaction could be this activity's, and dated from the period's start through `lastDay`. */
function couldBeInPeriod(reject: UnmendedReject, terms: Terms, lastDay: Day): boolean {
  if (!couldBeOf(reject, terms.activity.ric)) return false;
  if (reject.day === null) return reject.batchAsOf + 1 >= terms.periodStart;
  return reject.day >= terms.periodStart && reject.day <= lastDay;
}

/** Whether a run could have counted the record, had it not been rejected. */
export function couldBelong(reject: UnmendedReject, terms: Terms): boolean {
  switch (reject.stream) {
    case 'items':
      return true;
    case 'dzh':
    case 'owner-balances':
      return couldBelongToCutoff(reject, terms.activity.ric, terms.cutoff);
    case 'depot-history':
      return couldBeInPeriod(reject, terms, terms.cutoff);
    // The owner's later history still counts towards what is on hand. A record of no known stream may be the owner's.
    case 'owner-history':
    case null:
      return couldBeInPeriod(reject, terms, terms.postingDate);
    case 'violations':
      return false;
  }
}

const REJECTED: Warning = {
  code: 'held-by-reject',
  message: 'A rejected record names this stock number. Re-enter or dismiss it, and run again.',
};

const BALANCE_REJECTED: Warning = {
  code: 'balance-rejected',
  message: 'The balance of this line was rejected and no other has arrived. Send the balance, and run again.',
};

/** Why an unequal line may not be compared, if anything holds it. */
export function holdOn(
  line: { condition: string; hasDzh: boolean; hasOwnerBalance: boolean },
  holds: readonly Hold[],
): Warning | undefined {
  const rejects = holds.filter((hold) => !hold.doubt);
  if (rejects.some((hold) => !hold.dismissed && hold.stream !== 'items')) return REJECTED;
  const lacksBalance = ({ stream, condition }: Hold): boolean => {
    if (stream === 'dzh') return !line.hasDzh && (condition === null || condition === line.condition);
    // The owner's balance is a sum over purposes, so the rows that were accepted may be only a part of it.
    return stream === 'owner-balances' && (condition === null ? !line.hasOwnerBalance : condition === line.condition);
  };
  if (rejects.some(lacksBalance)) return BALANCE_REJECTED;
  // Dismissing a row does not supply its balance. If it shows a condition, it may be that of a line that has none.
  const applies = ({ condition, dismissed }: Hold): boolean =>
    dismissed
      ? condition === line.condition && !line.hasOwnerBalance
      : (condition ?? line.condition) === line.condition;
  const code = holds.find((hold) => hold.doubt && applies(hold))?.doubt;
  return code && { code, message: HOLD_REASONS[code] };
}

/** An item whose catalog row was rejected is not an unknown stock number, and the depot is not told that it is. */
export function catalogHold(holds: readonly Hold[]): Warning | undefined {
  return holds.some((hold) => hold.stream === 'items' && !hold.dismissed) ? REJECTED : undefined;
}
