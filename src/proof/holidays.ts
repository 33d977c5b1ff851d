import { type Day, dateOf } from '../records/dates.ts';

// The holidays of 5 U.S.C. 6103(a), as month and day, or as month, weekday and the earliest day that it can fall on.
const FIXED = ['1-1', '6-19', '7-4', '11-11', '12-25'];
const [MONDAY, THURSDAY, FRIDAY] = [1, 4, 5];
const FLOATING = [
  [1, MONDAY, 15],
  [2, MONDAY, 15],
  [5, MONDAY, 25],
  [9, MONDAY, 1],
  [10, MONDAY, 8],
  [11, THURSDAY, 22],
] as const;

const isFixed = (day: Day): boolean => FIXED.includes(`${dateOf(day).getMonth() + 1}-${dateOf(day).getDate()}`);

/** One that falls on a Saturday is kept on the Friday before, and one on a Sunday on the Monday after. */
export function isFederalHoliday(day: Day): boolean {
  const date = dateOf(day);
  const [month, weekday, dayOfMonth] = [date.getMonth() + 1, date.getDay(), date.getDate()];
  return (
    isFixed(day) ||
    (weekday === FRIDAY && isFixed(day + 1)) ||
    (weekday === MONDAY && isFixed(day - 1)) ||
    FLOATING.some(([m, w, first]) => m === month && w === weekday && dayOfMonth >= first && dayOfMonth < first + 7)
  );
}
