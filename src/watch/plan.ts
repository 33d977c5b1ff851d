import { Schedule } from '../qlr/calendar.ts';
import type { Policy } from '../qlr/policy.ts';
import { type Owner, settleTerms, type Terms } from '../qlr/terms.ts';
import { type Day, toIso } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import { refusal } from '../records/refusal.ts';
import type { Warning } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import type { Pin, Pins } from '../runs/pins.ts';

/**
 * A watch is the next run, cut off early and without balances. Its `cutoff` is the day watched, and only transactions
 * from before `windowStart` are too old to be in flight. Plain data: it is stored with the watch.
 */
export interface WatchPlan extends Terms {
  /** The last day that each side's history covers, or null if it has none for the period. */
  reach: Record<Side, Day | null>;
  /** The stock numbers that an open reject names. The rejected record may be the missing twin. */
  rejected: string[];
  /** What was known to be amiss before any transaction was matched. */
  warnings: Warning[];
}

/** The code of the one warning that bears on no stock number but those in `rejected`. */
export const NAMED_REJECTS = 'rejected-records';

interface WatchedBooks {
  owner: Owner;
  activity: Activity;
  policy: Policy;
  lastPostedCutoff: Day | undefined;
}

/** The period and the look-back are the next run's. With no posted run, they are a first run's in the month watched. */
export function watchTerms(asOf: Day, known: WatchedBooks): Terms {
  const { activity, policy, lastPostedCutoff: last } = known;
  if (!activity.accountable)
    throw refusal('cannot-watch', `${activity.ric} is not accountable, so its history is never compared.`);
  if (last !== undefined && asOf <= last)
    throw refusal('invalid-dates', `A run has settled ${activity.ric} through ${toIso(last)}. Watch a later day.`);
  const schedule = new Schedule(activity, policy, last ?? asOf);
  const [next = asOf] = last === undefined ? [] : schedule.between(schedule.cutoffInMonth(last) + 1, last + 400);
  const cutoff = toIso(next);
  const terms = settleTerms({ ric: activity.ric, cutoff, postingDate: cutoff }, known);
  return { ...terms, cutoff: asOf, postingDate: asOf, windowStart: schedule.windowStart(asOf) };
}

function reachOf(pins: readonly Pin[], { periodStart, cutoff }: Terms): Day | null {
  const reach = pins.reduce((last, { asOf = 0, lastDay }) => Math.max(last, asOf, lastDay), 0);
  return reach < periodStart ? null : Math.min(reach, cutoff);
}

/** The last day that both histories cover. */
export const horizonOf = ({ reach, periodStart }: Pick<WatchPlan, 'reach' | 'periodStart'>): Day =>
  Math.min(reach.owner ?? periodStart, reach.depot ?? periodStart);

/** A transaction is old only once both histories have had the whole window in which to show its twin. */
export function planWatch(terms: Terms, pins: Pins, rejected: string[], warnings: Warning[]): WatchPlan {
  const reach = { owner: reachOf(pins['owner-history'], terms), depot: reachOf(pins['depot-history'], terms) };
  const windowStart = horizonOf({ ...terms, reach }) - terms.policy.infloatDays + 1;
  return { ...terms, windowStart, reach, rejected, warnings };
}
