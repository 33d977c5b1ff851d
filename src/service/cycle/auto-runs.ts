import type { Db } from '../../../db/client.ts';
import { unlessBusy } from '../../../db/locks.ts';
import { toIso } from '../../records/dates.ts';
import { today } from '../../runs/today.ts';
import { SERVICE } from '../admin/audit.ts';
import { type KnownActivity, readActivities } from '../admin/settings.ts';
import { createRun } from '../runs/runs.ts';
import type { ArrivalCounter } from './arrivals.ts';
import { type Cycle, cycleOf, readActivityCalendar } from './calendar.ts';

/** The cutoff that is next to be posted, if its inputs are complete and no run has seen them all. */
async function dueToRun(db: Db, counter: ArrivalCounter, activity: KnownActivity): Promise<Cycle | undefined> {
  const calendar = await readActivityCalendar(db, activity, 0);
  const open = calendar.parts.filter((part) => part.stream === 'dzh' && part.cutoff > (calendar.lastPostedCutoff ?? 0));
  if (open.length === 0) return undefined;
  const cutoff = open.reduce((first, part) => Math.min(first, part.cutoff), Number.POSITIVE_INFINITY);
  const arrivedBy = calendar.parts.reduce((seq, part) => (part.firstDay <= cutoff ? Math.max(seq, part.seq) : seq), 0);
  if (cutoff > today() || calendar.runs.some((run) => run.cutoff === toIso(cutoff) && run.afterSeq >= arrivedBy))
    return undefined;
  const cycle = await cycleOf(db, counter, calendar, cutoff, today());
  return cycle.missing.length === 0 ? cycle : undefined;
}

/** Starts the runs of activities that are set to run by themselves. Returns whether it started any. */
export async function startDueRuns(db: Db, counter: ArrivalCounter): Promise<boolean> {
  let started = false;
  for (const activity of (await readActivities(db)).values()) {
    if (activity.autoRun === 'off' || !(await dueToRun(db, counter, activity))) continue;
    // Asked again under the activity's lock, because another process may be asking too.
    const wasDue = await unlessBusy(db, activity.ric, async (tx) => {
      const cycle = await dueToRun(tx, counter, activity);
      // Only an announced count shows that no more DZH are coming, so without one the run stays a preview.
      if (cycle)
        await createRun(
          tx,
          SERVICE,
          { ric: cycle.ric, cutoff: cycle.cutoff },
          activity.autoRun === 'post' && cycle.announced !== null,
        );
      return cycle !== undefined;
    });
    if (wasDue) started = true;
  }
  return started;
}
