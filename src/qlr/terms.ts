import type { AdjustmentTerms } from '../adjustments/records.ts';
import { type Day, toDay, toIso } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import { Schedule, type Scope } from './calendar.ts';
import type { Policy } from './policy.ts';
import type { Release, RunRequest } from './request.ts';

export interface Owner {
  ric: string;
  /** Six characters; it opens the document number of every adjustment. */
  addressCode: string;
}

export const DEFAULT_OWNER: Owner = { ric: 'S9C', addressCode: 'SC0700' };

/** Raised whenever the same inputs could give another result. A stored run keeps to the rules that it was made under. */
export const RULES = 2;

/** Whether a run was made by release 0.2.0 or earlier. Its drill-downs and `qlr verify` must give what they gave. */
export const predatesProof = ({ rules }: Pick<Terms, 'rules'>): boolean => rules === undefined;

export const OPENING_SOURCES = ['posted-run', 'previous-folder', 'loaded-balances'] as const;

/** What a run is: whose books, which days, under which policy. */
export interface Terms extends AdjustmentTerms {
  activity: Activity;
  previousCutoff: Day;
  periodStart: Day;
  windowStart: Day;
  /** The earliest day searched for causes. */
  lookbackStart: Day;
  scope: Scope;
  policy: Policy;
  /** The version of `RULES` that the run follows. */
  rules?: number;
  /** Where most of its lines' opening balances come from. Absent on a first run. */
  opening?: { source: (typeof OPENING_SOURCES)[number]; cutoff: Day; runId?: number };
  release?: Release;
}

export function settleTerms(
  request: RunRequest & { postingDate: string },
  known: { owner: Owner; activity: Activity; policy: Policy; lastPostedCutoff?: Day | undefined },
): Terms {
  const { owner, activity, policy } = known;
  const cutoff = toDay(request.cutoff);
  const postingDate = toDay(request.postingDate);
  const schedule = new Schedule(activity, policy, cutoff);
  const previousCutoff = request.previousCutoff
    ? toDay(request.previousCutoff)
    : (known.lastPostedCutoff ?? schedule.before(cutoff));
  if (previousCutoff >= cutoff) {
    const message = `The previous cutoff, ${toIso(previousCutoff)}, must be before the cutoff, ${request.cutoff}.`;
    throw refusal('invalid-dates', message);
  }
  if (postingDate < cutoff) {
    const message = `The posting date, ${request.postingDate}, cannot be before the cutoff, ${request.cutoff}.`;
    throw refusal('invalid-dates', message);
  }
  let scheduled = previousCutoff;
  for (let cycle = 0; cycle < policy.lookbackCycles; cycle++) scheduled = schedule.before(scheduled);
  // Cycles as they were really run may be longer than the schedule's.
  const asRun = previousCutoff - policy.lookbackCycles * (cutoff - previousCutoff);
  return {
    owner: owner.ric,
    addressCode: owner.addressCode,
    activity,
    cutoff,
    previousCutoff,
    postingDate,
    periodStart: schedule.windowStart(previousCutoff),
    windowStart: schedule.windowStart(cutoff),
    lookbackStart: Math.max(0, schedule.windowStart(Math.min(scheduled, asRun))),
    scope: request.scope ?? schedule.scope(cutoff),
    policy,
    rules: RULES,
    ...(request.release && { release: request.release }),
  };
}

export function unknownActivity(ric: string): Refusal {
  return refusal('unknown-activity', `${ric} is not a known activity. Send it in an activities batch first.`);
}
