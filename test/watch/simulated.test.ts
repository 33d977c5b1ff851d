import { beforeAll, expect, test } from 'vitest';
import type { Stage } from '../mishaps/scene.ts';
import { Score } from '../mishaps/score.ts';
import { setStage } from '../mishaps/year.ts';
import { sharedService } from '../service/support.ts';
import { playWatchedYear, type WatchedDepot } from './year.ts';

// A few months of each. bench/watched-year.ts plays whole years, against depots that nobody watches.

const service = sharedService(null);
let stage: Stage;
beforeAll(async () => {
  stage = await setStage(service.api);
});

async function play(seed, habits, more: Partial<WatchedDepot> = {}) {
  const score = new Score();
  const depot = { seed, mishaps: 'none', cycles: 2, watched: true, ...more } as const;
  await playWatchedYear(stage, { ...depot, habits: { kind: 'monthly-full', stockNumbers: 60, ...habits } }, score);
  expect(
    score.faults.map(({ summary }) => summary),
    await score.faults[0]?.explain(),
  ).toEqual([]);
  return score;
}

test('acting on the watch keeps nine old faults in ten from being adjusted for', async () => {
  const { events } = await play(1, { idle: 'both', showsFeed: true, equalDeliveries: true }, { cycles: 3 });
  expect(events.of('old faults')).toBeGreaterThan(12);
  expect(events.of('old faults adjusted') / events.of('old faults')).toBeLessThanOrEqual(0.1);
}, 300_000);

test('a clean depot has no item and no warning', async () => {
  const { events } = await play(
    2,
    { idle: 'depot', datesReceipts: false, equalDeliveries: true },
    { clean: true, cycles: 1 },
  );
  expect([...events.keys()].filter((name) => /^(items|watches )/.test(name))).toEqual([]);
  expect(events.of('watches')).toBeGreaterThan(15);
}, 300_000);

test('late, doubled and short files, and a feed that is applied late or never, lead to no false item or adjustment', async () => {
  const dailyMishaps = ['late', 'sent twice', 'cut short, with its count'] as const;
  const { events, played } = await play(
    3,
    { idle: 'nobody', showsFeed: true },
    { mishaps: 'combined', dailyMishaps: [...dailyMishaps] },
  );
  expect(played.total).toBeGreaterThan(3);
  expect(events.of('items sent')).toBeGreaterThan(2);
}, 300_000);
