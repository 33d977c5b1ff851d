import type { AdjustmentTerms } from '../adjustments/records.ts';
import type { Piece } from '../adjustments/reversals.ts';
import type { Finding, Line } from '../records/result.ts';
import type { LedgerEntry } from './correction-entries.ts';

/** One run's adjustment of a line, as it was posted. */
export interface Adjustment {
  runId: number | null;
  pieces: Piece[];
  /** Absent when the adjustment is known only from the owner's history. */
  line?: Line;
}

/** All that is needed to resolve one finding. */
export interface Resolution {
  /** With the day of the correction as its posting date. */
  terms: AdjustmentTerms;
  runId: number;
  line: Line;
  pieces: Piece[];
  finding: Finding;
  /** All of the line's findings, with the history now held. */
  findings: readonly Finding[];
  /** The adjustment that a late posting names. */
  earlier: Adjustment | undefined;
  /** Every entry for this stock number at this activity. */
  ledger: readonly LedgerEntry[];
  /** Reversals in the owner's history that the ledger did not make. */
  outsideReversals: Piece[];
  reverseOwnerTransaction: boolean;
  nextDocumentNumber(): string;
}
