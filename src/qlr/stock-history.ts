import type { History } from '../blocks/history.ts';
import { inOrder, isCompared, type Leg, type TransactionTable } from '../infloat/legs.ts';
import { sum } from '../records/collections.ts';
import { type Day, LAST_DAY } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import type { PastCorrection } from '../research/earlier.ts';
import { type LaterReversal, reversalsToCarry } from './later-reversals.ts';
import type { Terms } from './terms.ts';

/** What earlier posted runs of the activity did to one stock number. */
export interface Past {
  /** Their D8A, D8B and D9B, each dated on its run's posting date. */
  adjustments: Transaction[];
  /** Those made by the cutoff: a later one is not in the balances. */
  corrections: PastCorrection[];
  laterReversals: LaterReversal[];
}

export interface Pasts extends Pick<Histories, 'lastPosting'> {
  byStockNumber: ReadonlyMap<string, Past>;
}

export interface Histories {
  owner: History;
  depot: History;
  violations: History;
  past(nsn: string): Past | undefined;
  /** Nothing in `past` is dated later. */
  lastPosting: Day;
}

type Span = 'before' | 'period' | 'after' | 'violations';

const isSameRecord = (a: Transaction, b: Transaction): boolean =>
  a.documentNumber === b.documentNumber && a.dic === b.dic && a.quantity === b.quantity;

/** One stock number's histories. Each span is decoded only if a rule asks for it. */
export class StockHistory {
  private readonly spans: Partial<Record<Span, Leg[]>> = {};
  private reversals: LaterReversal[] | undefined;

  constructor(
    private readonly nsn: string,
    private readonly histories: Histories,
    private readonly terms: Terms,
    private readonly table: TransactionTable,
  ) {}

  /** Both sides' legs on one line, earliest first. */
  legs(span: Span, condition: string): Leg[] {
    return this.all(span).filter((leg) => leg.condition === condition);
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

  /** Whether the owner has a compared transaction dated after the previous cutoff. */
  ownerWasActive(): boolean {
    const { previousCutoff, cutoff } = this.terms;
    return this.table.legsOf(this.histories.owner.of(this.nsn, previousCutoff + 1, cutoff)).some(isCompared);
  }

  /** Earlier runs' adjustments, and reversals of them, that were posted too late to be in the cutoff balance. */
  carried(): Leg[] {
    if (this.histories.lastPosting <= this.terms.cutoff) return [];
    const late = this.past?.adjustments.filter((adjustment) => adjustment.day > this.terms.cutoff);
    return late ? this.table.legsOf([...late, ...this.carriedReversals().flatMap(({ records }) => records)]) : [];
  }

  /** The cutoff balance plus the owner's history through the posting date, never below 0. */
  onHand(condition: string, cutoffBalance: number): number {
    const carried = this.carried();
    const counts = (leg: Leg): boolean =>
      leg.side === 'owner' &&
      leg.day <= this.terms.postingDate &&
      !carried.some(({ transaction }) => isSameRecord(transaction, leg.transaction));
    return Math.max(0, cutoffBalance + sum(this.legs('after', condition).filter(counts), (leg) => leg.effect));
  }

  conditionsAfterCutoff(): string[] {
    return [...new Set(this.all('after').map((leg) => leg.condition))];
  }

  /** The owner's gains and losses through the cutoff, with any of ours that its history has not sent back. */
  gainsAndLosses(condition: string): Leg[] {
    const posted = this.histories.owner.gainsAndLosses(this.nsn, this.terms.lookbackStart, this.terms.cutoff);
    const held = this.table.legsOf(posted).filter((leg) => leg.condition === condition);
    const missing = (this.past?.adjustments ?? []).filter(
      (ours) => ours.condition === condition && !held.some((leg) => isSameRecord(leg.transaction, ours)),
    );
    return missing.length ? [...held, ...this.table.legsOf(missing)].sort(inOrder) : held;
  }

  corrections(condition: string): PastCorrection[] {
    return [...(this.past?.corrections ?? []), ...this.carriedReversals()].filter((c) => c.condition === condition);
  }

  private carriedReversals(): LaterReversal[] {
    const { past } = this;
    this.reversals ??= past ? reversalsToCarry(this.terms, this, past) : [];
    return this.reversals;
  }

  private get past(): Past | undefined {
    return this.histories.past(this.nsn);
  }

  private all(span: Span): Leg[] {
    this.spans[span] ??= this.table.legsOf(this.read(span));
    return this.spans[span];
  }

  private read(span: Span): Transaction[] {
    const { lookbackStart, periodStart, cutoff } = this.terms;
    const { owner, depot, violations } = this.histories;
    const both = (from: Day, to: Day): Transaction[] =>
      owner.of(this.nsn, from, to).concat(depot.of(this.nsn, from, to));
    if (span === 'before') return both(lookbackStart, periodStart - 1);
    if (span === 'period') return both(periodStart, cutoff);
    return span === 'after' ? both(cutoff + 1, LAST_DAY) : violations.of(this.nsn, lookbackStart, LAST_DAY);
  }
}
