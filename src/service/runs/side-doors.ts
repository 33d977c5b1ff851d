import type { Db } from '../../../db/client.ts';
import { activityChanged, ownPolicy } from '../../qlr/side-doors.ts';
import type { Terms } from '../../qlr/terms.ts';
import type { Activity } from '../../records/model.ts';
import type { Warning } from '../../records/result.ts';
import { updateActivity } from '../../records/updates.ts';
import { loadedFacts, readPolicy } from '../admin/settings.ts';
import { lastPostedRun } from './last-posted.ts';
import { getCompleteRun } from './runs.ts';

/** What an activity was at its last posted run. Before its first, all that it has ever been. */
async function earlierForms(db: Db, ric: string): Promise<Activity[]> {
  const last = await lastPostedRun(db, ric);
  if (last) return [(await getCompleteRun(db, last.id)).terms.activity];
  const rows = (await loadedFacts(db, 'activities')).flatMap(({ activities }) =>
    activities.filter((row) => row.ric === ric),
  );
  const forms: Activity[] = [];
  for (const row of rows) forms.unshift(updateActivity(forms[0], row));
  return forms;
}

/** The warnings about a new run's rules. */
export async function sideDoorsOf(db: Db, { activity, policy }: Terms): Promise<Warning[]> {
  const changed = (await earlierForms(db, activity.ric)).flatMap((was) => activityChanged(was, activity));
  return [...ownPolicy(await readPolicy(db), policy), ...changed.slice(0, 1)];
}
