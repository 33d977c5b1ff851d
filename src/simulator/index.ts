/**
 * Made-up depots with planted faults, and the truth about each. It shares no rule with the engine.
 *
 *     const world = new World({ seed: 1, start: '2026-01-01' });
 *     // Load world.reference, then:
 *     for (let depot = world.nextDue(today); depot; depot = world.nextDue(today)) {
 *       const { batches, request, truth } = depot.next({ faultRate: 0.05, itemErrors: 2 });
 *       // Load the batches, run the request and post the run, then:
 *       depot.post(outboundImages);
 *     }
 *
 * A researcher's corrections go back through `post`, `reenterViolation` and `depotPosts`. With no service, reconcile
 * `depot.folder()` and call `depot.postTrueAdjustments()` between cycles. The causes that need an earlier adjustment
 * appear from the second cycle on.
 */
export type { CycleOptions, Depot, SimulatedCycle, SimulatedRequest } from './depot.ts';
export type { SimulatedBatch } from './files.ts';
export { CountingDepot, DAYS_TO_COUNT } from './inventories/counting-depot.ts';
export { ACTIVITIES } from './schedule.ts';
export type { TrueCause, TrueLine, Truth } from './truth.ts';
export { World, type WorldOptions } from './world.ts';
export { asX12, SIMULATED_X12 } from './x12.ts';
