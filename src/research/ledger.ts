import { documentOf } from '../adjustments/records.ts';
import type { Piece } from '../adjustments/reversals.ts';
import type { Leg } from '../infloat/legs.ts';
import { groupBy, sum } from '../records/collections.ts';
import type { Side } from '../records/model.ts';
import type { Cause, Outbound, Posting } from '../records/result.ts';
import type { PastCorrection } from './earlier.ts';

/** What a correction does to one run's adjustment. A late posting has two parts: this run's and the earlier one's. */
export interface CorrectionPart {
  /** Null for an adjustment that is known only from the owner's history. */
  runId: number | null;
  /** Signed; it is taken out of the adjustment. */
  quantity: number;
  /** The line's unmatched transactions that it resolves. No two standing corrections share one. */
  unmatched: number[];
  changes: Piece[];
}

/** A transaction that goes with a correction. The two lines of a DAC need the same one, and it is posted once. */
export interface Companion {
  id: string;
  record: Outbound;
  /** What it matches on, on this line. */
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

/**
 * The legs less those that the ledger itself has sent since `cutoff`. They are no sign that someone else has posted a
 * missing transaction: the correction may have been undone, or made for another copy of the record.
 */
export function withoutOwnPostings(legs: readonly Leg[], ledger: readonly Correction[], cutoff: string): Leg[] {
  const sent = groupBy(
    ledger.flatMap((entry) => (entry.date > cutoff ? entry.records : [])),
    ({ image, quantity = 0, reversal }) => `${documentOf(image)} ${reversal ? -quantity : quantity}`,
  );
  return legs.filter(
    ({ side, transaction: t }) => side === 'depot' || !sent.get(`${t.documentNumber} ${t.quantity}`)?.pop(),
  );
}

function postingOf({ dic, quantity = 0, reversal, image }: Outbound, date: string): Posting {
  const effect = (dic === 'D8B') === !reversal ? quantity : -quantity;
  return { side: 'owner', dic, documentNumber: documentOf(image), effect, date, image };
}

export function pastCorrection({ condition, date, settles, records }: Correction): PastCorrection {
  const postings = records.filter(({ dic }) => dic === 'D8B' || dic === 'D9B').map((record) => postingOf(record, date));
  return { condition, settles, postings };
}

/** One stock number's ledger as it stood on a day, for a later run's findings. */
export function pastCorrections(ledger: readonly LedgerEntry[], through: string): PastCorrection[] {
  const made = ledger.filter((entry) => entry.date <= through);
  const undone = new Set(made.map((entry) => entry.undoes));
  return made.map((entry) => pastCorrection(undone.has(entry.id) ? { ...entry, settles: [] } : entry));
}

/** Whether a correction changes the owner's balance: a transaction or a second reversal beside it would make it a wash. */
export function goesAlone({ cause, records, companion }: Pick<Correction, 'cause' | 'records' | 'companion'>): boolean {
  return (
    cause !== 'late-posting' && records.length > 0 && !records.some(({ image }) => image === companion?.record.image)
  );
}
