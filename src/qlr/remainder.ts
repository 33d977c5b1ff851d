import { type Cents, toCents, toDecimal } from '../records/money.ts';
import type { Line } from '../records/result.ts';
import { correctionOf, type HandFinding } from '../research/by-hand.ts';
import { type LedgerEntry, remainder } from '../research/correction-entries.ts';
import { isMandatory, isTested } from './research-lists.ts';
import type { Terms } from './terms.ts';

/** What corrections have left of a line's adjustment. */
export interface Remainder {
  remaining: number;
  remainingValue: string;
  /** Whether it must still be researched. */
  mandatory: boolean;
}

export const unitCostOf = ({ value, adjustment }: Line): Cents =>
  adjustment === 0 ? 0n : toCents(value) / BigInt(Math.abs(adjustment));

/** E-024P 5, step 3: what is left of an adjustment is tested again for mandatory research. */
export function remainderOf(run: { id: number; terms: Terms }, line: Line, ledger: readonly LedgerEntry[]): Remainder {
  const remaining = remainder(line.adjustment, ledger, run.id, line.condition);
  const cents = unitCostOf(line) * BigInt(Math.abs(remaining));
  const tested = run.terms.activity.accountable && isTested(line.outcome) && remaining !== 0;
  // Until a correction is made, the list stands: a line is on it too when another line of its stock number earned it.
  const listed = remaining === line.adjustment && line.reports.includes('F-024D-1');
  const isHeldForResearch = line.outcome === 'not-compared' && line.control !== undefined;
  const mandatory =
    listed || isHeldForResearch || (tested && isMandatory({ ...line, adjustment: remaining }, cents, run.terms.policy));
  return { remaining, remainingValue: toDecimal(cents), mandatory };
}

/** Nothing remains, and not merely because open findings of +30 and -30 cancel out: their transactions are still missing. */
export function isResolved(
  runId: number,
  line: Line,
  findings: readonly HandFinding[],
  ledger: readonly LedgerEntry[],
): boolean {
  const { condition } = line;
  const open = findings.filter((finding) => correctionOf(finding, ledger, { runId, condition }) === null);
  const cancelOut = open.some(({ quantity }) => quantity > 0) && open.some(({ quantity }) => quantity < 0);
  return remainder(line.adjustment, ledger, runId, condition) === 0 && !cancelOut;
}
