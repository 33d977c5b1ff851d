import { addMonths } from 'date-fns/addMonths';
import { startOfMonth } from 'date-fns/startOfMonth';
import { type Day, dateOf, dayOf } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import type { Policy } from './policy.ts';

export type Scope = 'full' | 'active';

const EVERY_MONTH = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const monthOf = (day: Day): number => dateOf(day).getMonth() + 1;

/** When one activity cuts off. */
export class Schedule {
  readonly months: number[];

  /** `anchor`, a cutoff of this activity, sets the quarters of an accountable one that has no months of its own. */
  constructor(
    private readonly activity: Activity,
    private readonly policy: Policy,
    anchor?: Day,
  ) {
    const standard = policy.calendar.months[activity.operator];
    const quarter = (anchor === undefined ? (standard[0] ?? 1) : monthOf(anchor)) % 3;
    if (activity.months?.length) this.months = activity.months;
    else if (activity.dds) this.months = EVERY_MONTH;
    else this.months = activity.accountable ? EVERY_MONTH.filter((month) => month % 3 === quarter) : standard;
  }

  /** The cutoff day of the month that lies `months` from the month of `day`. */
  cutoffInMonth(day: Day, months = 0): Day {
    const { weekday, accountableWeek, otherWeek } = this.policy.calendar;
    const first = addMonths(startOfMonth(dateOf(day)), months);
    const week = this.activity.accountable ? accountableWeek : otherWeek;
    return dayOf(first) + ((weekday - first.getDay() + 7) % 7) + 7 * (week - 1);
  }

  /** The scheduled cutoff of an earlier month. */
  before(cutoff: Day): Day {
    const earlier = EVERY_MONTH.map((months) => this.cutoffInMonth(cutoff, -months));
    return earlier.find((day) => this.isScheduledMonth(day)) as Day;
  }

  between(from: Day, to: Day): Day[] {
    const cutoffs: Day[] = [];
    for (let day = this.cutoffInMonth(from); day <= to; day = this.cutoffInMonth(day, 1)) {
      if (day >= from && this.isScheduledMonth(day)) cutoffs.push(day);
    }
    return cutoffs;
  }

  windowStart(cutoff: Day): Day {
    return cutoff - this.policy.infloatDays + 1;
  }

  /** The scheduled cutoff in whose infloat window a day lies, if any. */
  windowHolding(day: Day): Day | undefined {
    return this.between(day, day + this.policy.infloatDays - 1)[0];
  }

  /** 207301c: a DDS depot reports only what moved, except in April. */
  scope(cutoff: Day): Scope {
    return this.activity.dds && monthOf(cutoff) !== this.policy.calendar.fullMonth ? 'active' : 'full';
  }

  isScheduledMonth(day: Day): boolean {
    return this.months.includes(monthOf(day));
  }
}
