import { expect, test } from 'vitest';
import { parseIso, resolveShortDate, toDay, toDdd, toIso, toYddd, toYyddd } from '../../src/records/dates.ts';

test.each([
  ['226', '1996-08-13', '1996-08-13'],
  ['227', '1996-08-13', '1996-08-14'],
  ['228', '1996-08-13', '1995-08-16'],
  ['365', '2026-01-02', '2025-12-31'],
  ['001', '2025-12-31', '2026-01-01'],
  ['9365', '2030-01-05', '2029-12-31'],
  ['0001', '2029-12-31', '2030-01-01'],
  ['0002', '2029-12-31', '2020-01-02'],
  ['366', '2026-08-20', '2024-12-31'],
  ['6366', '2026-08-20', '2016-12-31'],
  ['99365', '2000-01-05', '1999-12-31'],
])('%s as of %s is %s', (text, asOf, expected) => {
  expect(toIso(resolveShortDate(text, toDay(asOf)))).toBe(expected);
});

test.each(['000', '367', '5366', '25366', '26', '226 ', '2O6', '026226', '40001'])('"%s" is no short date', (text) => {
  expect(resolveShortDate(text, toDay('2026-08-20'))).toBeNull();
});

test.each(['2026-02-29', '2026-13-01', '2026-8-1', '1969-12-31', '2149-06-07', '0096-01-01'])(
  '%s is no day',
  (text) => {
    expect(parseIso(text)).toBeNull();
  },
);

test('a day is spelled four ways', () => {
  const day = toDay('2024-12-31');
  expect([day, toIso(day), toYyddd(day), toYddd(day), toDdd(day)]).toEqual([
    20_088,
    '2024-12-31',
    '24366',
    '4366',
    '366',
  ]);
});

test('every day of a decade is read back from each of its spellings', () => {
  for (let day = toDay('2019-12-01'); day < toDay('2030-02-01'); day++) {
    expect([toDdd, toYddd, toYyddd].map((spell) => resolveShortDate(spell(day), day + 300))).toEqual([day, day, day]);
  }
});
