import type { Leg } from '../infloat/legs.ts';
import type { Unapplied } from '../ledger/sent.ts';
import type { Opening } from '../proof/opening.ts';
import type { Transaction } from '../records/model.ts';
import type { PastCorrection } from '../research/earlier.ts';
import { NO_LEGS } from './compare.ts';
import { type Mended, NOTHING_MENDED } from './mended.ts';
import type { StockHistory } from './stock-history.ts';

/** What the ledger says of one line at this cutoff. */
export interface LineLedger {
  /** What was sent, or reversed by hand, and is not yet in the owner's balance. */
  carried: { effect: number; transaction: Transaction }[];
  /** The copies of those in the owner's history after the cutoff, which must not be counted again. */
  carriedInHistory: Leg[];
  /** The transactions that corrections account for. They are never backed out, and pair with no other delivery. */
  setAside: ReadonlySet<Leg>;
  /** What a watch sent, and the depot's transactions that it stands for. */
  mended: Mended;
  /** The corrections that are in the owner's balance, or carried into it. */
  corrections: PastCorrection[];
  /** Earlier runs' adjustments, whether or not the owner's history shows them. */
  adjustments: Transaction[];
  /** The document numbers of voided runs, which explain nothing. */
  voided: string[];
  /** What the owner applied of our records since the opening, beyond what its history shows. */
  notShown(): number;
  unapplied: Unapplied[];
}

export const NOTHING_SENT: LineLedger = {
  carried: [],
  carriedInHistory: [],
  setAside: NO_LEGS,
  mended: NOTHING_MENDED,
  corrections: [],
  adjustments: [],
  voided: [],
  notShown: () => 0,
  unapplied: [],
};

/** A line as the two sides sent it, before anything is carried. */
export interface SentBalances {
  condition: string;
  owner: number;
  depot: number | null;
}

export interface Ledger {
  /** The stock numbers with a record that the owner may still have to apply. They are looked at even with no balance. */
  waiting(): string[];
  /** The lines of a stock number on which anything was sent. */
  conditionsOf(history: StockHistory): readonly string[];
  /** Without `whole`, a line that agrees and has nothing waiting is not looked into. */
  consult(history: StockHistory, line: SentBalances, whole: boolean): LineLedger;
}

/** What earlier runs of the activity found and sent. */
export interface Past {
  ledger: Ledger;
  /** May throw, for the caller to read the opening and try again; see `Openings`. */
  openingOf(nsn: string, condition: string): Opening;
}
