import { expect, test } from 'vitest';
import { Schedule } from '../../src/qlr/calendar.ts';
import { DEFAULT_POLICY } from '../../src/qlr/policy.ts';
import { DEFAULT_OWNER, settleTerms } from '../../src/qlr/terms.ts';
import { toDay, toIso } from '../../src/records/dates.ts';
import type { Activity } from '../../src/records/model.ts';
import { accountable } from './scenario.ts';

const activity = (fields: Partial<Activity>): Activity => ({
  ric: 'SMS',
  name: '',
  accountable: false,
  operator: 'dla',
  dds: false,
  ...fields,
});

function termsOf(fields: Partial<Activity>, cutoff: string, lastPosted?: string) {
  const known = {
    owner: DEFAULT_OWNER,
    activity: activity(fields),
    policy: DEFAULT_POLICY,
    lastPostedCutoff: lastPosted ? toDay(lastPosted) : undefined,
  };
  return settleTerms({ ric: 'SMS', cutoff, postingDate: cutoff }, known);
}

test.each([
  [{ operator: 'army' }, ['2026-02-03', '2026-08-04']],
  [{ operator: 'navy' }, ['2026-05-05', '2026-11-03']],
  [{ operator: 'air-force' }, ['2026-03-03', '2026-09-01']],
  [{ operator: 'marine-corps' }, ['2026-01-06', '2026-07-07']],
  [{ accountable: true }, ['2026-02-10', '2026-05-12', '2026-08-11', '2026-11-10']],
  [{ accountable: true, months: [9] }, ['2026-09-08']],
] as [Partial<Activity>, string[]][])('%j cuts off on %j', (fields, cutoffs) => {
  expect(
    new Schedule(activity(fields), DEFAULT_POLICY).between(toDay('2026-01-01'), toDay('2026-12-31')).map(toIso),
  ).toEqual(cutoffs);
});

test.each([
  [{ accountable: true, dds: true }, '2026-01-13', '2025-12-09'],
  [{ accountable: true }, '2026-01-13', '2025-10-14'],
  [{ operator: 'navy' }, '2026-05-05', '2025-11-04'],
] as [Partial<Activity>, string, string][])(
  'with no posted run, the cutoff of %j before %s is %s',
  (fields, cutoff, previous) => {
    expect(toIso(termsOf(fields, cutoff).previousCutoff)).toBe(previous);
  },
);

test("the manual's calendar: 11 August looks back to 6 May, and its window opens on 5 August", () => {
  const terms = termsOf({ accountable: true }, '1998-08-11', '1998-05-12');
  expect([terms.periodStart, terms.windowStart].map(toIso)).toEqual(['1998-05-06', '1998-08-05']);
});

test('causes are looked for three cycles before the period', () => {
  expect(toIso(termsOf({ accountable: true, dds: true }, '2026-08-11').lookbackStart)).toBe('2026-04-08');
});

test('a DDS depot reports in full in April only', () => {
  expect(['2026-03-10', '2026-04-14'].map((cutoff) => termsOf({ accountable: true, dds: true }, cutoff).scope)).toEqual(
    ['active', 'full'],
  );
});

test('a cutoff on another day runs, with a warning', async () => {
  const result = await accountable().run({ policy: { calendar: { accountableWeek: 3 } } });
  expect(result.warnings).toMatchObject([
    { code: 'off-schedule-cutoff', message: expect.stringContaining('1996-08-20') },
  ]);
});

test.each([[{ previousCutoff: '1996-08-13' }], [{ postingDate: '1996-08-12' }]])('%j is refused', async (request) => {
  await expect(accountable().run(request)).rejects.toMatchObject({ code: 'invalid-dates' });
});
