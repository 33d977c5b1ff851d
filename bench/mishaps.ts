/**
 * What mishaps do to the books: simulated depots, a year each, against a real service.
 *
 *     npx tsx bench/mishaps.ts [MISHAPS] [--seed N] [--explain]
 *
 * It plays depots until MISHAPS have happened, 1,000 unless given, and a clean depot beside every fourth. `--seed` plays
 * that one depot alone, and `--explain` prints each fault with its line's true books. Build the service first.
 */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startEmbeddedPostgres } from '../db/embedded.ts';
import type { DepotKind } from '../src/simulator/daily/habits.ts';
import type { DepotPlan } from '../test/mishaps/scene.ts';
import { Score } from '../test/mishaps/score.ts';
import { playYear, setStage } from '../test/mishaps/year.ts';
import { type Api, startService } from '../test/support/service.ts';
import { printFaults, printScore } from './mishaps-report.ts';

/** The test uses lower seeds. A seed also gives the depot its RIC, which leaves room for no more than the last. */
const SEEDS = { first: 100, last: 1295 };
/** Seven kinds and a clean depot in five, so that each kind is clean in its turn. */
const KINDS: readonly DepotKind[] = [
  'monthly-active',
  'monthly-full',
  'quarterly',
  'monthly-active',
  'not-accountable',
  'monthly-full',
  'monthly-active',
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seed: { type: 'string' }, explain: { type: 'boolean' } },
});
const wanted = Number(positionals[0] ?? 1000);
const firstSeed = Number(values.seed ?? SEEDS.first);
if (!(wanted >= 1) || !Number.isInteger(firstSeed) || firstSeed < 0 || firstSeed > SEEDS.last) {
  console.error('Usage: tsx bench/mishaps.ts [MISHAPS] [--seed N] [--explain]');
  process.exit(2);
}

function planOf(seed: number): DepotPlan {
  return { seed, habits: { kind: KINDS[seed % KINDS.length] as DepotKind }, clean: seed % 5 === 4 };
}

/** On a PostgreSQL that does not wait for the disk, since nothing here is timed. */
async function withService(work: (api: Api) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-mishaps-'));
  const database = await startEmbeddedPostgres(folder, { durable: false });
  try {
    const service = await startService([], { DATABASE_URL: database.url, QLR_LOG_LEVEL: 'warn' });
    await work(service.api).finally(() => service.stop());
  } finally {
    await database.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

const score = new Score();
await withService(async (api) => {
  const stage = await setStage(api);
  const lastSeed = values.seed && !positionals[0] ? firstSeed : SEEDS.last;
  for (let seed = firstSeed; seed <= lastSeed && score.played.total < wanted; seed++) {
    await playYear(stage, planOf(seed), score);
    console.error(`Seed ${seed}: ${score.played.total} mishaps so far`);
  }
});
if (values.explain) printFaults(score);
printScore(score);
