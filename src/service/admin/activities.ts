import type { Db } from '../../../db/client.ts';
import { withBooksLock } from '../../../db/locks.ts';
import { activitySettings } from '../../../db/schema/index.ts';
import { checkLayoutOverrides } from '../../intake/overrides.ts';
import type { LayoutOverrides } from '../../records/layouts.ts';
import { refusal } from '../../records/refusal.ts';
import type { X12Overrides } from '../../records/x12.ts';
import { loadOneRecord } from '../batches/loading.ts';
import { type Actor, record } from './audit.ts';
import { type KnownActivity, readActivities } from './settings.ts';

export type ActivityChanges = {
  [Key in Exclude<keyof KnownActivity, 'ric' | 'batchId'>]?: KnownActivity[Key] | undefined;
} & { x12?: X12Overrides | null | undefined };

/** A change of the record positions leaves the X12 overrides alone, and the reverse. */
function layoutsAfter(was: LayoutOverrides | null = null, changes: ActivityChanges): LayoutOverrides | null {
  const { layouts = was, x12 = layouts?.x12 ?? was?.x12 } = changes;
  const { x12: _replaced, ...positions } = layouts ?? {};
  if (x12) return { ...positions, x12 };
  return layouts && (Object.keys(positions).length > 0 || !layouts.x12) ? positions : null;
}

/** Makes or changes an activity. What an activities batch carries is stored as one, so that it has one history. */
export function saveActivity(db: Db, actor: Actor, ric: string, changes: ActivityChanges): Promise<KnownActivity> {
  if (changes.layouts) checkLayoutOverrides(changes.layouts);
  if (changes.x12) checkLayoutOverrides({ x12: changes.x12 });
  return withBooksLock(db, async (tx) => {
    const known = (await readActivities(tx)).get(ric);
    const {
      name = ric,
      accountable,
      operator,
      dds = false,
      months,
      autoRun,
      autoWatch = false,
      partners = null,
    } = { ...known, ...changes };
    if (accountable === undefined || operator === undefined) {
      throw refusal('invalid-request', `${ric} is a new activity, so it needs accountable and operator.`);
    }
    if (
      !known ||
      known.name !== name ||
      known.accountable !== accountable ||
      known.operator !== operator ||
      known.dds !== dds
    ) {
      await loadOneRecord(
        tx,
        actor,
        { kind: 'activities' },
        JSON.stringify([{ ric, name, accountable, operator, dds }]),
      );
    }
    const settings = {
      months: months ?? null,
      layouts: layoutsAfter(known?.layouts, changes),
      autoRun: autoRun ?? 'off',
      autoWatch,
      partners,
    };
    await tx
      .insert(activitySettings)
      .values({ ric, ...settings })
      .onConflictDoUpdate({ target: activitySettings.ric, set: settings });
    await record(tx, actor, 'activity.saved', `activities/${ric}`, changes);
    return (await readActivities(tx)).get(ric) as KnownActivity;
  });
}
