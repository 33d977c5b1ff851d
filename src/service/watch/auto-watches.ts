import type { Db } from '../../../db/client.ts';
import { unlessBusy } from '../../../db/locks.ts';
import { loadedParts } from '../../../db/parts.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { today } from '../../runs/today.ts';
import { SERVICE } from '../admin/audit.ts';
import { readActivities } from '../admin/settings.ts';
import { isLoadingFor } from '../batches/pending.ts';
import { HISTORIES } from '../research/current-books.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import { createWatch, listWatches } from './watches.ts';

/** The day to watch, if history has loaded that no watch has seen. Files that come together get one watch. */
async function dayToWatch(db: Db, ric: string): Promise<string | undefined> {
  const [last] = await listWatches(db, { ric }, 1);
  if (last?.status === 'queued' || last?.status === 'running' || (await isLoadingFor(db, ric))) return undefined;
  const posted = await lastPostedRun(db, ric);
  const from = posted ? toDay(posted.cutoff) + 1 : 0;
  const parts = await loadedParts(db, { ric, streams: HISTORIES, from });
  if (!parts.some(({ seq }) => seq > (last?.afterSeq ?? 0))) return undefined;
  const day = Math.min(
    today(),
    parts.reduce((latest, { asOf }) => Math.max(latest, asOf), 0),
  );
  return day >= from ? toIso(day) : undefined;
}

/** Starts the watches of activities that are set to watch by themselves. Returns whether it started any. */
export async function startDueWatches(db: Db): Promise<boolean> {
  let started = false;
  for (const { ric, autoWatch, accountable } of (await readActivities(db)).values()) {
    if (!autoWatch || !accountable || !(await dayToWatch(db, ric))) continue;
    // Asked again under the activity's lock, because another process may be asking too.
    await unlessBusy(db, ric, async (tx) => {
      const asOf = await dayToWatch(tx, ric);
      if (asOf) await createWatch(tx, SERVICE, ric, asOf);
    });
    started = true;
  }
  return started;
}
