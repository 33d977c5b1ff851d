import { mergeByKey } from '../chunks/merge.ts';
import { ownDayOf } from '../infloat/legs.ts';
import { groupBy } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Activity, Transaction } from '../records/model.ts';
import type { InventoryWarning } from './doubts.ts';
import { coversCondition, type HeldCount, type Inventory } from './model.ts';

/** A count that is sent again adds nothing. Two alike in one batch may be two bins, so both stay. */
function withoutResent(counts: readonly HeldCount[]): HeldCount[] {
  if (counts.length <= 1) return [...counts];
  const batches = [...groupBy(counts, ({ batch }) => batch).values()];
  return mergeByKey(
    batches.map((records) => ({ append: records[0]?.append ?? false, records })),
    ({ condition, quantity, unit, cutoff }) => `${condition} ${quantity} ${unit} ${cutoff}`,
  );
}

/**
 * 207601a, d: those of a stock number's counts that are for this inventory. Only the Air Force's may give another
 * cutoff, and then only where it has sent none with ours. `counts` are in the order of their batches.
 */
export function countsFor(
  inventory: Inventory,
  { operator }: Activity,
  counts: readonly HeldCount[],
  warn: (warning: InventoryWarning) => void,
): HeldCount[] {
  const { cutoff, openedOn } = inventory;
  const isExact = (count: HeldCount): boolean => count.cutoff === cutoff;
  const taken = counts.filter((count) => {
    // An earlier inventory's.
    if (!isExact(count) && count.cutoff <= openedOn) return false;
    const standsIn = (): boolean =>
      operator === 'air-force' && !counts.some((other) => other.condition === count.condition && isExact(other));
    if (!isExact(count) && !standsIn()) warn('count-for-other-cutoff');
    else if (!coversCondition(inventory, count.condition)) warn('count-in-other-condition');
    else return true;
    return false;
  });
  return withoutResent(taken);
}

/**
 * 207601d: whether the line's date of last activity keeps an Air Force count from standing for our cutoff. That date is
 * as it was when the count could first be processed: on its arrival, or at our cutoff if that came later.
 */
export function hasMovedSince(count: HeldCount, cutoff: Day, history: readonly Transaction[]): boolean {
  if (count.cutoff === cutoff) return false;
  const processedOn = Math.max(count.receivedOn, count.cutoff, cutoff);
  const from = count.cutoff > cutoff ? cutoff + 1 : count.cutoff;
  const isOnLine = (t: Transaction): boolean => [t.condition, t.newCondition].includes(count.condition);
  return history.some((t) => isOnLine(t) && t.quantity !== 0 && t.day >= from && ownDayOf(t) <= processedOn);
}
