import { COMPLETE } from '../qlr/inventories.ts';
import type { InventoryPolicy } from '../qlr/policy.ts';
import { compareText, sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Transaction } from '../records/model.ts';

/** Why an item is on the schedule: it is counted every quarter, it is counted every year, or by its priority. */
export const SCHEDULE_GROUNDS = ['quarterly', 'yearly', 'priority'] as const;

/** An item that a depot holds. */
export interface Stocked {
  nsn: string;
  name: string;
  unit: string;
  securityCode: string;
  /** The day of its last complete inventory, if one is known. */
  lastCounted: Day | null;
  /** What is on hand, at acquisition cost. */
  dollars: number;
  /** These two are of the last year: the owner's transactions, and the lines on which runs found an error. */
  transactions: number;
  errors: number;
}

export interface Scheduled extends Stocked {
  ground: (typeof SCHEDULE_GROUNDS)[number];
  /** From 0 to 100. */
  priority: number;
}

export const YEAR = 365;
/** 207105c: every class is counted at least once in three years. */
const LONGEST_WAIT = 3 * YEAR;

/** 207601h: only a complete inventory moves the date of last inventory. */
export const isOfCompleteInventory = ({ dic, image }: Transaction): boolean =>
  /^D[89]/.test(dic) && readField(image, LAYOUTS.transaction.inventoryType) === COMPLETE;

/**
 * 207103g gives the factors but no formula, so this one is ours. Each factor runs from 0 to 1, which it reaches at three
 * years, a million dollars, a thousand transactions and three errors. The priority is their weighted mean.
 */
export function priorityOf(stocked: Stocked, day: Day, weights: InventoryPolicy['priority']): number {
  const { lastCounted, dollars, transactions, errors } = stocked;
  const factors: [weight: number, factor: number][] = [
    [weights.months, lastCounted === null ? 1 : (day - lastCounted) / LONGEST_WAIT],
    [weights.value, Math.log10(1 + dollars) / 6],
    [weights.traffic, Math.log10(1 + transactions) / 3],
    [weights.errors, errors / 3],
  ];
  const weighted = sum(factors, ([weight, factor]) => weight * Math.min(1, Math.max(0, factor)));
  return Math.round((1000 * weighted) / (sum(factors, ([weight]) => weight) || 1)) / 10;
}

/** 207103g(1). A pilferable item is due in the quarter in which its year runs out. */
function groundOf({ securityCode, lastCounted }: Stocked, quarterEnd: Day): Scheduled['ground'] {
  if (securityCode === 'Q' || securityCode === 'R') return 'quarterly';
  return securityCode === 'J' && (lastCounted === null || lastCounted + YEAR <= quarterEnd) ? 'yearly' : 'priority';
}

/** The items that must be counted, and `room` more, each by falling priority. */
export function drawSchedule(
  stocked: readonly Stocked[],
  { day, quarterEnd, room }: { day: Day; quarterEnd: Day; room: number | undefined },
  policy: InventoryPolicy,
  isUnderInventory: (nsn: string) => boolean,
): Scheduled[] {
  const ranked = stocked
    .map((each) => ({ ...each, ground: groundOf(each, quarterEnd), priority: priorityOf(each, day, policy.priority) }))
    .sort((a, b) => b.priority - a.priority || compareText(a.nsn, b.nsn));
  const others = ranked.filter(({ ground }) => ground === 'priority');
  const taken = room ?? Math.ceil((others.length * policy.scheduledPercent) / 100);
  return [
    ...ranked.filter(({ ground }) => ground !== 'priority'),
    ...others.filter(({ nsn }) => !isUnderInventory(nsn)).slice(0, taken),
  ];
}
