/**
 * What mishaps do to the books: simulated depots, a year each, against a real service.
 *
 *     npx tsx bench/mishaps.ts [MISHAPS] [--seed N] [--explain]
 *
 * It plays depots until MISHAPS have happened, 1,000 unless given, and a clean depot beside every fourth. `--seed` names
 * the first depot, and with no MISHAPS the only one. `--explain` prints each fault with its line's true books. Build the
 * service first.
 */

import { parseArgs } from 'node:util';
import type { DepotKind } from '../src/simulator/daily/habits.ts';
import type { DepotPlan } from '../test/mishaps/scene.ts';
import { Score } from '../test/mishaps/score.ts';
import { playYear, setStage } from '../test/mishaps/year.ts';
import { printFaults, printScore } from './mishaps-report.ts';
import { withService } from './untimed.ts';

/** The test uses lower seeds. A seed also gives the depot its RIC, which leaves room for no more than the last. */
const SEEDS = { first: 100, last: 1295 };
/** Services that work side by side, since one mostly waits for its client. Fixed, so that the figures repeat. */
const SERVICES = 2;
/** Five mixes and seven kinds, so that each kind meets each mix. */
const MIXES: readonly DepotPlan['mishaps'][] = ['combined', 'alone', 'combined', 'combined', 'none'];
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
  const kind = KINDS[seed % KINDS.length] as DepotKind;
  return { seed, habits: { kind }, mishaps: MIXES[seed % MIXES.length] as DepotPlan['mishaps'] };
}

async function play(seeds: readonly number[], mishaps: number): Promise<Score> {
  const score = new Score();
  await withService(async (api) => {
    const stage = await setStage(api);
    for (const seed of seeds) {
      if (score.played.total >= mishaps) break;
      await playYear(stage, planOf(seed), score);
      console.error(`Played seed ${seed}`);
    }
    if (values.explain) await printFaults(score);
  });
  return score;
}

const seeds = Array.from({ length: SEEDS.last - firstSeed + 1 }, (_, at) => firstSeed + at);
const shares =
  values.seed && !positionals[0]
    ? [[firstSeed]]
    : Array.from({ length: SERVICES }, (_, service) => seeds.filter((seed) => seed % SERVICES === service));
const score = new Score();
for (const part of await Promise.all(shares.map((share) => play(share, wanted / SERVICES)))) score.add(part);
printScore(score);
