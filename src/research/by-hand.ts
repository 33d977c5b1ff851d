import { sum } from '../records/collections.ts';
import type { Cause, Finding } from '../records/result.ts';
import { type LedgerEntry, resolvedBy, standing } from './correction-entries.ts';
import { unexplained } from './findings.ts';

// What a researcher has found out is laid over a line's findings. The run's own stay as they were posted.

export interface HandFinding extends Finding {
  /** The pairing by hand that makes it. */
  pairingId?: number;
  /** The correction that named it as the cause of an unexplained part. */
  namedBy?: number;
}

/** The causes that rest on one record with no partner. Any other has evidence that a pairing would contradict. */
const LONE: readonly Cause[] = ['missing-at-owner', 'missing-at-depot', 'violated'];
export const isLone = ({ cause }: Finding): boolean => LONE.includes(cause);

export const overlaps = (a: Pick<Finding, 'unmatched'>, b: Pick<Finding, 'unmatched'>): boolean =>
  a.unmatched.some((number) => b.unmatched.includes(number));

interface Where {
  runId: number;
  condition: string;
}

/** The findings still add up to the adjustment. A pairing gives way if later history has explained one of its records. */
export function withHandWork(
  findings: readonly Finding[],
  pairings: readonly { id: number; finding: Finding }[],
  ledger: readonly LedgerEntry[],
  { runId, condition }: Where,
): HandFinding[] {
  const paired = pairings
    .filter(({ finding }) => findings.every((other) => isLone(other) || !overlaps(other, finding)))
    .map(({ id, finding }) => ({ ...finding, pairingId: id }));
  const named = standing(ledger).flatMap(({ id, named: record, cause, quantity, ...entry }) =>
    record && entry.runId === runId && entry.condition === condition
      ? { id: `named-${id}`, cause, quantity, unmatched: [], evidence: [record], namedBy: id }
      : [],
  );
  if (paired.length + named.length === 0) return [...findings];
  const kept = findings.filter((own) => own.cause !== 'unexplained' && !paired.some((other) => overlaps(own, other)));
  const explained = [...kept, ...paired, ...named];
  const quantityOf = ({ quantity }: Finding): number => quantity;
  const rest = sum(findings, quantityOf) - sum(explained, quantityOf);
  const before = findings.filter(({ cause, quantity }) => cause === 'unexplained' && quantity === rest);
  return [...explained, ...(before.length > 0 ? before : unexplained(rest))];
}

/** The standing correction that has resolved a finding. */
export function correctionOf(finding: HandFinding, ledger: readonly LedgerEntry[], where: Where): number | null {
  return finding.namedBy ?? resolvedBy(ledger, where, finding.unmatched)?.id ?? null;
}
