/**
 * What acting on the watch prevents: simulated depots that send daily files for a year, each played with it and without.
 *
 *     npx tsx bench/watched-year.ts [--depots N] [--seed N] [--explain]
 *
 * Beside every four it plays a clean depot, and one whose daily files and feed meet mishaps. Build the service first.
 */
import { parseArgs } from 'node:util';
import { DAILY_MISHAPS, type DailyMishap } from '../src/simulator/daily/daily-mishaps.ts';
import { FAULTS, type FaultKind, Score } from '../test/mishaps/score.ts';
import { setStage } from '../test/mishaps/year.ts';
import { playWatchedYear, type WatchedDepot } from '../test/watch/year.ts';
import { printFaults } from './mishaps-report.ts';
import { withService } from './untimed.ts';

const { values } = parseArgs({
  options: {
    depots: { type: 'string', default: '8' },
    seed: { type: 'string', default: '100' },
    explain: { type: 'boolean' },
  },
});
const KINDS = ['monthly-active', 'monthly-full', 'monthly-active', 'quarterly'] as const;

const depots = Array.from({ length: Number(values.depots) }, (_, at): WatchedDepot => {
  const kind = KINDS[at % KINDS.length] ?? 'quarterly';
  return {
    seed: Number(values.seed) + at,
    habits: { kind },
    mishaps: 'none',
    cycles: kind === 'quarterly' ? 4 : 12,
    watched: true,
  };
});
const some = depots.filter((_, at) => at % 4 === (at >> 2) % 4);
const dailyMishaps = Object.keys(DAILY_MISHAPS) as DailyMishap[];

/** Each on a service of its own, since a seed gives a depot its RIC. */
async function play(title: string, plans: readonly WatchedDepot[]): Promise<Score> {
  const score = new Score();
  await withService(async (api) => {
    const stage = await setStage(api);
    for (const plan of plans) await playWatchedYear(stage, plan, score);
    console.log(`\n${title}: ${plans.length} depots`);
    for (const [name, count] of [...score.events, ...score.played].sort()) console.log(`  ${name}: ${count}`);
    for (const [kind, name] of Object.entries(FAULTS))
      if (score.of(kind as FaultKind).length > 0) console.log(`  ${name}: ${score.of(kind as FaultKind).length}`);
    if (values.explain) await printFaults(score);
  });
  return score;
}

async function playTheRest(): Promise<Score> {
  const unwatched = await play(
    'Unwatched',
    depots.map((depot) => ({ ...depot, watched: false })),
  );
  await play(
    'Clean',
    some.map((depot) => ({ ...depot, clean: true })),
  );
  await play(
    'With mishaps',
    some.map((depot) => ({ ...depot, mishaps: 'combined', dailyMishaps })),
  );
  return unwatched;
}

const [watched, unwatched] = await Promise.all([play('Watched', depots), playTheRest()]);
const adjustedShare = ({ events }: Score): number => events.of('old faults adjusted') / events.of('old faults');
const prevented = 100 * (1 - adjustedShare(watched) / adjustedShare(unwatched));
console.log(
  `\nOf the adjustments for faults over a week old at the cutoff, the watch prevented ${prevented.toFixed(1)}%.`,
);
