import type { Leg } from '../infloat/legs.ts';
import type { Day } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';

/** What can put a record that changes the owner's balance into the ledger. An undo is a correction. */
export const SENT_BY = ['run', 'correction', 'void', 'watch', 'inventory'] as const;

/** The depot's transaction that a watch found missing at the owner, and that was sent in its place. */
export interface Original {
  day: Day;
  /** How many records just like the one sent the owner already had, or had been sent. */
  alike: number;
}

/** A record that was sent to the owner and changes its balance. */
export interface SentRecord {
  id: number;
  /** The feed entry that it went out in. An entry's records on one line are applied together. */
  entry: number;
  source: (typeof SENT_BY)[number];
  correctionId: number | null;
  /** Dated as its request named, or else on the day on which it really was posted. */
  transaction: Transaction;
  /**
   * It cannot be in this day's balance. The day is the last cutoff that had been reconciled when it was sent, or a later
   * one by which a watch had shown the owner to lack it, or the cutoff of its inventory.
   */
  sentAfter: Day;
  /** From this day on the owner could be expected to have it. */
  dueOn: Day;
  /** The last day on which a monitor sent it again, having found that the owner lacked it. */
  sentAgainOn: Day | null;
  /** A monitor has said that the owner will not apply it. */
  calledOff: boolean;
  /** Only on what a watch sent. */
  original?: Original | null;
}

/** A sent record as it bears on one line. */
export interface SentLeg {
  record: SentRecord;
  leg: Leg;
  /** Its copy in the owner's history. */
  shown: Leg | undefined;
}

/** A record that was not in the owner's balance at a run's cutoff. The next run takes up from there. */
export interface Unapplied {
  recordId: number;
  nsn: string;
  condition: string;
  /** It was due by then, and the evidence shows that the owner had not applied it. */
  outstanding: boolean;
}

export const sentOn = (day: Day, image: string): Transaction =>
  decodeTransaction(image.padEnd(ROW_WIDTH, '\0'), 0, 'owner', day);

/** Whether a record is under a document number of our own. Otherwise it is a transaction that the owner lacked. */
export const isAdjustment = ({ source, transaction: { dic } }: SentRecord): boolean =>
  source === 'correction' ? dic === 'D8B' || dic === 'D9B' : source !== 'watch';

/** Whether a record is one that a comparison of two quantities made, and no later step. */
export const isFirstHand = ({ source }: SentRecord): boolean => source === 'run' || source === 'inventory';
