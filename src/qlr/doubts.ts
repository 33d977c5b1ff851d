import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Item, Transaction } from '../records/model.ts';
import type { Warning } from '../records/result.ts';
import { REASONS } from './reasons.ts';
import type { StockBooks } from './stock-books.ts';
import { predatesProof } from './terms.ts';
import type { StockWork } from './work.ts';

// Quantities that cannot be added up: those in another unit, and those that two batches give differently.

const UNIT = LAYOUTS.transaction.unit;

/** A blank unit is taken to be the catalog's. */
export const isOtherUnit = ({ image }: Transaction, { unit }: Item): boolean =>
  !image.startsWith(unit, UNIT[0] - 1) && readField(image, UNIT) !== '';

/** Whether the owner's balance, or something carried into it, is in another unit than the catalog's. */
export function isInOtherUnit({ stock, books }: StockWork, item: Item, condition: string): boolean {
  for (const { condition: own, purpose, quantity, unit } of stock.balances)
    if (unit !== '' && unit !== item.unit && own === condition && purpose !== 'L' && quantity > 0) return true;
  const { carried } = books.ledgerOf(condition);
  return (
    carried.length > 0 &&
    !predatesProof(books.terms) &&
    carried.some(({ transaction }) => isOtherUnit(transaction, item))
  );
}

/** What is wrong with the transactions that bear on an unequal line, if anything. */
export function doubtAboutHistory({ terms, history }: StockBooks, item: Item, condition: string): Warning | undefined {
  if (predatesProof(terms)) return undefined;
  // Where the depot is not accountable, histories are not compared, and count only towards what is on hand.
  const stretch = terms.activity.accountable ? 'period' : 'after';
  if (history.legs(stretch, condition).some((leg) => leg.effect !== 0 && isOtherUnit(leg.transaction, item)))
    return REASONS.otherUnit;
  return history.hasConflict(stretch, condition) ? REASONS.conflictingHistory : undefined;
}
