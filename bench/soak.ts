/** Kills processes at random while depots are at work, with each queue, and compares with an undisturbed service. */
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { Running } from '../src/hosting/lifecycle.ts';
import { sum } from '../src/records/collections.ts';
import { Random } from '../src/simulator/random.ts';
import { redisAvailable } from '../test/support/redis.ts';
import type { StepKind } from './soak/steps.ts';
import { runTrial, startUndisturbed, type Trial } from './soak/trial.ts';

/** The soak proves nothing about one of these unless some were done, and a kill fell on one. */
const MUST_COVER: [StepKind, total: string][] = [
  ['void', 'voids'],
  ['approval', 'approvals'],
  ['inventory', 'inventories'],
  ['watch', 'watch items sent'],
  ['webhook', 'repeated events'],
];

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, kills: { type: 'string', default: '100' } },
});
const [seed, kills] = [Number(values.seed), Number(values.kills)];
assert(Number.isInteger(seed) && Number.isInteger(kills) && kills > 1, '--seed and --kills take whole numbers');
assert(redisAvailable, 'The soak needs redis-server');

const listed = (counts: Iterable<[string, number]>): string => [...counts].map((count) => count.join(' ')).join(', ');

function conclude(trials: Trial[]): void {
  for (const { backend, killer, totals } of trials) {
    console.log(`Queue on ${backend}: ${killer.kills} kills (${listed(killer.byVictim)})`);
    console.log(`  Under way at a kill: ${listed(killer.byStep)}`);
    console.log(`  Done: ${listed(Object.entries(totals))}`);
  }
  for (const [step, total] of MUST_COVER) {
    assert(sum(trials, ({ totals }) => totals[total] ?? 0) > 0, `There were no ${total}. Give more --kills.`);
    assert(
      trials.some(({ killer }) => killer.byStep.has(step)),
      `No kill fell on any ${step}. Give more --kills.`,
    );
  }
  console.log(`Seed ${seed}: nothing lost and nothing doubled, in ${Math.round(performance.now() / 1000)} s.`);
}

const running = new Running();
const random = new Random(seed);
try {
  await running.during(async () => {
    const undisturbed = await startUndisturbed(seed, running);
    const trial = (backend: Trial['backend'], share: number): Promise<Trial> =>
      runTrial(backend, { seed, kills: share, random: random.fork() }, undisturbed, running);
    conclude(await Promise.all([trial('PostgreSQL', Math.ceil(kills / 2)), trial('Redis', Math.floor(kills / 2))]));
  });
} catch (error) {
  console.error(error);
  // The other depots would go on asking a service that has been stopped.
  process.exit(1);
}
