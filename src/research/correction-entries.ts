import type { Piece } from '../adjustments/reversals.ts';
import { sum } from '../records/collections.ts';
import { fieldsOf } from '../records/owner-record.ts';
import type { Cause, Evidence, Outbound, Posting } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import type { PastCorrection } from './earlier.ts';

/** What a correction does to one run's adjustment. A late posting has two parts: this run's and the earlier one's. */
export interface CorrectionPart {
  /** Null for an adjustment that is known only from the owner's history. */
  runId: number | null;
  /** The signed quantity that is taken out of the adjustment. */
  quantity: number;
  /** The line's unmatched transactions that it resolves. No two standing corrections share one. */
  unmatched: number[];
  changes: Piece[];
}

/** A transaction that goes with a correction. The two lines of a DAC need the same one, and it is posted once. */
export interface Companion {
  id: string;
  record: Outbound;
  /** The key of its leg on this line. */
  key: string;
}

export interface Correction {
  runId: number;
  nsn: string;
  condition: string;
  findingId: string;
  cause: Cause;
  quantity: number;
  date: string;
  /** On a counter-entry, the correction that it undoes. */
  undoes: number | null;
  parts: CorrectionPart[];
  companion: Companion | null;
  settles: { side: Side; key: string }[];
  records: Outbound[];
  /** The transaction that a researcher named as the cause of an unexplained part. */
  named?: Evidence | null;
}

export interface LedgerEntry extends Correction {
  id: number;
}

/** The corrections that have not been undone. */
export function standing<Entry extends Pick<LedgerEntry, 'id' | 'undoes'>>(ledger: readonly Entry[]): Entry[] {
  const undone = new Set(ledger.map((entry) => entry.undoes));
  return ledger.filter((entry) => entry.undoes === null && !undone.has(entry.id));
}

export function partsOn(ledger: readonly Correction[], runId: number | null, condition: string): CorrectionPart[] {
  return ledger.flatMap((entry) => (entry.condition === condition ? entry.parts.filter((p) => p.runId === runId) : []));
}

/** What is left of a line's adjustment. */
export function remainder(adjustment: number, ledger: readonly Correction[], runId: number, condition: string): number {
  return adjustment - sum(partsOn(ledger, runId, condition), (part) => part.quantity);
}

/** The standing correction that has resolved any of these unmatched transactions. */
export function resolvedBy<Entry extends LedgerEntry>(
  ledger: readonly Entry[],
  line: { runId: number; condition: string },
  unmatched: readonly number[],
): Entry | undefined {
  const wanted = new Set(unmatched);
  return standing(ledger).find((entry) =>
    partsOn([entry], line.runId, line.condition).some((part) => part.unmatched.some((number) => wanted.has(number))),
  );
}

function postingOf({ dic, quantity = 0, reversal, image }: Outbound, date: string): Posting {
  const effect = (dic === 'D8B') === !reversal ? quantity : -quantity;
  return { side: 'owner', dic, documentNumber: fieldsOf({ image }).documentNumber, effect, date, image };
}

export function pastCorrection({ condition, date, settles, records }: Correction): PastCorrection {
  const postings = records.filter(({ dic }) => dic === 'D8B' || dic === 'D9B').map((record) => postingOf(record, date));
  return { condition, settles, postings };
}

/** One stock number's corrections as they stood on a day, for a run from before proof. */
export function pastCorrections(ledger: readonly LedgerEntry[], through: string): PastCorrection[] {
  const made = ledger.filter((entry) => entry.date <= through);
  const undone = new Set(made.map((entry) => entry.undoes));
  return made.map((entry) => pastCorrection(undone.has(entry.id) ? { ...entry, settles: [] } : entry));
}

/** The causes whose correction sends a reversal, and leaves it to someone else to post the transaction. */
const POSTED_BY_OTHERS: readonly Cause[] = ['already-posted', 'violated', 'missing-at-owner', 'missing-at-depot'];

/** Whether a correction keeps the books together only once someone else has posted the transaction that it is about. */
export const awaitsTransaction = ({
  cause,
  companion,
  undoes,
}: Pick<Correction, 'cause' | 'companion' | 'undoes'>): boolean =>
  undoes === null && companion === null && POSTED_BY_OTHERS.includes(cause);
