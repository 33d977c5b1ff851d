import { beforeAll, expect, test } from 'vitest';
import { sharedService } from '../service/support.ts';
import type { DepotPlan } from './scene.ts';
import { type FaultKind, Score } from './score.ts';
import { playYear, setStage } from './year.ts';

const service = sharedService(null);
const score = new Score();

const depot = (seed, kind, mishaps, habits = {}): DepotPlan => ({
  seed,
  mishaps,
  habits: { kind, stockNumbers: 60, ...habits },
});
const DEPOTS = [
  depot(1, 'monthly-active', 'combined', { idle: 'both', showsFeed: true, datesReceipts: true, equalDeliveries: true }),
  depot(2, 'monthly-active', 'alone', { idle: 'depot', showsFeed: false, datesReceipts: true }),
  depot(3, 'monthly-full', 'combined', { idle: 'nobody', showsFeed: false, tracelessFaults: true }),
  depot(4, 'quarterly', 'combined', { datesReceipts: false, equalDeliveries: false }),
  depot(5, 'not-accountable', 'combined'),
  depot(6, 'monthly-active', 'none', { idle: 'both', datesReceipts: true, equalDeliveries: true }),
  depot(7, 'quarterly', 'none', { idle: 'depot', showsFeed: false, datesReceipts: true }),
  depot(8, 'not-accountable', 'none', { idle: 'both' }),
];

beforeAll(async () => {
  const stage = await setStage(service.api);
  for (const plan of DEPOTS) await playYear(stage, plan, score);
}, 900_000);

/** The first fault comes with its line's true books. */
async function expectNone(...kinds: FaultKind[]) {
  const faults = score.of(...kinds);
  const summaries = faults.map(({ summary }) => summary);
  expect(summaries, await faults[0]?.explain()).toEqual([]);
}

test('no run without a warning posts an adjustment that the true books do not call for', () => expectNone('silent'));

test('nor does a run that warned, once its files are mended', () => expectNone('after-mending'));

test('nothing is sent twice', () => expectNone('twice', 'duplicate-number', 'not-outstanding'));

test('no correction parts books that agree', () => expectNone('parted-by-correction'));

test('the books come together once the files are mended', () => expectNone('apart'));

test('a clean depot gets no warning and no hold', () => expectNone('false-alarm', 'false-hold'));

test('the year held enough to tell', () => {
  expect(score.played.total).toBeGreaterThan(80);
  expect(score.events.of('adjustments')).toBeGreaterThan(300);
  for (const mishap of ['run voided', 'run posted late', 'correction undone', 'feed late', 'feed early', 'feed twice'])
    expect(score.played.of(mishap), mishap).toBeGreaterThan(0);
  for (const event of ['resend', 'call-off', 'lines released', 'runs posted with no warning'])
    expect(score.events.of(event), event).toBeGreaterThan(0);
});
