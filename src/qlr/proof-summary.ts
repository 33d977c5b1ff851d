import { type BreakCause, type LikelyCause, likelyCause, type SuspectFile } from '../proof/breaks.ts';
import { type Gap, gapsIn } from '../proof/gaps.ts';
import { toIso } from '../records/dates.ts';
import { toDecimal } from '../records/money.ts';
import type { Side } from '../records/sides.ts';
import { proofPolicyOf, provableSides } from './line-proof.ts';
import type { Plan } from './plan.ts';
import type { ProofTally } from './proof-tally.ts';
import type { Release } from './request.ts';
import type { Tally } from './tally.ts';
import type { Terms } from './terms.ts';

export interface SideProof {
  /** Of the lines that would be adjusted, those that had an opening. */
  tested: number;
  broken: number;
  unproven: number;
  /** In dollars: what the broken lines would be adjusted by. */
  value: string;
  likelyCause: { code: BreakCause; message: string } | null;
}

/** Whether a run's inputs are proven. */
export interface Proof {
  policy: ReturnType<typeof proofPolicyOf>;
  /** Null on a first run. */
  opening: { source: NonNullable<Terms['opening']>['source']; cutoff: string; runId: number | null } | null;
  owner: SideProof;
  /** Null at an activity that is not accountable. */
  depot: SideProof | null;
  held: number;
  heldValue: string;
  released: number;
  releasedValue: string;
  release: Release | null;
  /** Records sent earlier that the owner has not applied. */
  outstanding: number;
}

export function historyGaps(
  { previousCutoff, cutoff, activity }: Terms,
  tally: ProofTally,
  side: Side,
): ReturnType<typeof gapsIn> {
  return activity.accountable ? gapsIn(tally[side].days, { from: previousCutoff + 1, to: cutoff }) : [];
}

export const hasHistory = (tally: ProofTally, side: Side): boolean => Object.keys(tally[side].days).length > 0;

function causeOn(terms: Terms, tally: ProofTally, side: Side): LikelyCause | undefined {
  const whole = [{ from: terms.previousCutoff + 1, to: terms.cutoff }];
  const gaps = hasHistory(tally, side) ? historyGaps(terms, tally, side) : whole;
  const cause = likelyCause(tally[side], gaps, terms.previousCutoff);
  // Where a side is idle all month, one or two broken lines are no sign that a file is missing.
  return gaps === whole && tally[side].broken < 3 ? likelyCause(tally[side], [], terms.previousCutoff) : cause;
}

export const describeGaps = (gaps: readonly Gap[]): string =>
  gaps.map(({ from, to }) => (from === to ? toIso(from) : `${toIso(from)} to ${toIso(to)}`)).join(', ');

function describeCause({ cause, gaps, day = 0 }: LikelyCause, side: Side): string {
  if (cause === 'rows-absent') return `Rows are absent from the ${side}'s balances. Was the file cut short?`;
  if (cause === 'other-day') return `The ${side}'s balances seem to be those of ${toIso(day)}, not of this cutoff.`;
  if (cause === 'history-doubled') return `Some of the ${side}'s history seems to have been sent twice.`;
  return gaps.length > 0
    ? `The ${side}'s history for ${describeGaps(gaps)} seems to be missing.`
    : `Records seem to be missing from the ${side}'s history.`;
}

export function sideProofOf(terms: Terms, tally: ProofTally, side: Side): SideProof {
  const { tested, broken, unproven, cents } = tally[side];
  const cause = causeOn(terms, tally, side);
  const likely = cause ? { code: cause.cause, message: describeCause(cause, side) } : null;
  return { tested, broken, unproven, value: toDecimal(cents), likelyCause: likely };
}

/** Null for a run from before proof. */
export function proofOf({ terms, tally: { proof } }: { terms: Terms; tally: Tally }): Proof | null {
  if (!proof) return null;
  const { opening } = terms;
  return {
    policy: proofPolicyOf(terms),
    opening: opening ? { source: opening.source, cutoff: toIso(opening.cutoff), runId: opening.runId ?? null } : null,
    owner: sideProofOf(terms, proof, 'owner'),
    depot: terms.activity.accountable ? sideProofOf(terms, proof, 'depot') : null,
    held: proof.held,
    heldValue: toDecimal(proof.heldCents),
    released: proof.released,
    releasedValue: toDecimal(proof.releasedCents),
    release: terms.release ?? null,
    outstanding: proof.outstanding,
  };
}

/**
 * That a whole file is faulty shows only once every line has been tested. The run is then worked through once more
 * under the plan given here, to hold the lines that have no opening, or whose faulty records cancel out.
 */
export function secondPlan(plan: Plan, { proof }: Tally): Plan | undefined {
  if (!proof || plan.suspectFiles || proofPolicyOf(plan) !== 'hold' || !plan.activity.accountable) return undefined;
  const suspectFiles = provableSides(plan).flatMap((side): SuspectFile | [] => {
    const { cause, gaps = [], wholeFile } = causeOn(plan, proof, side) ?? {};
    return wholeFile && cause ? { side, cause, gaps } : [];
  });
  return suspectFiles.length > 0 ? { ...plan, suspectFiles } : undefined;
}
