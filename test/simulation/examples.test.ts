import { expect, test } from 'vitest';
import { CAUSES, ERROR_KINDS } from '../../src/records/result.ts';
import { reconcileBatches } from '../../src/runs/local.ts';
import { ACTIVITIES, asX12, type Depot, SIMULATED_X12, type SimulatedCycle } from '../../src/simulator/index.ts';
import { newDepot, reconcile } from './support.ts';

/** After a change to the simulator, `npx vitest run test/simulation/examples -u` writes the folders again. */
async function expectFolder(
  name: string,
  depot: Depot,
  { request }: SimulatedCycle,
  files = depot.folder(),
  more = {},
) {
  const run = { name: 'run.json', source: `${JSON.stringify({ owner: 'S9C', ...request, ...more }, null, 2)}\n` };
  for (const file of [...files, run]) {
    await expect(file.source).toMatchFileSnapshot(`../../examples/${name}/${file.name}`);
  }
}

test('the accountable example shows every cause and litigation, with no warning', async () => {
  const depot = newDepot(ACTIVITIES.quarterly, 16, { start: '2026-02-01', stockNumbers: 48 });
  depot.next({ faultRate: 0.25 });
  depot.postTrueAdjustments();
  const cycle = depot.next({ faultRate: 0.25, faultsPerLine: 2, litigation: true, itemErrors: 2 });
  await expectFolder('accountable-depot', depot, cycle);

  const { lines, warnings, rejects } = await reconcile(cycle, depot.folder());
  expect(new Set(lines.flatMap(({ findings }) => findings.map(({ cause }) => cause)))).toEqual(new Set(CAUSES));
  expect(lines.map(({ outcome }) => outcome)).toContain('litigation');
  expect([...warnings, ...rejects]).toEqual([]);
});

test('the Service example shows every error that a Service depot can have, with no warning', async () => {
  const depot = newDepot(ACTIVITIES.service, 3, { start: '2026-02-01', stockNumbers: 30 });
  const cycle = depot.next({ faultRate: 0.1, itemErrors: 9 });
  await expectFolder('service-depot', depot, cycle);

  const { lines, warnings, rejects } = await reconcile(cycle, depot.folder());
  const kinds = ERROR_KINDS.filter((kind) => kind !== 'III-category');
  expect(new Set(lines.flatMap(({ errors }) => errors))).toEqual(new Set(kinds));
  expect([...warnings, ...rejects]).toEqual([]);
});

test('the X12 example announces its own counts, and adjusts with no warning', async () => {
  const depot = newDepot(ACTIVITIES.monthly, 4, { start: '2026-04-01', stockNumbers: 14 });
  const cycle = depot.next({ faultRate: 0.25 });
  const batches = asX12(depot.folder(), { announces: true });
  const layouts = { x12: SIMULATED_X12 };
  const partners = { sender: { qualifier: '10', id: 'SC0700' }, receiver: { qualifier: '10', id: 'SW3100' } };
  await expectFolder('x12-depot', depot, cycle, batches, { expectedCount: undefined, layouts, partners });

  const { lines, warnings, rejects } = await reconcileBatches({
    owner: 'S9C',
    request: cycle.request,
    batches,
    layouts,
  });
  expect(lines.map(({ outcome }) => outcome)).toContain('adjusted');
  expect([...warnings, ...rejects]).toEqual([]);
});
