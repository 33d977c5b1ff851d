import { isReceipt } from '../infloat/legs.ts';
import { type Gap, gapsIn, isWorkingDay, median } from '../proof/gaps.ts';
import { describeGaps } from '../qlr/proof-summary.ts';
import { groupBy, plural, sum } from '../records/collections.ts';
import { type Day, toDay, toIso } from '../records/dates.ts';
import type { Warning } from '../records/result.ts';
import { otherSide, SIDES, type Side } from '../records/sides.ts';
import { firstDayCounted, type InterfaceTally, TELLING_NUMBER, trafficOf } from './interfaces.ts';
import type { WatchPlan } from './plan.ts';
import type { Sighting } from './sightings.ts';

// With no balances a watch cannot prove a history whole, and a lost file looks just like lost transactions. So it lists
// nothing whose twin could lie in days that the other side has not sent.

export interface Doubted extends Sighting {
  /** It is not listed, and opens no item. An item that it already has stays as it is. */
  withheld: boolean;
}

/** One side's records, and the other side's sightings, on each day. */
interface SideDays {
  side: Side;
  records: Map<Day, number>;
  lacks: Map<Day, number>;
}

const total = (counts: Map<Day, number>, { from, to }: Gap): number =>
  sum(counts, ([day, count]) => (day >= from && day <= to ? count : 0));

const around = ({ from, to }: Gap, { policy }: WatchPlan): Gap => ({
  from: from - policy.infloatDays + 1,
  to: to + policy.infloatDays - 1,
});

/** The days that a side's files claim to cover, but evidently do not. */
function gapsOf(plan: WatchPlan, { side, records, lacks }: SideDays, firstDay: Day): Gap[] {
  const reach = plan.reach[side];
  if (reach === null) return [];
  const busyDay = median([...records.values()]);
  // An idle day looks just like a lost one, until the other side's transactions around it are old enough to tell.
  const isLost = (gap: Gap & { days: number }): boolean =>
    around(gap, plan).to >= plan.windowStart || 2 * total(lacks, around(gap, plan)) >= busyDay * gap.days;
  // A file that is sent in the morning has nothing yet for its own day.
  const gaps: Gap[] = gapsIn(Object.fromEntries(records), { from: firstDay, to: reach - 1 })
    .filter((gap) => around(gap, plan).to >= plan.periodStart)
    .filter(isLost);
  // Where traffic is too thin for that, a history has stopped if the other side goes on unanswered.
  const silence = { from: Math.max(firstDay - 1, ...records.keys()) + 1, to: reach };
  const unanswered = [...lacks.keys()].filter((day) => day >= silence.from).length;
  const hasStopped = unanswered >= TELLING_NUMBER && !gaps.some(({ from }) => from >= silence.from);
  return hasStopped ? [...gaps, silence] : gaps;
}

/** A day's file comes the next morning, so a history is behind only if it lacks an earlier working day. */
function warningsOf(plan: WatchPlan, { side, records }: SideDays, gaps: readonly Gap[]): Warning[] {
  const reach = plan.reach[side];
  const behind = (message: string): Warning[] => [{ code: 'history-behind', message }];
  if (reach === null)
    return behind(`The ${side} has sent no history since ${toIso(plan.periodStart)}, so nothing is listed.`);
  const lastDay = Math.max(0, ...records.keys());
  const stop = gaps.find(({ from }) => from > lastDay);
  const through = stop ? stop.from - 1 : reach;
  const unsent = Array.from({ length: Math.max(0, plan.cutoff - 1 - through) }, (_, at) => through + 1 + at);
  const inside = gaps.filter((gap) => gap !== stop);
  const rest = 'Nothing is listed whose twin could be in those days.';
  const lacking = `The ${side}'s history has nothing for ${describeGaps(inside)}, although it is busy on such days. ${rest}`;
  return [
    ...(stop || unsent.some(isWorkingDay)
      ? behind(`The ${side}'s history is behind: it has nothing after ${toIso(through)}. ${rest}`)
      : []),
    ...(inside.length > 0 ? [{ code: 'history-gap', message: lacking }] : []),
  ];
}

/**
 * A day is looked at alone, and with its week, over which the twins of one file's records are spread. No depot loses more
 * than `worstUsualShare` of its transactions as a matter of course.
 */
const STRETCHES = [
  { daysAround: 0, worstUsualShare: 0.05 },
  { daysAround: 3, worstUsualShare: 0.01 },
];

/** The days on which far more of a side's transactions are unmatched than on others. */
function spikesOf(records: Map<Day, number>, unmatched: Map<Day, number>, plan: WatchPlan): Day[] {
  const old = [...records.keys()].filter((day) => day >= plan.periodStart && day < plan.windowStart);
  const spikes = STRETCHES.flatMap(({ daysAround, worstUsualShare }) => {
    const near = (counts: Map<Day, number>, day: Day): number =>
      total(counts, { from: day - daysAround, to: day + daysAround });
    const usual = Math.min(worstUsualShare, median(old.map((day) => near(unmatched, day) / near(records, day))));
    return old.filter((day) => near(unmatched, day) >= TELLING_NUMBER + 3 * usual * near(records, day));
  });
  return old.filter((day) => unmatched.has(day) && spikes.includes(day));
}

/** With fewer records than this on a usual day, a day with none is too common to mention. */
const FEWEST_TO_MISS = 3;

/**
 * The working days on which a side has nothing, where its traffic is too thin to call that a gap. Receipts are left out,
 * since those of a later file may be dated on such a day.
 */
function silentDays(plan: WatchPlan, side: Side, tallies: readonly InterfaceTally[], firstDay: Day): Day[] {
  const from = firstDayCounted(plan);
  const traffic = trafficOf(
    tallies.filter(({ dic }) => !isReceipt(dic)),
    side,
  );
  const days = traffic
    .map((_, at) => from + at)
    .filter((day) => day >= firstDay && day < (plan.reach[side] ?? 0) && isWorkingDay(day));
  const isBusy = median(days.map((day) => traffic[day - from] ?? 0)) >= FEWEST_TO_MISS;
  return isBusy ? days.filter((day) => !traffic[day - from]) : [];
}

/** One whose twin has been found, however late or wherever held, is no sign of a lost file. */
const hasNoTwin = ({ cause }: Sighting): boolean => cause === 'missing-at-owner' || cause === 'missing-at-depot';

const countByDay = (sightings: readonly Sighting[]): Map<Day, number> =>
  new Map(
    [...groupBy(sightings.filter(hasNoTwin), ({ date }) => date)].map(([date, some]) => [toDay(date), some.length]),
  );

export const REJECTED: Warning = {
  code: 'held-by-reject',
  message: 'A rejected record names this stock number, and may be its twin.',
};
const IN_GAP: Warning = {
  code: 'history-gap',
  message: "Its twin could be in days that the other side's history lacks.",
};
const MANY_UNMATCHED: Warning = {
  code: 'many-unmatched',
  message: 'Unusually many transactions around that day are unmatched. A file may have been cut short or doubled.',
};

export function weighSightings(
  plan: WatchPlan,
  sightings: readonly Sighting[],
  tallies: readonly InterfaceTally[],
): { sightings: Doubted[]; warnings: Warning[] } {
  const from = firstDayCounted(plan);
  const recordsOf = (side: Side): Map<Day, number> =>
    new Map(trafficOf(tallies, side).flatMap((count, at) => (count > 0 ? [[from + at, count] as const] : [])));
  const records = { owner: recordsOf('owner'), depot: recordsOf('depot') };
  const firstDay = Math.min(plan.cutoff, ...records.owner.keys(), ...records.depot.keys());
  const rejected = new Set(plan.rejected);
  const warnings = [...plan.warnings];

  const weighed = SIDES.flatMap((side) => {
    const others = sightings.filter((sighting) => sighting.side !== side);
    const days = { side, records: records[side], lacks: countByDay(others) };
    const gaps = gapsOf(plan, days, firstDay);
    warnings.push(...warningsOf(plan, days, gaps));
    const hidden = gaps.map((gap) => around(gap, plan)).map((gap) => ({ from: toIso(gap.from), to: toIso(gap.to) }));
    const doubtAbout = ({ nsn, date }: Sighting): Warning | undefined =>
      rejected.has(nsn) ? REJECTED : hidden.some((gap) => date >= gap.from && date <= gap.to) ? IN_GAP : undefined;

    const listed = countByDay(others.filter((sighting) => !doubtAbout(sighting)));
    const spikes = spikesOf(records[otherSide(side)], listed, plan).map(toIso);
    if (spikes.length > 0) {
      const when = spikes.length > 3 ? `${plural(spikes.length, 'day')} from ${spikes[0]} on` : spikes.join(', ');
      const message = `Unusually many of the ${otherSide(side)}'s transactions of ${when} are unmatched. An interface has failed, or a file was cut short or doubled.`;
      warnings.push({ code: MANY_UNMATCHED.code, message });
    }
    const silent = silentDays(plan, side, tallies, firstDay);
    const signOfLostFile = ({ date }: Sighting): Warning | null => {
      if (spikes.includes(date)) return MANY_UNMATCHED;
      const day = silent.find((each) => Math.abs(each - toDay(date)) < plan.policy.infloatDays);
      if (day === undefined) return null;
      return {
        code: 'silent-day',
        message: `The ${side} seems to have posted nothing on ${toIso(day)}, a working day. Was that day's file lost?`,
      };
    };
    return others.map((sighting): Doubted => {
      const doubt = doubtAbout(sighting);
      const caution = doubt ?? sighting.caution ?? (hasNoTwin(sighting) ? signOfLostFile(sighting) : null);
      return Object.assign(sighting, { caution, withheld: doubt !== undefined });
    });
  });
  return { sightings: weighed, warnings };
}
