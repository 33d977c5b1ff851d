import { describe, expect, test } from 'vitest';
import { CAUSES } from '../../src/records/result.ts';
import { ACTIVITIES } from '../../src/simulator/index.ts';
import { Score } from './score.ts';
import { newDepot, play } from './support.ts';

const totalOf = (line) => line.findings.reduce((sum, { quantity }) => sum + quantity, 0);

/** Each unmatched transaction outside the window is in exactly one finding, and one inside it in one at most. */
function accountsForEach({ unmatched, findings }) {
  return unmatched.every(({ infloat }, at) => {
    const uses = findings.filter((finding) => finding.unmatched.includes(at + 1)).length;
    return uses === 1 || (infloat && uses === 0);
  });
}

async function scored(faultsPerLine: number) {
  const score = new Score();
  const wrongTotals = [];
  const unaccounted = [];
  for (const [seed, activity] of [ACTIVITIES.monthly, ACTIVITIES.quarterly].entries()) {
    const depot = newDepot(activity, seed, { stockNumbers: 400 });
    for await (const { truth, result } of play(depot, 4, { faultRate: 0.3, faultsPerLine, litigation: true })) {
      score.add(truth, result.lines, faultsPerLine);
      const due = new Map(truth.lines.map((line) => [line.nsn + line.condition, line.difference]));
      wrongTotals.push(...result.lines.filter((line) => totalOf(line) !== (due.get(line.nsn + line.condition) ?? 0)));
      unaccounted.push(...result.lines.filter((line) => line.adjustment !== 0 && !accountsForEach(line)));
    }
  }
  expect([...score.byCause.keys()].sort()).toEqual([...CAUSES].sort());
  return { score, wrongTotals, unaccounted };
}

describe('the findings on simulated depots add up to the true difference, use each record once, and', () => {
  test('with one fault on a line, every cause is named rightly', async () => {
    const { score, wrongTotals, unaccounted } = await scored(1);
    expect(wrongTotals).toEqual([]);
    expect(unaccounted).toEqual([]);
    expect(score.misses).toEqual([]);
  });

  test('with up to three faults on a line, at least 99% are', async () => {
    const { score, wrongTotals, unaccounted } = await scored(3);
    expect(wrongTotals).toEqual([]);
    expect(unaccounted).toEqual([]);
    expect(score.causes.right / score.causes.planted).toBeGreaterThanOrEqual(0.99);
  });
});
