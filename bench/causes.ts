/**
 * How often the engine names the cause that the simulator planted, and what it confuses.
 *
 *     npx tsx bench/causes.ts [SEEDS]
 */

import { percent } from '../src/records/money.ts';
import { CAUSES } from '../src/records/result.ts';
import { ACTIVITIES } from '../src/simulator/index.ts';
import { Score } from '../test/simulation/score.ts';
import { newDepot, play } from '../test/simulation/support.ts';

const seeds = Number(process.argv[2] ?? 20);
if (!Number.isInteger(seeds) || seeds < 1) {
  console.error('Usage: tsx bench/causes.ts [SEEDS]');
  process.exit(2);
}

/** The tests use lower seeds, so the figure does not rest on the data that the engine was made to pass on. */
const FIRST_SEED = 5000;

const share = (part: number, whole: number): string => `${part} of ${whole} (${percent(part, whole)?.toFixed(1)}%)`;
const names = (causes: string[]): string => causes.map((cause) => cause.split(' ')[0]).join(' + ') || 'nothing';

for (const faultsPerLine of [1, 3]) {
  const score = new Score();
  for (let seed = FIRST_SEED; seed < FIRST_SEED + seeds; seed++) {
    const depot = newDepot(seed % 2 ? ACTIVITIES.monthly : ACTIVITIES.quarterly, seed, { stockNumbers: 1000 });
    for await (const { truth, result } of play(depot, 4, { faultRate: 0.25, faultsPerLine, litigation: true })) {
      score.add(truth, result.lines, faultsPerLine);
    }
  }
  console.log(faultsPerLine === 1 ? 'One fault on a line' : '\nUp to three faults on a line');
  console.log(`  Causes named rightly: ${share(score.causes.right, score.causes.planted)}`);
  console.log(
    `  Lines with every cause right and none added: ${share(score.lines - score.misses.length, score.lines)}`,
  );
  for (const cause of CAUSES) {
    const count = score.byCause.get(cause);
    if (count) console.log(`    ${cause.padEnd(22)} ${share(count.right, count.planted)}`);
  }
  const confusions = new Map<string, number>();
  for (const { planted, named } of score.misses) {
    const confusion = `${names(planted)}, named as ${names(named)}`;
    confusions.set(confusion, (confusions.get(confusion) ?? 0) + 1);
  }
  if (confusions.size > 0) console.log('  Confused, in lines:');
  for (const [confusion, count] of [...confusions].sort((a, b) => b[1] - a[1])) {
    console.log(`    ${String(count).padStart(4)}  ${confusion}`);
  }
}
