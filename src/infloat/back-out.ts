import { sum } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Side } from '../records/sides.ts';
import type { ComparedLeg, Leg } from './legs.ts';
import { findTwins, type Matching } from './match.ts';

export interface Comparison extends Matching {
  /** The unmatched legs that are taken to be between the two systems. */
  infloat: Set<ComparedLeg>;
  backedOut: Record<Side, number>;
}

/**
 * E-024P 2a(4): backs out what is unmatched in the infloat window, but never a leg that was set aside.
 * Given `earlier`, the legs before the period, a leg whose twin lies there is not backed out either.
 */
export function backOutInfloat(
  { pairs, unmatched }: Matching,
  windowStart: Day,
  setAside: ReadonlySet<Leg>,
  earlier?: () => ComparedLeg[],
): Comparison {
  const infloat = new Set(unmatched.filter((leg) => leg.day >= windowStart && !setAside.has(leg)));
  if (earlier && infloat.size > 0) {
    for (const leg of findTwins(unmatched, earlier(), []).before.keys()) infloat.delete(leg);
  }
  const total = (side: Side): number => sum(infloat, (leg) => (leg.side === side ? leg.effect : 0));
  return { pairs, unmatched, infloat, backedOut: { owner: total('owner'), depot: total('depot') } };
}

/** What a transaction that only one side posted adds to the adjustment. */
export function shareOf(leg: ComparedLeg): number {
  return leg.side === 'depot' ? leg.effect : 0 - leg.effect;
}
