// Proof with no service: against last cycle's folder, or against balances given for the previous cutoff.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { reconcileBatches } from '../../src/runs/local.ts';
import { ACTIVITIES, World } from '../../src/simulator/index.ts';
import { qlr } from '../support/service.ts';

const FAULTS = { faultRate: 0.2, causes: ['missing-at-owner', 'missing-at-depot', 'violated'] } as const;
const run = (cycle, previous?) => reconcileBatches({ owner: 'S9C', ...cycle, previous });
const adjusted = ({ lines }) =>
  lines.filter(({ outcome }) => outcome === 'adjusted').map((l) => [l.nsn, l.condition, l.adjustment]);
const due = ({ truth }) => truth.lines.map((l) => [l.nsn, l.condition, l.difference]);

/** Two cycles. The second holds only its own files, and the owner has applied the first's adjustments in the way named. */
async function twoCycles(applies: 'as sent' | 'under its own numbers' | 'never' = 'as sent') {
  const world = new World({ seed: 3, start: '2025-11-01', stockNumbers: 120, activities: [ACTIVITIES.quarterly] });
  const [depot] = world.depots;
  const next = () => {
    const cycle = depot.next(FAULTS);
    return { ...cycle, batches: [...world.reference, ...cycle.batches] };
  };
  const first = next();
  if (applies === 'as sent') depot.post((await run(first)).transactions.map(({ image }) => image));
  if (applies === 'under its own numbers') depot.postTrueAdjustments();
  return { first, second: next() };
}

function cutShort(cycle) {
  const cut = (batch) => ({ ...batch, source: batch.source.split('\n').slice(0, -12).join('\n') });
  return { ...cycle, batches: cycle.batches.map((batch) => (batch.kind === 'owner-balances' ? cut(batch) : batch)) };
}

test.each(['as sent', 'under its own numbers'] as const)(
  'honest books are proven when the owner applied the last run %s',
  async (how) => {
    const { first, second } = await twoCycles(how);
    const result = await run(second, first);
    expect(adjusted(result).length).toBeGreaterThan(10);
    expect([adjusted(result), result.warnings]).toEqual([due(second), []]);
    expect(result.proof).toMatchObject({
      opening: { source: 'previous-folder', cutoff: first.request.cutoff },
      owner: { tested: due(second).length, broken: 0, unproven: 0 },
    });
  },
);

test("the last run's adjustments are not made again when the owner has not applied them", async () => {
  const { first, second } = await twoCycles('never');
  const result = await run(second, first);
  const carried = result.lines.filter((line) => line.carried).map((l) => [l.nsn, l.condition, l.carried]);
  expect([carried, result.proof.outstanding]).toEqual([due(first), carried.length]);
});

test('balances given for the previous cutoff serve as the opening', async () => {
  const { first, second } = await twoCycles();
  const { proof } = await run({ ...second, batches: [...first.batches, ...cutShort(second).batches] });
  expect(proof).toMatchObject({
    opening: { source: 'loaded-balances' },
    owner: { likelyCause: { code: 'rows-absent' } },
  });
});

test("a previous cycle must be this activity's, earlier, and whole", async () => {
  const { first, second } = await twoCycles();
  await expect(run(first, second)).rejects.toMatchObject({ code: 'invalid-previous' });
  const noBalances = { ...first, batches: first.batches.filter(({ kind }) => kind !== 'owner-balances') };
  await expect(run(second, noBalances)).rejects.toThrow(/^In the previous cycle: There are no owner balances/);
});

test('qlr reconcile --previous holds the lines of a file that was cut short, and run.json releases them', async () => {
  const { first, second } = await twoCycles();
  const home = mkdtempSync(join(tmpdir(), 'qlr-previous-'));
  onTestFinished(() => rmSync(home, { recursive: true }));
  const write = (name: string, { request, batches }, more = {}) => {
    mkdirSync(join(home, name));
    writeFileSync(join(home, name, 'run.json'), JSON.stringify({ owner: 'S9C', ...request, ...more }));
    for (const batch of batches) writeFileSync(join(home, name, batch.name), batch.source);
    return join(home, name);
  };
  const previous = ['--previous', write('last', first)];
  const short = write('short', cutShort(second));
  const result = JSON.parse((await qlr(['reconcile', short, ...previous, '--json'])).stdout);
  expect(result.proof.held).toBeGreaterThan(5);
  expect(due(second)).toEqual(expect.arrayContaining(adjusted(result)));
  expect(JSON.parse((await qlr(['reconcile', short, ...previous, '--json', '--hold-mib', '0'])).stdout)).toEqual(
    result,
  );
  expect((await qlr(['reconcile', short, ...previous])).stdout).toMatch(/Proof from 2025-11-11: .*\n.*Rows are absent/);

  const released = write('released', cutShort(second), { release: { lines: 'all', reason: 'Checked.' } });
  const { proof } = JSON.parse((await qlr(['reconcile', released, ...previous, '--json'])).stdout);
  expect([proof.held, proof.released]).toEqual([0, result.proof.held]);
});
