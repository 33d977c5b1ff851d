import { adjustmentRecords, lossRecords, REMARKS } from '../adjustments/records.ts';
import { backOutInfloat, type Comparison } from '../infloat/back-out.ts';
import { type ComparedLeg, isCompared, isReceipt, toPosting } from '../infloat/legs.ts';
import { isValidCondition } from '../records/model.ts';
import type { Line, Unmatched } from '../records/result.ts';
import { findCauses, type Research, unexplained } from '../research/findings.ts';
import { classify, type Listed, type OpenLine } from './lines.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

export function compareHistories(terms: Terms, history: StockHistory, condition: string): Comparison {
  const compared = (span: 'before' | 'period'): ComparedLeg[] => history.legs(span, condition).filter(isCompared);
  const earlier = terms.policy.matchEarlierPeriods ? () => compared('before') : undefined;
  return backOutInfloat(compared('period'), terms.windowStart, earlier);
}

export function researchOf(terms: Terms, history: StockHistory, line: Line, comparison: Comparison): Research {
  const { condition, adjustment } = line;
  return {
    adjustment,
    comparison,
    periodStart: terms.periodStart,
    previousCutoff: terms.previousCutoff,
    before: (like) => (like ? history.earlierLike(like, condition) : history.legs('before', condition)),
    after: history.legs('after', condition),
    gainsAndLosses: () => history.gainsAndLosses(condition),
    violations: history.legs('violations', condition),
    corrections: history.corrections(condition),
  };
}

const OFF_LOADED = 'No posting date was given, so the day of off-loading stands in for it.';

export function toUnmatched(leg: ComparedLeg, { infloat }: Comparison): Unmatched {
  const { dic, postingDateGiven } = leg.transaction;
  const unmatched = toPosting(leg) as Unmatched;
  unmatched.infloat = infloat.has(leg);
  if (isReceipt(dic) && !postingDateGiven) unmatched.note = OFF_LOADED;
  return unmatched;
}

/** E-024P 2a, for a line whose balances differ or whose condition is invalid. */
export function reconcileAccountableLine(
  terms: Terms,
  history: StockHistory,
  open: OpenLine,
  lines: readonly OpenLine[],
  listed: Listed[],
): void {
  const { line } = open;
  const depotQuantity = line.depotQuantity as number;
  if (!isValidCondition(line.condition)) {
    line.outcome = 'invalid-condition';
    line.errors.push('III-condition');
    line.adjustment = depotQuantity;
    line.findings = unexplained(depotQuantity);
    return;
  }

  const comparison = compareHistories(terms, history, line.condition);
  const { backedOut } = comparison;
  line.unmatched = comparison.unmatched.map((leg) => toUnmatched(leg, comparison));
  line.adjustment = depotQuantity - backedOut.depot - (line.ownerQuantity - backedOut.owner);
  if (line.adjustment === 0) {
    line.outcome = 'infloat';
    return;
  }

  line.errors.push(classify(open, lines));
  line.findings = findCauses(researchOf(terms, history, line, comparison));
  line.outcome = line.condition === 'L' ? 'litigation' : 'adjusted';
  if (line.outcome === 'litigation') return;

  if (line.adjustment > 0) {
    listed.push(...adjustmentRecords(terms, line, 'D8B', line.adjustment, REMARKS.gain));
    return;
  }
  const loss = -line.adjustment;
  const offset = Math.max(0, loss - history.onHand(line.condition, line.ownerQuantity));
  if (offset > 0) line.offset = offset;
  listed.push(...lossRecords(terms, line, loss, offset));
}
