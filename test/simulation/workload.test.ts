import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, parse } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { writeWorkload } from '../../bench/workload.ts';
import { BATCH_KINDS } from '../../src/records/kinds.ts';
import { reconcileBatches } from '../../src/runs/local.ts';
import { createDatabase } from '../support/postgres.ts';

const scratch = mkdtempSync(join(tmpdir(), 'qlr-workload-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Reconciles the last folder, with the earlier ones' files loaded before it. */
async function reconcileFolders(...folders: string[]) {
  const runs = folders.map((folder) => JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8')));
  const batches = folders.flatMap((folder, at) =>
    BATCH_KINDS.flatMap((kind) =>
      readdirSync(folder)
        .filter((name) => parse(name).name === kind)
        .map((name) => ({
          kind,
          source: readFileSync(join(folder, name)),
          asOf: runs[at].postingDate,
          cutoff: kind === 'owner-balances' ? runs[at].cutoff : undefined,
        })),
    ),
  );
  const { owner, ...request } = runs.at(-1);
  return reconcileBatches({ owner, request, batches });
}

function applied({ f024e: { adjustments, units, value } }) {
  return {
    gains: adjustments.applied.gains,
    losses: adjustments.applied.losses,
    gainUnits: units.applied.gains,
    lossUnits: units.applied.losses,
    gainValue: value.applied.gains,
    lossValue: value.applied.losses,
  };
}

async function baseline(name: string, ...args: string[]) {
  const { stdout } = await promisify(execFile)(process.execPath, [`bench/baselines/${name}.mjs`, ...args]);
  return JSON.parse(stdout);
}

test("twelve months of the workload follow from one another: only the last one's own faults are adjusted", async () => {
  const folders = Array.from({ length: 12 }, (_, at) => join(scratch, `month-${at + 1}`));
  const workloads = folders.map((folder, at) => writeWorkload(folder, { stockNumbers: 600, month: at + 1 }));
  const result = await reconcileFolders(...folders);
  expect(applied(result)).toMatchObject(workloads[11].planted);
  expect(result.rejects).toEqual([]);
  expect(result.warnings).toEqual([]);
  const causes = result.lines.flatMap(({ findings }) => findings.map(({ cause }) => cause));
  expect(causes.filter((cause) => cause.startsWith('missing')).length).toBeGreaterThan(15);
  expect(causes.filter((cause) => cause === 'unexplained').length).toBeLessThan(3);
});

describe("both baselines give the engine's totals", () => {
  const workload = join(scratch, 'january');
  writeWorkload(workload, { stockNumbers: 3000 });

  test.each([
    ['the workload', workload],
    ["the manual's examples", 'test/cases/e024p-examples'],
    ['the example depot', 'examples/accountable-depot'],
  ])('on %s', async (_, folder) => {
    const expected = applied(await reconcileFolders(folder));
    expect(expected.gains * expected.losses).toBeGreaterThan(0);
    expect(await baseline('duckdb', folder)).toEqual(expected);
    expect(await baseline('postgres', folder, await createDatabase())).toEqual(expected);
  });
});
