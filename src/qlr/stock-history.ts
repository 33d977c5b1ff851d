import type { History } from '../chunks/history.ts';
import { isCompared, type Leg, type TransactionTable } from '../infloat/legs.ts';
import { type Day, LAST_DAY } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import { SIDES } from '../records/sides.ts';
import type { Terms } from './terms.ts';

export interface Histories {
  owner: History;
  depot: History;
  violations: History;
}

const FEW_LEGS = 100;

type Stretch = 'before' | 'period' | 'after' | 'violations';

/** One stock number's histories. Each span is decoded only if a rule asks for it. */
export class StockHistory {
  private readonly stretches: Partial<Record<Stretch, Leg[]>> = {};

  constructor(
    readonly nsn: string,
    private readonly histories: Histories,
    private readonly terms: Terms,
    readonly table: TransactionTable,
  ) {}

  /** Both sides' legs on one line, earliest first. */
  legs(stretch: Stretch, condition: string): Leg[] {
    return this.all(stretch).filter((leg) => leg.condition === condition);
  }

  /** Both sides' legs on one line from `day`, which is inside the look-back, through the cutoff. */
  legsFrom(day: Day, condition: string): Leg[] {
    const before = day < this.terms.periodStart ? this.legs('before', condition) : [];
    return [...before, ...this.legs('period', condition)].filter((leg) => leg.day >= day);
  }

  /** Both sides' legs on one line, from the start of the look-back to the last record held. */
  everyLeg(condition: string): Leg[] {
    return [...this.legsFrom(0, condition), ...this.legs('after', condition)];
  }

  /** The legs before the period that may share a document number with one of these. The rest are not decoded. */
  earlierLike(legs: readonly Leg[], condition: string): Leg[] {
    const { lookbackStart, periodStart } = this.terms;
    const like = legs.map((leg) => leg.transaction);
    const read = (history: History): Transaction[] => history.like(like, lookbackStart, periodStart - 1);
    return this.table
      .legsOf([...read(this.histories.owner), ...read(this.histories.depot)])
      .filter((leg) => leg.condition === condition);
  }

  /** How many compared transactions the owner has that are dated after the previous cutoff. */
  ownerPostings(): number {
    const { previousCutoff, cutoff } = this.terms;
    const legs = this.table.legsOf(this.histories.owner.of(this.nsn, previousCutoff + 1, cutoff));
    return new Set(legs.filter(isCompared).map(({ transaction }) => transaction)).size;
  }

  /** Whether two batches give different quantities for a transaction on this line. */
  hasConflict(stretch: 'period' | 'after', condition: string): boolean {
    const { periodStart, cutoff, postingDate } = this.terms;
    const [from, to] = stretch === 'period' ? [periodStart, cutoff] : [cutoff + 1, postingDate];
    // Both records of a conflict count, so the line has two legs of one side, day and document. Few lines do.
    const legs = this.legs(stretch, condition);
    const isTwice = (leg: Leg, at: number): boolean => {
      for (let other = at + 1; legs[other]?.day === leg.day; other++)
        if (
          legs[other]?.side === leg.side &&
          legs[other]?.transaction.documentNumber === leg.transaction.documentNumber
        )
          return true;
      return false;
    };
    if (legs.length <= FEW_LEGS && !legs.some(isTwice)) return false;
    const isOnLine = (t: Transaction): boolean => t.condition === condition || t.newCondition === condition;
    return SIDES.some((side) => this.histories[side].conflicts(this.nsn, from, to).some(isOnLine));
  }

  conditionsIn(stretch: Stretch): string[] {
    return [...new Set(this.all(stretch).map((leg) => leg.condition))];
  }

  /** The owner's gains and losses (D8_, D9_) from the start of the look-back. The rest are not decoded. */
  gainsAndLosses(condition: string, through: Day): Leg[] {
    const posted = this.histories.owner.gainsAndLosses(this.nsn, this.terms.lookbackStart, through);
    return this.table.legsOf(posted).filter((leg) => leg.condition === condition);
  }

  private all(stretch: Stretch): Leg[] {
    this.stretches[stretch] ??= this.table.legsOf(this.read(stretch));
    return this.stretches[stretch];
  }

  private read(stretch: Stretch): Transaction[] {
    const { lookbackStart, periodStart, cutoff } = this.terms;
    const { owner, depot, violations } = this.histories;
    const both = (from: Day, to: Day): Transaction[] =>
      owner.of(this.nsn, from, to).concat(depot.of(this.nsn, from, to));
    if (stretch === 'before') return both(lookbackStart, periodStart - 1);
    if (stretch === 'period') return both(periodStart, cutoff);
    return stretch === 'after' ? both(cutoff + 1, LAST_DAY) : violations.of(this.nsn, lookbackStart, LAST_DAY);
  }
}
