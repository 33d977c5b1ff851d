import { shareOf } from '../infloat/back-out.ts';
import type { ComparedLeg, Leg } from '../infloat/legs.ts';
import { groupBy, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Posting } from '../records/result.ts';
import type { Side } from '../records/sides.ts';

/** An entry in the ledger, as a later run needs to know it. */
export interface PastCorrection {
  condition: string;
  /** The transactions that it accounts for, should they show as unmatched. */
  settles: { side: Side; key: string }[];
  /** Its reversals and further adjustments. */
  postings: Posting[];
}

const isAccountingAdjustment = ({ transaction: t }: Leg): boolean =>
  t.side === 'owner' && (t.dic === 'D8B' || t.dic === 'D9B') && t.managementCode === 'P' && t.quantity !== 0;

/** All records of one run's adjustment share the address and date of their document numbers. */
const runOf = (leg: Leg): string => leg.transaction.documentNumber.slice(0, 10);

/** The reversals of one sign that the owner posted on one day. */
interface ReversalDay {
  legs: Leg[];
  byEffect: Map<number, Leg[]>;
  day: Day;
  /** How much of their effect no finding has used yet. */
  left: number;
}

/** Whether a day's reversals could have gone with a transaction of this share and day. */
type Fit = (reversals: ReversalDay, share: number, day: Day) => boolean;

const sameDay: Fit = (reversals, _share, day) => reversals.day === day;
const sameSize: Fit = (reversals, share) => reversals.left === share || reversals.byEffect.has(share);
const sameDayAndSize: Fit = (reversals, share, day) => reversals.day === day && reversals.byEffect.has(share);
const laterAndSameSize: Fit = (reversals, share, day) => reversals.day > day && sameSize(reversals, share, day);

/** A day may hold any number of reversals; a finding shows no more than this. */
const MOST_EVIDENCE = 10;

/** A line's earlier gains and losses with code P, and the reversals that were made of them. */
export class EarlierAdjustments {
  /** The records of each adjustment, earliest adjustment first. */
  private readonly adjustments: Leg[][];
  /** The reversals that the ledger does not know. */
  private readonly reversals: ReversalDay[];
  private readonly settled = new Map<string, PastCorrection[]>();

  /** `legs` are the line's gains and losses up to the cutoff; only reversals from `periodStart` on can bear on this run. */
  constructor(legs: readonly Leg[], corrections: readonly PastCorrection[], periodStart: Day) {
    const inLedger = new Set(corrections.flatMap((c) => c.postings).map((posting) => posting.image));
    const own = legs.filter((leg) => isAccountingAdjustment(leg) && !inLedger.has(leg.transaction.image));
    const posted = own.filter((leg) => leg.transaction.quantity > 0);
    // What follows on a later day under a run's date is a further adjustment (E-024P 2c(2)): it serves as a reversal.
    this.adjustments = [...groupBy(posted, runOf).values()].map((run) => run.filter((leg) => leg.day === run[0]?.day));
    const ofRuns = new Set(this.adjustments.flat());
    const reversed = own.filter((leg) => !ofRuns.has(leg) && leg.day >= periodStart);
    this.reversals = [...groupBy(reversed, (leg) => `${leg.day} ${leg.effect > 0}`).values()].map((group) => ({
      legs: group.slice(0, MOST_EVIDENCE),
      byEffect: groupBy(group, (leg) => leg.effect),
      day: (group[0] as Leg).day,
      left: sum(group, (leg) => leg.effect),
    }));
    for (const correction of corrections) {
      for (const { side, key } of correction.settles) {
        const known = this.settled.get(`${side} ${key}`);
        if (known) known.push(correction);
        else this.settled.set(`${side} ${key}`, [correction]);
      }
    }
  }

  anyBetween(from: Day, to: Day): boolean {
    return this.adjustments.some(([first]) => first && first.day >= from && first.day <= to);
  }

  /** The ledger's correction that went with this leg. Each is used once. */
  takeCorrection(leg: ComparedLeg): PastCorrection | undefined {
    return this.settled.get(`${leg.side} ${leg.key}`)?.pop();
  }

  /** The reversal that was made on the day of a correction in the window belongs to that correction. */
  setAsideReversalOf(leg: ComparedLeg): void {
    this.take(shareOf(leg), leg.day, sameDay);
  }

  /**
   * Finds the reversal in the owner's history that went with each late transaction. Nothing in a reversal names its
   * transaction, so the surest signs go first. A receipt of 50 that the owner posted late, on the 20th, takes a
   * reversal of 50 on the 20th if there is one; else 50 of that day's reversals; else a reversal of 50 on another day.
   * `rekeyedShares` gives the shares of the records that the last run backed out although they were not in flight.
   */
  takeReversals(
    late: readonly ComparedLeg[],
    previousCutoff: Day,
    rekeyedShares: () => number[],
  ): Map<ComparedLeg, Leg[]> {
    const found = new Map<ComparedLeg, Leg[]>();
    if (late.length === 0 || this.reversals.length === 0) return found;
    const pairUp = (legs: readonly ComparedLeg[], fits: Fit): void => {
      for (const leg of legs) {
        const reversal = found.has(leg) ? undefined : this.take(shareOf(leg), leg.day, fits);
        if (reversal) found.set(leg, reversal);
      }
    };

    // 1. The same day and the same size.
    pairUp(late, sameDayAndSize);

    // 2. The same day, for the transactions in the last run's window.
    const inLastWindow = late.filter((leg) => leg.day <= previousCutoff);
    pairUp(inLastWindow, sameDay);

    // 3. The last run backed those out wrongly, and so adjusted for them. That adjustment is reversed later, with no
    //    transaction (E-024P 5b(1)(c), 5c(2)(b)). Such reversals are put aside, so that step 4 cannot use them.
    const lastRunAdjusted = this.anyBetween(previousCutoff, Number.POSITIVE_INFINITY);
    if (lastRunAdjusted && found.size < late.length) {
      const wronglyBackedOut = [...inLastWindow.filter((leg) => found.has(leg)).map(shareOf), ...rekeyedShares()];
      for (const share of wronglyBackedOut) this.take(share, previousCutoff, laterAndSameSize);
    }

    // 4. The same day, and failing that the same size.
    pairUp(late, sameDay);
    pairUp(late, sameSize);
    return found;
  }

  /** Uses up `share` of the first day's reversals that fit and have that much left, with the same sign. */
  private take(share: number, day: Day, fits: Fit): Leg[] | undefined {
    const reversal = this.reversals.find((candidate) => candidate.left / share >= 1 && fits(candidate, share, day));
    if (!reversal) return undefined;
    reversal.left -= share;
    return reversal.byEffect.get(share)?.slice(0, 1) ?? reversal.legs;
  }

  /** The adjustment that a twin caused while it stood alone: the first after it, best of all one of just its size. */
  causedBy(twin: ComparedLeg): Leg[] {
    const later = this.adjustments.filter(([first]) => first && first.day >= twin.day);
    const share = shareOf(twin);
    const gained = (records: Leg[]): number => sum(records, (leg) => leg.effect);
    const lost = (records: Leg[]): number => sum(records, (leg) => Math.min(leg.effect, 0));
    return later.find((records) => gained(records) === share || lost(records) === share) ?? later[0] ?? [];
  }
}
