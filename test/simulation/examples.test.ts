import { expect, test } from 'vitest';
import { CAUSES, ERROR_KINDS } from '../../src/records/result.ts';
import { ACTIVITIES, type Depot, type SimulatedCycle } from '../../src/simulator/index.ts';
import { newDepot, reconcile } from './support.ts';

/** After a change to the simulator, `npx vitest run test/simulation/examples -u` writes the folders again. */
async function expectFolder(name: string, depot: Depot, { request }: SimulatedCycle) {
  const run = { name: 'run.json', source: `${JSON.stringify({ owner: 'S9C', ...request }, null, 2)}\n` };
  for (const file of [...depot.folder(), run]) {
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
