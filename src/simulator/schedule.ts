import { type Day, dateOf, dayOf } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';

/** One of each kind of activity. */
export const ACTIVITIES = {
  monthly: { ric: 'SMA', name: 'Alder Point (made up)', accountable: true, operator: 'dla', dds: true },
  quarterly: { ric: 'SMB', name: 'Birch Flats (made up)', accountable: true, operator: 'dla', dds: false },
  dla: { ric: 'SMC', name: 'Cedar Gap (made up)', accountable: false, operator: 'dla', dds: false },
  service: { ric: 'BMD', name: 'Fort Dogwood (made up)', accountable: false, operator: 'army', dds: false },
} as const satisfies Record<string, Activity>;

/** The days that bound one cycle. */
export interface Dates {
  /** Six days before the previous cutoff. */
  periodStart: Day;
  previousCutoff: Day;
  /** The first day that no earlier cycle has played. */
  firstNewDay: Day;
  windowStart: Day;
  cutoff: Day;
  postingDate: Day;
}

/** The longest that an ordinary transaction takes to reach the other side's books. */
export const LONGEST_DELAY = 6;
export const DAYS_TO_POSTING = 2;

const TUESDAY = 2;
const SEMIANNUAL = { dla: [2, 8], army: [2, 8], navy: [5, 11], 'air-force': [3, 9], 'marine-corps': [1, 7] };

function reconcilesIn(activity: Activity, month: number): boolean {
  if (activity.months) return activity.months.includes(month);
  if (activity.dds) return true;
  return (activity.accountable ? [2, 5, 8, 11] : SEMIANNUAL[activity.operator]).includes(month);
}

/** The nearest cutoff after `day` (direction 1) or before it (direction -1). */
export function cutoffBeyond(activity: Activity, day: Day, direction: 1 | -1): Day {
  const from = dateOf(day);
  for (let months = 0; months <= 12; months++) {
    const first = new Date(Date.UTC(from.getFullYear(), from.getMonth() + months * direction, 1));
    const cutoff = dayOf(first) + ((TUESDAY - first.getUTCDay() + 7) % 7) + (activity.accountable ? 7 : 0);
    if (Math.sign(cutoff - day) === direction && reconcilesIn(activity, first.getUTCMonth() + 1)) return cutoff;
  }
  throw new RangeError(`${activity.ric} reconciles in no month`);
}

export function datesAfter(activity: Activity, previousCutoff: Day): Dates {
  const cutoff = cutoffBeyond(activity, previousCutoff, 1);
  return {
    periodStart: previousCutoff - LONGEST_DELAY,
    previousCutoff,
    firstNewDay: previousCutoff + DAYS_TO_POSTING + 1,
    windowStart: cutoff - LONGEST_DELAY,
    cutoff,
    postingDate: cutoff + DAYS_TO_POSTING,
  };
}

export function scopeAt(activity: Activity, cutoff: Day): 'active' | 'full' {
  const april = dateOf(cutoff).getMonth() === 3;
  return activity.dds && !april ? 'active' : 'full';
}
