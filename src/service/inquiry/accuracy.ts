import { lastDayOfQuarter } from 'date-fns/lastDayOfQuarter';
import { and, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { readInventoryTotals } from '../../../db/inventory-totals.ts';
import { readClassTotals, readCorrectionTotals } from '../../../db/research.ts';
import { runs } from '../../../db/schema/index.ts';
import type { Policy } from '../../qlr/policy.ts';
import { type Tally, tallyFromJson } from '../../qlr/tally.ts';
import { calendarDay, type Day, dateOf, dayOf, toIso } from '../../records/dates.ts';
import type { Activity } from '../../records/model.ts';
import { accuracyOf, type Effectiveness } from '../../reports/accuracy.ts';
import type { ClassTotal } from '../../reports/error-classes.ts';
import { inventoryAccuracyOf } from '../../reports/inventories.ts';
import { goalFor } from '../../reports/summaries.ts';
import { readActivities, readPolicy } from '../admin/settings.ts';
import { type PeriodFilter, postedIn } from '../research/causes.ts';

export interface MeasuredRun {
  runId: number;
  ric: string;
  name: string;
  cutoff: string;
  accountable: boolean;
  goalPercent: number;
  tally: Tally;
}

/** Posted runs in order of cutoff, each with the goal that held when it was made. With `latest`, each activity's last. */
export async function readMeasured(db: Db, filter: PeriodFilter & { latest?: boolean }): Promise<MeasuredRun[]> {
  const isLast = sql`not exists (select from runs later where later.ric = runs.ric and later.status = 'posted' and later.cutoff > runs.cutoff)`;
  const activity = sql<Activity>`${runs.terms}->'activity'`;
  const accuracyGoals = sql<Policy['accuracyGoals']>`${runs.terms}->'policy'->'accuracyGoals'`;
  const rows = await db
    .select({ runId: runs.id, ric: runs.ric, cutoff: runs.cutoff, tally: runs.tally, activity, accuracyGoals })
    .from(runs)
    .where(and(postedIn(filter), filter.latest ? isLast : undefined))
    .orderBy(runs.cutoff, runs.ric);
  return rows.map(({ runId, ric, cutoff, tally, ...terms }) => ({
    ...{ runId, ric, cutoff, name: terms.activity.name, accountable: terms.activity.accountable },
    goalPercent: goalFor(terms.activity, terms),
    tally: tallyFromJson(tally ?? ''),
  }));
}

export const quarterOf = (day: Day): string =>
  `${dateOf(day).getFullYear()}-Q${Math.floor(dateOf(day).getMonth() / 3) + 1}`;

/** `quarter` is of the calendar year, as in 2026-Q3. */
export function daysOf(quarter: string): [from: string, to: string] {
  const first = calendarDay(Number(quarter.slice(0, 4)), 3 * Number(quarter.slice(-1)) - 2, 1) as Day;
  return [toIso(first), toIso(dayOf(lastDayOfQuarter(dateOf(first))))];
}

/** A case counts in the quarter in which it was closed or resolved. */
export async function rollUpErrorClasses(db: Db, quarter: string, ric: string | undefined): Promise<ClassTotal[]> {
  const { errorClasses = [] } = await readPolicy(db);
  const nameOf = (code: string | null): string =>
    errorClasses.find((known) => known.code === code)?.name ?? code ?? 'Not classified';
  return (await readClassTotals(db, ...daysOf(quarter), ric)).map((row) => ({ ...row, name: nameOf(row.errorClass) }));
}

/** 207901a. Runs count by their cutoff, corrections and inventories by their date. */
export async function readEffectiveness(db: Db, quarter: string): Promise<Effectiveness[]> {
  const [from, to] = daysOf(quarter);
  const measured = await readMeasured(db, { from, to });
  const corrected = await readCorrectionTotals(db, from, to);
  const none = { count: 0, gainsReversed: '0.00', lossesReversed: '0.00', furtherGains: '0.00', furtherLosses: '0.00' };
  const counted = await readInventoryTotals(db, from, to);
  const policy = await readPolicy(db);
  return [...(await readActivities(db)).values()].map((activity) => {
    const own = measured.filter((run) => run.ric === activity.ric);
    const { ric, ...corrections } = corrected.find((row) => row.ric === activity.ric) ?? { ric: activity.ric, ...none };
    const goalPercent = own.at(-1)?.goalPercent ?? goalFor(activity, policy);
    return {
      ric,
      name: activity.name,
      runs: own.length,
      goalPercent,
      ...accuracyOf(own),
      inventory: inventoryAccuracyOf(counted.filter((row) => row.ric === ric)),
      corrections,
    };
  });
}
