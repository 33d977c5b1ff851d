import { createHash } from 'node:crypto';
import { compareText } from '../records/collections.ts';
import { type Cents, toCents } from '../records/money.ts';
import type { Control, Line, LineList, Outcome } from '../records/result.ts';
import type { Policy } from './policy.ts';
import type { Terms } from './terms.ts';

export const isTested = (outcome: Outcome): boolean =>
  outcome === 'adjusted' || outcome === 'litigation' || outcome === 'invalid-condition';

const among = (codes: string, code: string): boolean => code !== '' && codes.includes(code);

export function controlOf(securityCode: string, { mandatoryResearch: criteria }: Policy): Control {
  if (among(criteria.classifiedCodes, securityCode)) return 'classified';
  if (among(criteria.sensitiveCodes, securityCode)) return 'sensitive';
  return among(criteria.pilferableCodes, securityCode) ? 'pilferable' : 'none';
}

export type Measured = Pick<Line, 'condition' | 'adjustment' | 'ownerQuantity' | 'control'>;

/** The sign of variance minus threshold, in whole numbers. With a balance of 0, any threshold is passed. */
function compareVariance({ adjustment, ownerQuantity }: Measured, percent: number): number {
  if (ownerQuantity <= 0) return 1;
  const difference =
    BigInt(Math.abs(adjustment)) * 1_000_000n - BigInt(Math.round(percent * 10_000)) * BigInt(ownerQuantity);
  return Math.sign(Number(difference));
}

/** Whether an adjustment, or what remains of one, must be researched (F-024D part 1). */
export function isMandatory(line: Measured, value: Cents, { mandatoryResearch: criteria }: Policy): boolean {
  return (
    line.condition === 'L' ||
    value > toCents(criteria.value) ||
    (value > toCents(criteria.valueWithVariance) && compareVariance(line, criteria.variancePercent) > 0) ||
    line.control === 'classified' ||
    line.control === 'sensitive' ||
    (line.control === 'pilferable' && value > toCents(criteria.pilferableValue))
  );
}

function meetsVarianceRule(line: Line, securityCode: string, policy: Policy): boolean {
  return policy.varianceRules.some(
    ({ securityCodes, leastValue, leastVariancePercent }) =>
      (securityCodes === null ? securityCode !== '' && securityCode !== 'U' : among(securityCodes, securityCode)) &&
      toCents(line.value) >= toCents(leastValue) &&
      compareVariance(line, leastVariancePercent) >= 0,
  );
}

/**
 * E-024P 1b: when one line earns a list, all the stock number's tested lines are on it.
 * Returns the lines that may be drawn for the sample.
 */
export function assignLists(tested: readonly Line[], securityCode: string, policy: Policy): Line[] {
  for (const line of tested) line.control = controlOf(securityCode, policy);
  const optional = tested.filter((line) => !isMandatory(line, toCents(line.value), policy));
  const lists: LineList[] = [optional.length < tested.length ? 'F-024D-1' : 'F-024F'];
  if (tested.some((line) => meetsVarianceRule(line, securityCode, policy))) lists.push('F-024G');
  for (const line of tested) line.reports = [...lists];
  return optional.filter((line) => line.outcome === 'adjusted');
}

/** A held line is on no list. If its difference would be on F-024D part 1, its `control` says that it needs a case. */
export function markHeldForResearch(line: Line, securityCode: string, policy: Policy): void {
  const control = controlOf(securityCode, policy);
  const measured = { ...line, adjustment: line.rollForward?.difference ?? 0, control };
  if (isMandatory(measured, toCents(line.value), policy)) line.control = control;
}

/** A line that may be drawn, as its stock number followed by its condition. */
export const candidateOf = (line: Line): string => line.nsn + line.condition;

/** The stock numbers on F-024D part 2. A line's lot depends on the line and the run alone, not on who worked on it. */
export function drawSample(terms: Terms, candidates: readonly string[]): Set<string> {
  const size = Math.ceil((candidates.length * Math.round(terms.policy.samplePercent * 10_000)) / 1_000_000);
  if (size === 0) return new Set();
  const lotOf = (line: string): string =>
    createHash('sha256').update(`${terms.activity.ric} ${terms.cutoff} ${line}`).digest('hex');
  const drawn = candidates.map((line) => ({ line, lot: lotOf(line) })).sort((a, b) => compareText(a.lot, b.lot));
  return new Set(drawn.slice(0, size).map(({ line }) => line.slice(0, -1)));
}

/** A tested line's lists once its stock number is drawn. */
export function sampled(reports: readonly LineList[]): LineList[] {
  return [...new Set<LineList>([...reports, 'F-024D-2'])].filter((list) => list !== 'F-024F').sort();
}
