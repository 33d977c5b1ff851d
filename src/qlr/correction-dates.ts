import { type Day, toDay, toIso } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import { refusal } from '../records/refusal.ts';
import type { Warning } from '../records/result.ts';
import { Schedule } from './calendar.ts';
import type { Policy } from './policy.ts';

interface Dating {
  asked: string | undefined;
  today: Day;
  /** The date of what it corrects. */
  notBefore: string;
  /** The activity's latest posted run, if that is not the one corrected. */
  laterRun: { id: number; cutoff: string } | undefined;
}

/** A correction comes after what it corrects, and after the last cutoff, whose balances could not hold it. */
export function correctionDay({ asked, today, notBefore, laterRun }: Dating): Day {
  const earliest = Math.max(toDay(notBefore), laterRun ? toDay(laterRun.cutoff) + 1 : 0);
  const day = asked ? toDay(asked) : Math.max(today, earliest);
  if (day >= earliest) return day;
  const why =
    earliest === toDay(notBefore)
      ? 'what it corrects was posted then'
      : `run ${laterRun?.id} has closed the days before`;
  throw refusal('invalid-dates', `It cannot be dated before ${toIso(earliest)}: ${why}.`);
}

/** E-024P 2e bars corrections in the infloat window. The ledger knows its own, but the depot may act on one too. */
export function infloatCaution(day: Day, activity: Activity, policy: Policy, lastCutoff: Day): Warning | null {
  const schedule = new Schedule(activity, policy, lastCutoff);
  const cutoff = schedule.windowHolding(day);
  if (cutoff === undefined || cutoff <= schedule.cutoffInMonth(lastCutoff)) return null;
  const window = `${toIso(schedule.windowStart(cutoff))} to ${toIso(cutoff)}`;
  const risk =
    'E-024P 2e bars corrections there: a transaction that goes with one, if keyed in another way, looks as if it were in flight.';
  return {
    code: 'in-infloat-window',
    message: `${toIso(day)} is in ${activity.ric}'s infloat window, ${window}. ${risk} Date it after the window, or acknowledge.`,
  };
}
