import type { SignCounts } from '../proof/breaks.ts';
import type { DayCounts } from '../proof/gaps.ts';
import { increment } from '../records/collections.ts';
import { toCents } from '../records/money.ts';
import { SIDES, type Side } from '../records/sides.ts';
import { isHeldForProof, type LineProof } from './line-proof.ts';
import type { StockResult } from './stock-result.ts';

/** What the lines that would be adjusted say about one side's files. */
export interface SideTally extends SignCounts {
  /** They had no opening, or policy tests none. */
  unproven: number;
  /** What the broken lines would be adjusted by. */
  cents: bigint;
  /** Unproven lines that a lost record of this side could account for. */
  lacking: number;
  /** Unproven lines with an unmatched transaction that this side has twice. */
  repeating: number;
  /** Its compared records on each day since the previous cutoff. Busy days are not counted in full. */
  days: DayCounts;
}

export interface ProofTally extends Record<Side, SideTally> {
  held: number;
  heldCents: bigint;
  /** Held with no break of their own, because a whole file is faulty. */
  suspected: number;
  released: number;
  releasedCents: bigint;
  undatedReceipts: number;
  repeatedRows: number;
  /** Adjusted lines of items that cost nothing. */
  costless: number;
  /** Records that the owner has not applied. */
  outstanding: number;
}

export function emptyProofTally(): ProofTally {
  const side = (): SideTally => ({
    ...{ tested: 0, unproven: 0, broken: 0, cents: 0n, lacking: 0, repeating: 0 },
    ...{ causes: {}, balanceDays: {}, days: {} },
  });
  const holds = { held: 0, heldCents: 0n, suspected: 0, released: 0, releasedCents: 0n };
  const counts = { ...holds, undatedReceipts: 0, repeatedRows: 0, costless: 0, outstanding: 0 };
  return { owner: side(), depot: side(), ...counts };
}

function tallySide(tally: SideTally, side: Side, { line, signs, repeats }: LineProof): void {
  if (!line.rollForward?.[side]) {
    tally.unproven++;
    if (line.findings.some(({ cause }) => cause === 'unexplained' || cause === `missing-at-${side}`)) tally.lacking++;
    if (repeats.includes(side)) tally.repeating++;
    return;
  }
  tally.tested++;
  if (!signs[side]) return;
  tally.broken++;
  tally.cents += toCents(line.value);
  for (const cause of signs[side].causes) increment(tally.causes, cause);
  for (const day of signs[side].balanceDays) increment(tally.balanceDays, day);
}

export function tallyProofs(tally: ProofTally, { item, proofs, unapplied }: StockResult): void {
  for (const proof of proofs) {
    const { line, signs } = proof;
    for (const side of SIDES) tallySide(tally[side], side, proof);
    if (proof.undatedReceipts) tally.undatedReceipts++;
    if (proof.repeatedRows) tally.repeatedRows++;
    if (line.rollForward?.released) {
      tally.released++;
      tally.releasedCents += toCents(line.value);
    }
    if (isHeldForProof(line)) {
      tally.held++;
      tally.heldCents += toCents(line.value);
      if (!signs.owner && !signs.depot) tally.suspected++;
    } else if (item?.acquisitionCostCents === 0) tally.costless++;
  }
  // A DAC is on two lines, and is one record.
  if (unapplied.length > 0)
    tally.outstanding += new Set(unapplied.flatMap(({ outstanding, recordId }) => (outstanding ? recordId : []))).size;
}
