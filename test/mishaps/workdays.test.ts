import { expect, test } from 'vitest';
import { dateOf, toDay, toIso } from '../../src/records/dates.ts';
import { isDayOff } from '../../src/simulator/daily/workdays.ts';

test('the weekdays off in 2023 are its eleven federal holidays', () => {
  const days = Array.from({ length: 365 }, (_, at) => toDay('2023-01-01') + at);
  const holidays = days.filter((day) => isDayOff(day) && dateOf(day).getDay() % 6 !== 0);
  expect(holidays.map((day) => toIso(day).slice(5)).join(' ')).toBe(
    '01-02 01-16 02-20 05-29 06-19 07-04 09-04 10-09 11-10 11-23 12-25',
  );
});
