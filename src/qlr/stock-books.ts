import type { OnHand } from '../adjustments/records.ts';
import type { Comparison } from '../infloat/back-out.ts';
import { inOrder, type Leg } from '../infloat/legs.ts';
import type { Unapplied } from '../ledger/sent.ts';
import type { Opening } from '../proof/opening.ts';
import { sum } from '../records/collections.ts';
import type { OwnerBalance, Transaction } from '../records/model.ts';
import type { Line } from '../records/result.ts';
import { compareHistories } from './compare.ts';
import { isSameRecord } from './ledger-before-proof.ts';
import { type LineLedger, NOTHING_SENT, type Past, type SentBalances } from './past.ts';
import type { StockHistory } from './stock-history.ts';
import { predatesProof, type Terms } from './terms.ts';

/** One stock number's books at a cutoff: both histories, and what earlier runs found and sent. */
export class StockBooks {
  private ledgers: Map<string, LineLedger> | undefined;
  private redated: Map<string, Set<Leg>> | undefined;

  constructor(
    readonly terms: Terms,
    readonly history: StockHistory,
    private readonly past: Past,
    private readonly balances: readonly OwnerBalance[],
  ) {}

  /** The lines on which anything was sent. */
  get conditionsSent(): readonly string[] {
    return this.past.ledger.conditionsOf(this.history);
  }

  /** Looks a line up in the ledger. Until then `ledgerOf` knows nothing of it. */
  consultLedger(line: SentBalances, whole = false): LineLedger {
    const ledger = this.past.ledger.consult(this.history, line, whole);
    if (ledger === NOTHING_SENT) return ledger;
    this.ledgers ??= new Map();
    this.ledgers.set(line.condition, ledger);
    return ledger;
  }

  ledgerOf(condition: string): LineLedger {
    return this.ledgers?.get(condition) ?? NOTHING_SENT;
  }

  get unapplied(): Unapplied[] {
    return this.ledgers ? [...this.ledgers.values()].flatMap(({ unapplied }) => unapplied) : NOTHING_SENT.unapplied;
  }

  openingOf(condition: string): Opening {
    return this.past.openingOf(this.history.nsn, condition);
  }

  /** From now on these receipts count as posted after the cutoff. */
  redate(condition: string, receipts: readonly Leg[]): void {
    this.redated ??= new Map();
    this.redated.set(condition, new Set(receipts));
  }

  postedLater(condition: string): Leg[] {
    return [...(this.redated?.get(condition) ?? [])];
  }

  compare(condition: string, otherDeliveries?: 'apart'): Comparison {
    const { setAside, mended } = this.ledgerOf(condition);
    const postedLater = this.redated?.get(condition);
    return compareHistories(this.terms, this.history, condition, { setAside, mended, postedLater, otherDeliveries });
  }

  /** Whether the owner's balances give one purpose and quantity twice on this line. */
  hasRepeatedRow(condition: string): boolean {
    const rows = this.balances.filter((row) => row.condition === condition && row.purpose !== 'L' && row.quantity > 0);
    return new Set(rows.map(({ purpose, quantity }) => `${purpose}${quantity}`)).size < rows.length;
  }

  /** Whether the owner has posted anything since the previous cutoff that the depot should have posted too. */
  ownerWasActive(): boolean {
    const { history, terms } = this;
    const ledgers = [...(this.ledgers?.values() ?? [])];
    const settled = ledgers.flatMap(({ setAside }) => [...setAside]);
    const isSince = ({ side, day }: Leg): boolean =>
      side === 'owner' && day > terms.previousCutoff && day <= terms.cutoff;
    // A correction's transaction is one that the depot posted long ago, or never will.
    const corrected = new Set(settled.filter(isSince).map(({ transaction }) => transaction));
    return history.ownerPostings() > corrected.size;
  }

  /** Both sides' legs after the cutoff. */
  after(condition: string): Leg[] {
    return [...this.postedLater(condition), ...this.history.legs('after', condition)];
  }

  /** The owner's gains and losses through the cutoff, with any of ours that its history has not sent back. */
  gainsAndLosses(condition: string): Leg[] {
    const { adjustments, voided } = this.ledgerOf(condition);
    const held = this.history.gainsAndLosses(condition, this.terms.cutoff);
    const missing = adjustments.filter((ours) => !held.some((leg) => isSameRecord(leg.transaction, ours)));
    const all = missing.length ? [...held, ...this.history.table.legsOf(missing)].sort(inOrder) : held;
    return all.filter(({ transaction }) => !voided.includes(transaction.documentNumber));
  }

  /** The cutoff balance plus the owner's history through the posting date, never below 0. */
  onHand(condition: string, cutoffBalance: number): number {
    return Math.max(0, cutoffBalance + sum(this.movedSinceCutoff(condition), ({ effect }) => effect));
  }

  /** What is on hand under each purpose. Together the purposes hold at least what the line does. */
  onHandByPurpose(line: Pick<Line, 'condition' | 'purpose' | 'ownerQuantity'>): OnHand {
    const { condition } = line;
    if (predatesProof(this.terms)) return new Map([[line.purpose, this.onHand(condition, line.ownerQuantity)]]);
    const held = new Map<string, number>();
    const add = (purpose: string, quantity: number): void => {
      const named = purpose.trim() || line.purpose;
      held.set(named, (held.get(named) ?? 0) + quantity);
    };
    for (const balance of this.balances)
      if (balance.condition === condition && balance.purpose !== 'L') add(balance.purpose, balance.quantity);
    for (const { effect, transaction } of [...this.ledgerOf(condition).carried, ...this.movedSinceCutoff(condition)])
      add(transaction.purpose, effect);
    return new Map([...held].filter(([, quantity]) => quantity > 0));
  }

  /** What is carried is in the cutoff balance already, so its copies here are taken back out. */
  private movedSinceCutoff(condition: string): { effect: number; transaction: Transaction }[] {
    const counts = (leg: Leg): boolean => leg.side === 'owner' && leg.day <= this.terms.postingDate;
    const copies = this.ledgerOf(condition).carriedInHistory.filter(counts);
    return [
      ...this.after(condition).filter(counts),
      ...copies.map(({ effect, transaction }) => ({ effect: 0 - effect, transaction })),
    ];
  }
}
