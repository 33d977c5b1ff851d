import type { Comparison } from '../infloat/back-out.ts';
import type { Leg } from '../infloat/legs.ts';
import type { Finding, Line } from '../records/result.ts';
import { findCauses } from '../research/findings.ts';
import type { Research } from '../research/worksheet.ts';
import { differenceOf, isMispaired } from './compare.ts';
import { postedLaterIn, type RolledSides, rollLineForward } from './line-proof.ts';
import type { StockBooks } from './stock-books.ts';
import { predatesProof } from './terms.ts';

// Equal receipts can leave more than one way to read a line's histories. The plain reading gives way to one that leaves
// nothing unexplained, if it leaves something itself or would change the books more.

export interface Reading {
  /** The undated receipts that it takes to have been posted after the cutoff. */
  postedLater: Leg[];
  comparison: Comparison;
  adjustment: number;
  findings: Finding[];
}

export function researchOf(
  books: StockBooks,
  { condition, adjustment }: Pick<Line, 'condition' | 'adjustment'>,
  comparison: Comparison,
): Research {
  const { terms, history } = books;
  const { mended, corrections } = books.ledgerOf(condition);
  const unmended = (legs: Leg[]): Leg[] => (mended.size > 0 ? legs.filter((leg) => !mended.has(leg)) : legs);
  return {
    adjustment,
    comparison,
    periodStart: terms.periodStart,
    previousCutoff: terms.previousCutoff,
    before: (like) =>
      like && mended.size === 0 ? history.earlierLike(like, condition) : unmended(history.legs('before', condition)),
    after: unmended(books.after(condition)),
    infloatDays: predatesProof(terms) ? undefined : terms.policy.infloatDays,
    gainsAndLosses: () => books.gainsAndLosses(condition),
    violations: history.legs('violations', condition),
    corrections,
  };
}

function read(books: StockBooks, line: Line, postedLater: Leg[], compare: () => Comparison): Reading {
  const { condition } = line;
  books.redate(condition, postedLater);
  const comparison = compare();
  const adjustment = differenceOf(line.ownerQuantity, line.depotQuantity as number, comparison);
  const findings = adjustment === 0 ? [] : findCauses(researchOf(books, { condition, adjustment }, comparison));
  return { postedLater, comparison, adjustment, findings };
}

const explainsAll = ({ findings }: Reading): boolean => findings.every(({ cause }) => cause !== 'unexplained');

/** Of each side's ways to date its receipts, no more than this are tried. */
const MOST_CHOICES = 4;

function otherDatings({ owner, depot }: RolledSides): Leg[][] {
  const [owners, depots] = [owner, depot].map((side) => side?.datings().slice(0, MOST_CHOICES) ?? [[]]) as [
    Leg[][],
    Leg[][],
  ];
  return owners.flatMap((ours) => depots.map((theirs) => [...ours, ...theirs])).slice(1);
}

export interface LineReading extends Reading {
  /** Empty where the line needs no proof. */
  rolled: RolledSides;
  /** The balances allow its undated receipts to be dated in another way, which would give another adjustment. */
  isAmbiguous: boolean;
}

/** E-024P 2a(4), for an accountable activity's line whose balances differ. It leaves `line` as it is. */
export function readLine(books: StockBooks, line: Line): LineReading {
  const { condition } = line;
  const plain = books.compare(condition);
  if (differenceOf(line.ownerQuantity, line.depotQuantity as number, plain) === 0)
    return { postedLater: [], comparison: plain, adjustment: 0, findings: [], rolled: {}, isAmbiguous: false };

  const rolled = condition === 'L' ? {} : rollLineForward(books, line);
  const postedLater = postedLaterIn(rolled);
  const first = read(books, line, postedLater, () => (postedLater.length > 0 ? books.compare(condition) : plain));
  if (predatesProof(books.terms)) return Object.assign(first, { rolled, isAmbiguous: false });

  const isExplained = explainsAll(first);
  const datings = isExplained ? [] : otherDatings(rolled);
  const redated = datings.map((dating) => read(books, line, dating, () => books.compare(condition)));
  const apart = first.comparison.pairs.some((pair) => isMispaired(books.terms, books.history, pair))
    ? [read(books, line, postedLater, () => books.compare(condition, 'apart'))]
    : [];
  const best = [...redated, ...apart].find(
    (other) => explainsAll(other) && (!isExplained || Math.abs(other.adjustment) < Math.abs(first.adjustment)),
  );
  books.redate(condition, (best ?? first).postedLater);
  const isAmbiguous = !best && redated.some(({ adjustment }) => adjustment !== first.adjustment);
  return Object.assign(best ?? first, { rolled, isAmbiguous });
}
