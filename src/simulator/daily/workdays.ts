import { type Day, dateOf } from '../../records/dates.ts';
import type { Side } from '../../records/sides.ts';

/** Who posts nothing on weekends and US federal holidays. */
export type Idle = 'nobody' | 'depot' | 'both';

const [SUNDAY, MONDAY, THURSDAY, FRIDAY, SATURDAY] = [0, 1, 4, 5, 6];
const FIXED_HOLIDAYS = ['1-1', '6-19', '7-4', '11-11', '12-25'];

function isFixedHoliday(day: Day): boolean {
  const date = dateOf(day);
  return FIXED_HOLIDAYS.includes(`${date.getMonth() + 1}-${date.getDate()}`);
}

/** A holiday on a Saturday is kept on the Friday, and one on a Sunday on the Monday. */
export function isDayOff(day: Day): boolean {
  const date = dateOf(day);
  const [weekday, month, week] = [date.getDay(), date.getMonth() + 1, Math.ceil(date.getDate() / 7)];
  if (weekday === SATURDAY || weekday === SUNDAY || isFixedHoliday(day)) return true;
  if (weekday === FRIDAY) return isFixedHoliday(day + 1);
  if (weekday === THURSDAY) return month === 11 && week === 4;
  if (weekday !== MONDAY) return false;
  const memorialDay = month === 5 && date.getDate() > 24;
  return memorialDay || isFixedHoliday(day - 1) || ['1-3', '2-3', '9-1', '10-2'].includes(`${month}-${week}`);
}

/** The first day from `day` on which that side posts. */
export function workday(idle: Idle, side: Side, day: Day): Day {
  if (idle !== 'both' && idle !== side) return day;
  let first = day;
  while (isDayOff(first)) first++;
  return first;
}
