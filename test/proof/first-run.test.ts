// The checks that need no opening.
import { describe, expect, test } from 'vitest';
import { isFederalHoliday } from '../../src/proof/holidays.ts';
import { dateOf, toDay, toIso } from '../../src/records/dates.ts';
import { reconcileBatches } from '../../src/runs/local.ts';

const NSNS = Array.from({ length: 30 }, (_, at) => `5305000000${String(at).padStart(3, '0')}`);
/** Its window holds a weekend, and Veterans Day on the Monday. */
const CUTOFF = toDay('2024-11-12');
const isOpen = (day: number) => ![0, 6].includes(dateOf(day).getDay()) && !isFederalHoliday(day);

interface Mishap {
  /** The days whose records the depot's file lacks. */
  lost?: (day: number) => boolean;
  /** The days on which the depot alone is shut. */
  shut?: string[];
  asOf?: string;
  copies?: number;
  balanceRows?: string[];
  request?: object;
  activity?: string;
}

/** Each working day the owner issues one of each item, and the depot ships it on its next. One gain is true. */
async function warningsAfter({
  lost = () => false,
  shut = [],
  asOf,
  copies = 1,
  balanceRows = [],
  request,
  activity = 'Y,dla',
}: Mishap) {
  const nextOpen = (day: number): number =>
    isOpen(day + 1) && !shut.includes(toIso(day + 1)) ? day + 1 : nextOpen(day + 1);
  const days = Array.from({ length: 42 }, (_, at) => CUTOFF - 41 + at).filter(isOpen);
  const shipped = days.filter((day) => nextOpen(day) <= CUTOFF);
  const rows = (dic: string, some: number[], postedOn: (day: number) => number) =>
    some.flatMap((day) => NSNS.map((nsn) => `${dic},SMS,${nsn},1,W12345${day}001,A,${toIso(postedOn(day))}`));
  const table = (header: string, lines: string[]) => [header, ...lines].join('\n');
  const history = 'ric,nsn,quantity,document_number,condition,date';
  const dzk = [
    ...rows(
      'A5A',
      shipped.filter((day) => !lost(nextOpen(day))),
      nextOpen,
    ),
    `D8A,SMS,${NSNS[0]},3,SW310042950001,A,2024-10-22`,
  ];
  const dzh = NSNS.map((nsn, at) => `SMS,${nsn},EA,${1000 - shipped.length + (at === 0 ? 3 : 0)},A,${toIso(CUTOFF)}`);
  const { warnings } = await reconcileBatches({
    owner: 'S9C',
    request: { ric: 'SMS', cutoff: toIso(CUTOFF), previousCutoff: '2024-10-08', postingDate: '2024-11-14', ...request },
    batches: [
      { kind: 'activities', source: `ric,accountable,operator\nSMS,${activity}` },
      {
        kind: 'items',
        source: table(
          'nsn,unit_of_issue,standard_price',
          NSNS.map((nsn) => `${nsn},EA,1.00`),
        ),
      },
      {
        kind: 'owner-balances',
        source: table('ric,nsn,condition,quantity', [
          ...NSNS.map((nsn) => `SMS,${nsn},A,${1000 - days.length}`),
          ...balanceRows,
        ]),
      },
      {
        kind: 'owner-history',
        source: table(
          `dic,${history}`,
          Array(copies)
            .fill(rows('D7A', days, (day) => day))
            .flat(),
        ),
      },
      { kind: 'depot', source: table('ric,nsn,unit,quantity,condition,cutoff', dzh) },
      { kind: 'depot', source: table(`original_dic,${history}`, dzk), asOf },
    ],
  });
  return warnings.map(({ code, message }) => `${code}: ${message}`);
}

const on = (date: string) => (day: number) => day === toDay(date);

describe('a clean depot raises none', () => {
  test('with idle weekends and a federal holiday', async () => expect(await warningsAfter({})).toEqual([]));
  test('with a holiday of its own', async () => expect(await warningsAfter({ shut: ['2024-11-07'] })).toEqual([]));
});

test.each<[string, Mishap, RegExp]>([
  ['a day of the window is lost', { lost: on('2024-11-07') }, /^history-gap: The depot's .* 2024-11-07,/],
  [
    'the last days are lost',
    { lost: (day) => day > toDay('2024-11-06') },
    /^history-stops-early: The depot's .* 2024-11-06/,
  ],
  ['the file was sent before the cutoff', { lost: on('2024-11-12'), asOf: '2024-11-08' }, /^history-stops-early/],
  ["the owner's file holds each record twice", { copies: 2 }, /^history-doubled: .* owner's/],
  [
    "the owner's balances give a row twice",
    { balanceRows: [`SMS,${NSNS[1]},F,4`, `SMS,${NSNS[1]},f,4`] },
    /^repeated-balance-rows/,
  ],
  ['the posting date is in the future', { request: { postingDate: '2124-11-14' } }, /^future-date: The posting date/],
])('a run warns when %s', async (_what, mishap, warning) => {
  expect(await warningsAfter(mishap)).toEqual([expect.stringMatching(warning)]);
});

test("a run warns when the month is not one of the activity's", async () => {
  expect(await warningsAfter({ activity: 'N,army' })).toContainEqual(
    expect.stringMatching(/^off-schedule-month: .* 2, 8/),
  );
  expect((await warningsAfter({ activity: 'N,navy' })).join()).not.toContain('off-schedule-month');
});

test("the previous window's records are not this period's history", async () => {
  const warnings = await warningsAfter({
    lost: (day) => day > toDay('2024-10-22'),
    request: { previousCutoff: '2024-10-22' },
  });
  expect(warnings).toEqual([expect.stringMatching(/^one-sided-history/)]);
});

test('the federal holidays of 2026 and 2027 are kept on the right days', () => {
  const holidays = (year: number) =>
    Array.from({ length: 365 }, (_, at) => toDay(`${year}-01-01`) + at)
      .filter((day) => isFederalHoliday(day) && ![0, 6].includes(dateOf(day).getDay()))
      .map((day) => toIso(day).slice(5))
      .join(' ');
  expect(holidays(2026)).toBe('01-01 01-19 02-16 05-25 06-19 07-03 09-07 10-12 11-11 11-26 12-25');
  expect(holidays(2027)).toBe('01-01 01-18 02-15 05-31 06-18 07-05 09-06 10-11 11-11 11-25 12-24 12-31');
});
