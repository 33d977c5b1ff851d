import { adjustmentRecords, lossRecords, REMARKS } from '../adjustments/records.ts';
import type { Comparison } from '../infloat/back-out.ts';
import { type ComparedLeg, isUndatedReceipt, toPosting } from '../infloat/legs.ts';
import { pushAll } from '../records/collections.ts';
import { isValidCondition } from '../records/model.ts';
import type { Unmatched } from '../records/result.ts';
import { unexplained } from '../research/findings.ts';
import { isHeldForProof, rollForwardOf } from './line-proof.ts';
import { classify, type OpenLine } from './open-lines.ts';
import { readLine } from './readings.ts';
import { REASONS } from './reasons.ts';
import type { StockWork } from './work.ts';

const OFF_LOADED = 'No posting date was given, so the day of off-loading stands in for it.';

export function toUnmatched(leg: ComparedLeg, { infloat }: Comparison): Unmatched {
  const unmatched = toPosting(leg) as Unmatched;
  unmatched.infloat = infloat.has(leg);
  if (isUndatedReceipt(leg)) unmatched.note = OFF_LOADED;
  return unmatched;
}

/** E-024P 2a, for a line whose balances differ or whose condition is invalid. */
export function reconcileAccountableLine(work: StockWork, open: OpenLine): void {
  const { books, listed } = work;
  const { line } = open;
  const { condition } = line;
  if (!isValidCondition(condition, books.terms.policy.validConditions)) {
    line.outcome = 'invalid-condition';
    line.errors.push('III-condition');
    line.adjustment = line.depotQuantity as number;
    line.findings = unexplained(line.adjustment);
    return;
  }

  const reading = readLine(books, line);
  const { comparison, rolled, adjustment, isAmbiguous } = reading;
  line.unmatched = comparison.unmatched.map((leg) => toUnmatched(leg, comparison));
  line.adjustment = adjustment;
  if (line.adjustment === 0) {
    line.outcome = 'infloat';
    if (reading.postedLater.length > 0) line.rollForward = rollForwardOf(rolled, 0);
    return;
  }

  // Were the record never applied, adjusting for it would part books that agree.
  if (
    line.adjustment === -(line.carried ?? 0) &&
    books.ledgerOf(condition).unapplied.some(({ outstanding }) => outstanding)
  ) {
    Object.assign(line, { adjustment: 0, reason: REASONS.outstanding });
    return;
  }

  line.findings = reading.findings;
  line.outcome = condition === 'L' ? 'litigation' : 'adjusted';
  if (line.outcome === 'adjusted')
    work.prove(line, { rolled, adjustment, isAmbiguous, unmatched: comparison.unmatched });
  if (isHeldForProof(line)) return;
  line.errors.push(classify(open, work.lines));
  if (line.outcome === 'litigation') return;

  if (line.adjustment > 0) {
    pushAll(listed, adjustmentRecords(books.terms, line, 'D8B', line.adjustment, REMARKS.gain));
    return;
  }
  const loss = -line.adjustment;
  const offset = Math.max(0, loss - books.onHand(condition, line.ownerQuantity));
  if (offset > 0) line.offset = offset;
  pushAll(listed, lossRecords(books.terms, line, books.onHandByPurpose(line), loss, offset));
}
