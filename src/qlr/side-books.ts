import type { Opening } from '../proof/opening.ts';
import type { SideBooks } from '../proof/roll-forward.ts';
import type { Side } from '../records/sides.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

/** What one side's roll-forward on a line is worked from. Undefined where that side has no opening. */
export function sideBooksOf(
  { cutoff, policy: { infloatDays } }: Terms,
  history: StockHistory,
  condition: string,
  side: Side,
  { [side]: opening }: Opening,
  closing: number,
): SideBooks | undefined {
  if (!opening) return undefined;
  const legs = history.legsFrom(opening.day - infloatDays + 1, condition).filter((leg) => leg.side === side);
  return { opening, closing, cutoff, infloatDays, legs };
}
