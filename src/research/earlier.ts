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

interface ReversalDay {
  legs: Leg[];
  byEffect: Map<number, Leg[]>;
  day: Day;
  left: number;
}

type Test = (reversal: ReversalDay, share: number, day: Day) => boolean;
const sameDay: Test = (reversal, _share, day) => reversal.day === day;
const sameSize: Test = (reversal, share) => reversal.left === share || reversal.byEffect.has(share);

/** A day may hold any number of reversals; a finding shows no more than this. */
const MOST_EVIDENCE = 10;

/** A line's earlier gains and losses with code P, and the reversals that were made of them. */
export class EarlierAdjustments {
  /** The records of each adjustment, earliest adjustment first. */
  private readonly adjustments: Leg[][];
  /** Reversals that the ledger does not know, by day, with how much of them no finding has used yet. */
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
   * The reversals in the owner's history that went with these legs: one of the same day, or else of the same size.
   * `rekeyed` gives the shares of the records that the last run backed out although they were not in flight.
   */
  takeReversals(legs: readonly ComparedLeg[], previousCutoff: Day, rekeyed: () => number[]): Map<ComparedLeg, Leg[]> {
    const found = new Map<ComparedLeg, Leg[]>();
    if (legs.length === 0 || this.reversals.length === 0) return found;
    const handOut = (fits: Test, among = legs): void => {
      for (const leg of among) {
        const proof = found.has(leg) ? undefined : this.take(shareOf(leg), leg.day, fits);
        if (proof) found.set(leg, proof);
      }
    };
    const seenLastTime = legs.filter((leg) => leg.day <= previousCutoff);

    handOut((reversal, share, day) => sameDay(reversal, share, day) && reversal.byEffect.has(share));
    handOut(sameDay, seenLastTime);
    // What the last run adjusted only because of its window is reversed with no transaction (E-024P 5b(1)(c),
    // 5c(2)(b)). Such a reversal is spoken for, and proves nothing about a late posting of the same size or day.
    if (found.size < legs.length && this.anyBetween(previousCutoff, Number.POSITIVE_INFINITY)) {
      for (const share of [...seenLastTime.filter((leg) => found.has(leg)).map(shareOf), ...rekeyed()])
        this.take(share, previousCutoff, (reversal, size, day) => reversal.day > day && sameSize(reversal, size, day));
    }
    handOut(sameDay);
    handOut(sameSize);
    return found;
  }

  private take(share: number, day: Day, fits: Test): Leg[] | undefined {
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
