import { sum } from '../records/collections.ts';
import type { Evidence, Finding, Line, Outcome } from '../records/result.ts';
import { unexplained } from './findings.ts';

// Condition L is never adjusted (E-024P 5f), so a difference there shows in every run until someone puts it right.
// It keeps one case and its first findings for as long as it lasts.

/** The latest case on a line in condition L, as a later run is posted. */
export interface LastingCase {
  status: string;
  remaining: number;
  /** On the case's latest line. */
  lastDifference: number;
  /** It was resolved by a correction that is dated after the new run's cutoff. */
  resolvedSince: boolean;
}

export const agrees = (outcome: Outcome): boolean => outcome === 'balanced' || outcome === 'infloat';

/** How much of a new run's difference the case already has, or undefined if that line is no part of the case. */
export function carriedBy(
  lasting: LastingCase,
  { outcome, adjustment }: Pick<Line, 'outcome' | 'adjustment'>,
): number | undefined {
  const { status, remaining, lastDifference, resolvedSince } = lasting;
  if (lastDifference === 0 || (outcome !== 'litigation' && !agrees(outcome))) return undefined;
  if (agrees(outcome)) return remaining;
  if (status === 'resolved') return resolvedSince && adjustment === lastDifference ? adjustment : undefined;
  return status !== 'closed' || adjustment === remaining ? remaining : undefined;
}

export interface KeptFinding extends Finding {
  /** The earlier run that found it. */
  since?: { runId: number; cutoff: string };
}

export const keptId = (runId: number, findingId: string): string => `run-${runId}-${findingId}`;

export function originOf(id: string): { runId: number; findingId: string } | undefined {
  const [, runId, findingId] = /^run-(\d{1,9})-(.+)$/.exec(id) ?? [];
  return findingId ? { runId: Number(runId), findingId } : undefined;
}

/** Whether a later run's finding is the other side posting, at last, the transaction that an earlier one was about. */
function mends(later: Finding, earlier: Finding): boolean {
  const isEarlier = ({ role, image }: Evidence): boolean => role === 'twin' && image === earlier.evidence[0]?.image;
  return later.quantity === -earlier.quantity && later.evidence.some(isEarlier);
}

/**
 * A later run sees no transaction for what was already there, and calls it unexplained. `kept` takes its place. What has
 * been mended since is left out, together with the finding that mends it.
 */
export function withKept<F extends Finding>(own: readonly F[], kept: readonly F[]): (F | Finding)[] {
  const rest = own.find(({ cause }) => cause === 'unexplained');
  if (!rest || kept.length === 0) return [...own];
  const shown = new Set([...kept, ...own.filter((finding) => finding !== rest)]);
  for (const earlier of kept) {
    const later = own.find((finding) => shown.has(finding) && mends(finding, earlier));
    if (later) for (const finding of [earlier, later]) shown.delete(finding);
  }
  return [...shown, ...unexplained(rest.quantity - sum(kept, ({ quantity }) => quantity))];
}
