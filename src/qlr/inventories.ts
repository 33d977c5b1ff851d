import type { Day } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import { inventoryPolicyOf, type Policy } from './policy.ts';
import type { Terms } from './terms.ts';

/** Appendix A-18: a complete inventory is one of the quarter's schedule. The others are special or spot. */
export const COMPLETE = 'A';
/** The type of an inventory that a run requests: special, in all conditions. */
export const SPECIAL = 'C';

/** The cutoff of an inventory that a run requests. */
export const inventoryCutoff = (terms: Terms): Day => terms.postingDate + terms.policy.calendar.inventoryLeadDays;

/** 207701a, b(1): the last day for an inventory's counts. Only a depot outside the DDS has one. */
export function lapsesAfter(
  { activity, policy }: { activity: Activity; policy: Policy },
  type: string,
  cutoff: Day,
): Day | null {
  if (activity.dds) return null;
  return (
    cutoff + (type === COMPLETE ? inventoryPolicyOf(policy).completeLapseDays : policy.calendar.inventoryLapseDays)
  );
}
