import { adjustmentRecords, lossRecords, REMARKS } from '../adjustments/records.ts';
import type { Comparison } from '../infloat/back-out.ts';
import { type ComparedLeg, isUndatedReceipt, toPosting } from '../infloat/legs.ts';
import { isValidCondition } from '../records/model.ts';
import type { Line, Unmatched } from '../records/result.ts';
import { findCauses, type Research, unexplained } from '../research/findings.ts';
import { differenceOf } from './compare.ts';
import { isHeldForProof, rollForwardOf, rollLineForward } from './line-proof.ts';
import { classify, type OpenLine } from './lines.ts';
import type { StockBooks } from './stock-books.ts';
import { predatesProof } from './terms.ts';
import type { StockWork } from './work.ts';

export function researchOf(books: StockBooks, line: Line, comparison: Comparison): Research {
  const { terms, history } = books;
  const { condition, adjustment } = line;
  return {
    adjustment,
    comparison,
    periodStart: terms.periodStart,
    previousCutoff: terms.previousCutoff,
    before: (like) => (like ? history.earlierLike(like, condition) : history.legs('before', condition)),
    after: books.after(condition),
    seeksRekeyedAfter: !predatesProof(terms),
    gainsAndLosses: () => books.gainsAndLosses(condition),
    violations: history.legs('violations', condition),
    corrections: books.ledgerOf(condition).corrections,
  };
}

const OFF_LOADED = 'No posting date was given, so the day of off-loading stands in for it.';

export function toUnmatched(leg: ComparedLeg, { infloat }: Comparison): Unmatched {
  const unmatched = toPosting(leg) as Unmatched;
  unmatched.infloat = infloat.has(leg);
  if (isUndatedReceipt(leg)) unmatched.note = OFF_LOADED;
  return unmatched;
}

/** E-024P 2a(4): gives a line the adjustment that is left once what is in flight is backed out. */
function backOut(books: StockBooks, line: Line): Comparison {
  const comparison = books.compare(line.condition);
  line.unmatched = comparison.unmatched.map((leg) => toUnmatched(leg, comparison));
  line.adjustment = differenceOf(line.ownerQuantity, line.depotQuantity as number, comparison);
  return comparison;
}

/** E-024P 2a, for a line whose balances differ or whose condition is invalid. */
export function reconcileAccountableLine(work: StockWork, open: OpenLine): void {
  const { books, listed } = work;
  const { line } = open;
  const { condition } = line;
  if (!isValidCondition(condition)) {
    line.outcome = 'invalid-condition';
    line.errors.push('III-condition');
    line.adjustment = line.depotQuantity as number;
    line.findings = unexplained(line.adjustment);
    return;
  }

  let comparison = backOut(books, line);
  const rolled = line.adjustment !== 0 && condition !== 'L' ? rollLineForward(books, line) : {};
  if (books.postedLater(condition).length > 0) {
    comparison = backOut(books, line);
    if (line.adjustment === 0) line.rollForward = rollForwardOf(rolled, 0);
  }
  if (line.adjustment === 0) {
    line.outcome = 'infloat';
    return;
  }

  line.findings = findCauses(researchOf(books, line, comparison));
  line.outcome = condition === 'L' ? 'litigation' : 'adjusted';
  if (line.outcome === 'adjusted') work.prove(line, rolled, line.adjustment, comparison);
  if (isHeldForProof(line)) return;
  line.errors.push(classify(open, work.lines));
  if (line.outcome === 'litigation') return;

  if (line.adjustment > 0) {
    listed.push(...adjustmentRecords(books.terms, line, 'D8B', line.adjustment, REMARKS.gain));
    return;
  }
  const loss = -line.adjustment;
  const offset = Math.max(0, loss - books.onHand(condition, line.ownerQuantity));
  if (offset > 0) line.offset = offset;
  listed.push(...lossRecords(books.terms, line, books.onHandByPurpose(line), loss, offset));
}
