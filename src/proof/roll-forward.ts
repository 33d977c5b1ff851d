import { isUndatedReceipt, type Leg } from '../infloat/legs.ts';
import { subsetsAddingTo, sum } from '../records/collections.ts';
import { type Day, toIso } from '../records/dates.ts';
import type { Finding, RollForward, SideRollForward } from '../records/result.ts';
import type { OpeningBalance } from './opening.ts';

/** One side's books on one line. */
export interface SideBooks {
  opening: OpeningBalance;
  closing: number;
  cutoff: Day;
  infloatDays: number;
  /** Its history from the start of the opening cutoff's window through this cutoff, earliest first. */
  legs: readonly Leg[];
}

export const movedSinceOpening = ({ opening, legs }: SideBooks): Leg[] => legs.filter((leg) => leg.day > opening.day);

/** The undated receipts that were off-loaded in the window of either cutoff, and so may have been posted after it. */
function mayBeLater({ opening, cutoff, infloatDays, legs }: SideBooks): Leg[] {
  const isShortlyBefore = (leg: Leg, day: Day): boolean => leg.day <= day && leg.day > day - infloatDays;
  return legs.filter(
    (leg) =>
      isUndatedReceipt(leg) && leg.effect !== 0 && (isShortlyBefore(leg, opening.day) || isShortlyBefore(leg, cutoff)),
  );
}

/** A receipt that was posted after the opening cutoff comes into the movement. One posted after this cutoff leaves it. */
const shiftOf = (leg: Leg, { opening }: SideBooks): number => (leg.day <= opening.day ? leg.effect : 0 - leg.effect);

const unaccountedIn = (books: SideBooks): number =>
  books.closing - books.opening.quantity - sum(movedSinceOpening(books), (leg) => leg.effect);

/**
 * How far the balance has moved beyond the history: with the receipts that the opening run dated after its cutoff, then
 * as the history is dated, then with each undated receipt moved.
 */
export function unaccountedAmounts(books: SideBooks): number[] {
  const amount = unaccountedIn(books);
  const shifts = mayBeLater(books).map((leg) => shiftOf(leg, books));
  return [...new Set([books.opening.postedLater ?? 0, 0, ...shifts, sum(shifts, (shift) => shift)])].map(
    (shift) => amount - shift,
  );
}

export interface Rolled {
  figures: SideRollForward;
  /** The receipts that were evidently posted after this cutoff. */
  postedLater: Leg[];
  /** Every choice of those that fits the balances as well, `postedLater` first. */
  datings(): Leg[][];
}

/**
 * Opening + history = closing. With an opening of 100, an issue of 30 and a closing balance of 63, the break is -7.
 * `notShown` is what the owner applied of our records beyond what its history shows.
 */
export function rollForward(books: SideBooks, notShown: number): Rolled {
  const { opening, closing } = books;
  const gap = unaccountedIn(books) - notShown;
  // Latest first: of equal receipts, the last to be off-loaded is the likeliest to have missed the cutoff.
  const choices = (): Leg[][] => subsetsAddingTo(mayBeLater(books).reverse(), (leg) => shiftOf(leg, books), gap);
  const ofThisCutoff = (legs: Leg[]): Leg[] => legs.filter((leg) => leg.day > opening.day);
  const [moved = []] = gap === 0 ? [] : choices();
  const redated = moved.length > 0 ? gap : 0;
  const history = closing - opening.quantity - notShown - gap;
  return {
    figures: {
      since: toIso(opening.day),
      opening: opening.quantity,
      history,
      notShown,
      redated,
      break: gap - redated,
      closing,
    },
    postedLater: ofThisCutoff(moved),
    datings: () => [moved, ...choices().slice(1)].map(ofThisCutoff),
  };
}

export const isBroken = ({ owner, depot }: RollForward): boolean => Boolean(owner?.break || depot?.break);

/**
 * Says where the unexplained part of an adjustment comes from. If the depot's balance fell by 7 with no record, and
 * the adjustment has -10 unexplained, then -7 is the depot's break and -3 was there at the opening.
 */
export function withSplit(findings: Finding[], breaks: { owner: number; depot: number }): Finding[] {
  if (breaks.owner === 0 && breaks.depot === 0) return findings;
  const [ownerBreak, depotBreak] = [0 - breaks.owner, breaks.depot];
  return findings.map((finding) =>
    finding.cause === 'unexplained'
      ? { ...finding, split: { ownerBreak, depotBreak, atOpening: finding.quantity - ownerBreak - depotBreak } }
      : finding,
  );
}
