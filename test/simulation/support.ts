import type { Activity } from '../../src/records/model.ts';
import { reconcileBatches } from '../../src/runs/local.ts';
import type { CycleOptions, Depot, SimulatedBatch, SimulatedCycle, WorldOptions } from '../../src/simulator/index.ts';
import { World } from '../../src/simulator/index.ts';

export type Result = Awaited<ReturnType<typeof reconcileBatches>>;

export function newDepot(activity: Activity, seed: number, options: Partial<WorldOptions> = {}): Depot {
  // November puts a year end in the first three cycles.
  const world = new World({ seed, start: '2025-11-01', stockNumbers: 150, activities: [activity], ...options });
  return world.depot(activity.ric);
}

export function reconcile({ request }: SimulatedCycle, batches: SimulatedBatch[], shards?: number): Promise<Result> {
  return reconcileBatches({ owner: 'S9C', request, batches, shards });
}

/** Plays cycles with the simulator's own adjustments between them, so that the engine's answer never feeds back. */
export async function* play(depot: Depot, cycles: number, options: CycleOptions) {
  for (let played = 0; played < cycles; played++) {
    const cycle = depot.next(options);
    yield { ...cycle, result: await reconcile(cycle, depot.folder()) };
    depot.postTrueAdjustments();
  }
}
