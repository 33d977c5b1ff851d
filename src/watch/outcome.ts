import { type Day, toIso } from '../records/dates.ts';
import type { Warning } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import { type Doubted, weighSightings } from './doubts.ts';
import { addInterfaceTallies, describeInterfaces, type InterfaceDelay } from './interfaces.ts';
import type { WatchPlan } from './plan.ts';
import type { WatchTotals } from './shard.ts';

export interface WatchOutcome {
  /** The days whose transactions were old enough to be listed. None were if `through` is before `from`. */
  from: string;
  through: string;
  /** The last day that each side's history covers. */
  historyThrough: Record<Side, string | null>;
  warnings: Warning[];
  interfaces: InterfaceDelay[];
  /** How many items it was the first to find, and how many it closed because their twins had arrived. */
  opened: number;
  mended: number;
}

const isoOrNull = (day: Day | null): string | null => (day === null ? null : toIso(day));

/** Adds up a watch's shards. */
export function concludeWatch(
  plan: WatchPlan,
  shards: readonly WatchTotals[],
): Omit<WatchOutcome, 'opened' | 'mended'> & { sightings: Doubted[] } {
  const tallies = addInterfaceTallies(shards.flatMap(({ interfaces }) => interfaces));
  return {
    from: toIso(plan.periodStart),
    through: toIso(plan.windowStart - 1),
    historyThrough: { owner: isoOrNull(plan.reach.owner), depot: isoOrNull(plan.reach.depot) },
    interfaces: describeInterfaces(plan, tallies),
    ...weighSightings(
      plan,
      shards.flatMap(({ sightings }) => sightings),
      tallies,
    ),
  };
}
