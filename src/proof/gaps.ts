import { type Day, dateOf } from '../records/dates.ts';
import { isFederalHoliday } from './holidays.ts';

/** How many records one side's history has on each day. A day with none is absent. */
export type DayCounts = Partial<Record<Day, number>>;

export interface Gap {
  from: Day;
  to: Day;
}

/** Where this many records are expected, chance alone leaves none about once in 20,000 times. */
const TELLING_COUNT = 10;
const SUNDAY = 0;

/** A holiday is judged as a Sunday would be. */
const kindOf = (day: Day): number => (isFederalHoliday(day) ? SUNDAY : dateOf(day).getDay());

export const isWorkingDay = (day: Day): boolean => kindOf(day) !== SUNDAY && kindOf(day) !== 6;

const daysIn = ({ from, to }: Gap): Day[] => Array.from({ length: to - from + 1 }, (_, at) => from + at);

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}

/** The days of a stretch on which a side's own traffic on such days of the week says that it should have records. */
function missedDays(counts: DayCounts, empty: Gap, period: Gap): Day[] {
  const others = daysIn(period).filter((day) => day < empty.from || day > empty.to);
  const usual = (day: Day): number =>
    median(others.filter((other) => kindOf(other) === kindOf(day)).map((other) => counts[other] ?? 0));
  const days = daysIn(empty).map((day) => ({ day, expected: usual(day) }));
  const total = days.reduce((all, { expected }) => all + expected, 0);
  return total < TELLING_COUNT ? [] : days.filter(({ expected }) => expected > 0).map(({ day }) => day);
}

/** The stretches of a period in which a history has no record, and should have. Each counts its `days` of business. */
export function gapsIn(counts: DayCounts, period: Gap): (Gap & { days: number })[] {
  const gaps: (Gap & { days: number })[] = [];
  for (let from = period.from; from <= period.to; from++) {
    if (counts[from]) continue;
    let to = from;
    while (to < period.to && !counts[to + 1]) to++;
    const missed = missedDays(counts, { from, to }, period);
    if (missed.length > 0) gaps.push({ from: missed[0] as Day, to: missed.at(-1) as Day, days: missed.length });
    from = to;
  }
  return gaps;
}
