import { describe, expect, test } from 'vitest';
import { CAUSES } from '../../src/records/result.ts';
import { ACTIVITIES } from '../../src/simulator/index.ts';
import { Score } from './score.ts';
import { newDepot, play } from './support.ts';

async function scored(faultsPerLine: number) {
  const score = new Score();
  const lines = [];
  for (const [seed, activity] of [ACTIVITIES.monthly, ACTIVITIES.quarterly].entries()) {
    const depot = newDepot(activity, seed, { stockNumbers: 400 });
    for await (const { truth, result } of play(depot, 4, { faultRate: 0.3, faultsPerLine, litigation: true })) {
      score.add(truth, result.lines, faultsPerLine);
      lines.push(...result.lines);
    }
  }
  expect([...score.byCause.keys()].sort()).toEqual([...CAUSES].sort());
  const total = (line) => line.findings.reduce((sum, { quantity }) => sum + quantity, 0);
  return { score, notAddingUp: lines.filter((line) => total(line) !== line.adjustment) };
}

describe('the findings on simulated depots add up to the adjustment, and', () => {
  test('with one fault on a line, every cause is named rightly', async () => {
    const { score, notAddingUp } = await scored(1);
    expect(notAddingUp).toEqual([]);
    expect(score.misses).toEqual([]);
  });

  test('with up to three faults on a line, at least 99% are', async () => {
    const { score, notAddingUp } = await scored(3);
    expect(notAddingUp).toEqual([]);
    expect(score.causes.right / score.causes.planted).toBeGreaterThanOrEqual(0.99);
  });
});
