import type { Terms } from '../qlr/terms.ts';
import { compareText, groupBy, sum } from '../records/collections.ts';
import { type Day, toIso } from '../records/dates.ts';
import { otherSide, type Side } from '../records/sides.ts';
import type { WatchPlan } from './plan.ts';

// An interface is what one side posts under one DIC, on its way to the other. It is judged against its own usual delay,
// so a broken one shows before its transactions are old enough to be items.

/** Longer delays count as this many days. */
export const LONGEST_COUNTED = 30;

/** A window before the period, so that the period's first transactions find their twins. */
export const firstDayCounted = ({ periodStart, policy }: Terms): Day => periodStart - policy.infloatDays;

export interface InterfaceTally {
  side: Side;
  dic: string;
  /** These two count legs by day, from `firstDayCounted` on. Only an exact twin is a match here. */
  records: number[];
  unmatched: number[];
  /** The legs that this side posted first, or on the same day, by the days until the other side did. */
  delays: number[];
}

export interface InterfaceDelay {
  side: Side;
  dic: string;
  records: number;
  /** The median delay, and the one that 19 in 20 are within. Null if this side never posts first, or gives no dates. */
  usualDays: number | null;
  longDays: number | null;
  /** Of the last week's transactions that have had `longDays` to arrive: how many there are, and how many have not. */
  due: number;
  overdue: number;
  /** From this day on, most of them have not. */
  stalledSince: string | null;
}

const addUp = (lists: readonly number[][]): number[] =>
  (lists[0] ?? []).map((_, at) => sum(lists, (list) => list[at] ?? 0));

export function addInterfaceTallies(tallies: readonly InterfaceTally[]): InterfaceTally[] {
  return [...groupBy(tallies, ({ side, dic }) => `${side} ${dic}`).values()].map((parts) => ({
    ...(parts[0] as InterfaceTally),
    records: addUp(parts.map(({ records }) => records)),
    unmatched: addUp(parts.map(({ unmatched }) => unmatched)),
    delays: addUp(parts.map(({ delays }) => delays)),
  }));
}

/** One side's compared legs on each day from `firstDayCounted` on. */
export const trafficOf = (tallies: readonly InterfaceTally[], side: Side): number[] =>
  addUp(tallies.filter((tally) => tally.side === side).map(({ records }) => records));

function quantile(counts: readonly number[], share: number): number | null {
  let left = Math.ceil(share * sum(counts, (count) => count));
  if (left === 0) return null;
  return counts.findIndex((count) => {
    left -= count;
    return left <= 0;
  });
}

const WEEK = 7;
/** Fewer unmatched transactions than this may be chance. */
export const TELLING_NUMBER = 5;
/** With fewer delays than this on record, an interface is given the whole window. */
const DELAYS_THAT_TELL = 20;

/** The first day of a stretch up to `last` on each busy day of which most transactions are unmatched. */
function stalledFrom({ records, unmatched }: InterfaceTally, last: number): number | undefined {
  let [first, lacking] = [last + 1, 0];
  for (let at = last; at >= 0; at--) {
    if (!records[at]) continue;
    if (2 * (unmatched[at] as number) <= (records[at] as number)) break;
    [first, lacking] = [at, lacking + (unmatched[at] as number)];
  }
  return lacking >= TELLING_NUMBER ? first : undefined;
}

/** The stalled come first, then the busiest. */
export function describeInterfaces(plan: WatchPlan, tallies: readonly InterfaceTally[]): InterfaceDelay[] {
  const from = firstDayCounted(plan);
  const { infloatDays } = plan.policy;
  const described = tallies.map((tally): InterfaceDelay => {
    const { side, dic, records, unmatched, delays } = tally;
    const longDays = quantile(delays, 0.95);
    const isKnown = sum(delays, (count) => count) >= DELAYS_THAT_TELL;
    const allowed = Math.min(isKnown ? (longDays as number) + 1 : infloatDays, infloatDays);
    const last = (plan.reach[otherSide(side)] ?? from) - allowed - from;
    const lastWeek = (counts: number[]): number =>
      sum(counts.slice(Math.max(infloatDays, last - WEEK + 1), Math.max(0, last + 1)), (count) => count);
    const stalled = stalledFrom(tally, last);
    return {
      ...{ side, dic, records: sum(records.slice(infloatDays), (count) => count) },
      ...{ usualDays: quantile(delays, 0.5), longDays, due: lastWeek(records), overdue: lastWeek(unmatched) },
      stalledSince: stalled === undefined ? null : toIso(from + stalled),
    };
  });
  const isStalled = ({ stalledSince }: InterfaceDelay): number => Number(stalledSince !== null);
  return described
    .filter(({ records }) => records > 0)
    .sort(
      (a, b) => isStalled(b) - isStalled(a) || b.records - a.records || compareText(a.side + a.dic, b.side + b.dic),
    );
}
