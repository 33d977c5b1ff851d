// A story is all that happens at one new depot. The same seed and number tell the same story on any service.

import { withBalancesCutShort } from '../../src/cli/demo/mishaps.ts';
import { historySoFar } from '../../src/cli/demo/watch.ts';
import { toDay, toIso } from '../../src/records/dates.ts';
import type { Activity } from '../../src/records/model.ts';
import { activitiesFile, recordFile } from '../../src/simulator/files.ts';
import {
  ACTIVITIES,
  CountingDepot,
  DAYS_TO_COUNT,
  type SimulatedBatch,
  type SimulatedCycle,
  World,
} from '../../src/simulator/index.ts';
import { Random } from '../../src/simulator/random.ts';
import { cutoffBeyond, DAYS_TO_POSTING } from '../../src/simulator/schedule.ts';
import type { Json } from '../../test/support/service.ts';
import type { Office } from './office.ts';

/** All depots of a kind have the same cutoffs, so they draw on the same document serials. */
const START = '2021-01-01';
const STOCK_NUMBERS = 60;
const ROWS_LOST = 5;
const NOTICE_DAYS = 10;
const RELEASE = { lines: 'all', reason: 'Taken for the usual recounts.' };

export const worldOf = (seed: number): World =>
  new World({ seed, start: START, stockNumbers: STOCK_NUMBERS, activities: [ACTIVITIES.monthly] });

export interface Told {
  ric: string;
  batchIds: number[];
}

interface Scene {
  office: Office;
  world: World;
  activity: Activity;
  random: Random;
  load(...batches: SimulatedBatch[]): Promise<void>;
}

async function postCycle({ office, random, load }: Scene, { batches, request }: SimulatedCycle): Promise<void> {
  await load(...batches);
  await office.reconcile({ ...request, post: random.chance(0.5) });
}

/** A run is posted on balances that are cut short, voided, and posted again on the whole file. */
async function postInErrorFirst(scene: Scene, { batches, ...cycle }: SimulatedCycle): Promise<void> {
  const { office, load } = scene;
  await load(...withBalancesCutShort(batches, ROWS_LOST));
  const id = await office.reconcile({ ...cycle.request, release: RELEASE, post: false });
  await office.change('void', `/v1/runs/${id}/void`, { reason: 'Cut short.', date: cycle.request.postingDate });
  await postCycle(scene, { ...cycle, batches: batches.filter(({ kind }) => kind === 'owner-balances') });
}

/** Two cycles. Between them a watch finds what has been lost, and two of its items are sent. */
async function reconcileAndWatch(
  scene: Scene,
  postFirst: typeof postCycle,
  postSecond: typeof postCycle,
): Promise<void> {
  const { office, world, activity, random, load } = scene;
  const { ric } = activity;
  const setting = { start: START, stockNumbers: STOCK_NUMBERS, catalog: world.catalog, activities: [activity] };
  const depot = new World({ ...setting, seed: random.between(0, 2 ** 31) }).depot(ric);
  await postFirst(scene, depot.next({ faultRate: random.pick([0.03, 0.2]), itemErrors: 2 }));
  depot.post((await office.feedOf(ric)).map(({ image }) => image));

  const second = depot.next({ faultRate: 0.3, causes: ['missing-at-owner', 'missing-at-depot'] });
  const watched = toDay(second.request.cutoff) - 1;
  await load(...historySoFar(second.batches, watched));
  const watch = await office.watch(ric, toIso(watched));
  const items = await office.api.all(`/v1/watches/${watch.id}/items?sort=-value`);
  const sending = { date: toIso(watched), acknowledge: true };
  // One that was sent, and whose answer was lost, is closed when it is sent again.
  for (const { id } of items.filter(({ sendable }) => sendable).slice(0, 2))
    await office.change('watch item', `/v1/watch-items/${id}/send`, sending, 'item-closed');
  await postSecond(scene, second);
}

/** A run and the monitor ask for inventories. The depot counts, and the monitor posts. */
async function takeInventories({ office, world, activity, random, load }: Scene): Promise<void> {
  const { ric } = activity;
  const opened = cutoffBeyond(activity, toDay(START), 1);
  const setting = { owner: world.owner, ric, catalog: world.catalog, stockNumbers: STOCK_NUMBERS, opened };
  const depot = new CountingDepot({ ...setting, seed: random.between(0, 2 ** 31) });
  const [lost, ...others] = depot.stocked.map(({ item }) => item.nsn);
  depot.loseAll(lost as string);
  const dzh = depot.dzh();
  await load(depot.balances(), dzh);
  depot.playThrough(opened + DAYS_TO_POSTING);
  const date = toIso(depot.today);
  await office.reconcile({
    ...{ ric, cutoff: toIso(opened), previousCutoff: toIso(cutoffBeyond(activity, opened, -1)), postingDate: date },
    ...{ scope: 'full', expectedCount: dzh.source.split('\n').length, post: random.chance(0.5) },
  });

  for (const nsn of others.slice(0, 3)) {
    depot.misplace(nsn, random.magnitude(1, 200));
    const asked = { ric, nsn, date, cutoff: toIso(depot.today + NOTICE_DAYS) };
    await office.change('inventory', '/v1/inventories', asked, 'under-inventory');
  }
  depot.read(await office.feedOf(ric));
  const requests = [...depot.requests.values()];
  depot.playThrough(Math.max(...requests.map(({ cutoff }) => cutoff)) + DAYS_TO_COUNT);
  const counts = requests.flatMap(({ nsn }) => depot.count(nsn));
  await load(...depot.histories(), recordFile('counts', counts, depot.today));

  await office.change('inventory', '/v1/inventories/post', { ric, date: toIso(depot.today), acknowledge: true });
  const waiting: Json[] = await office.api.all(`/v1/approvals?ric=${ric}&status=waiting`);
  for (const { id } of waiting.filter(({ action }) => action === 'adjust').reverse())
    await office.approve('inventory', id);
}

const STORIES: [Activity, (scene: Scene) => Promise<void>][] = [
  [ACTIVITIES.monthly, (scene) => reconcileAndWatch(scene, postInErrorFirst, postCycle)],
  [ACTIVITIES.monthly, (scene) => reconcileAndWatch(scene, postCycle, postInErrorFirst)],
  [ACTIVITIES.service, takeInventories],
];

export async function tell(office: Office, seed: number, number: number): Promise<Told> {
  const [kind, story] = STORIES[number % STORIES.length] as (typeof STORIES)[number];
  const ric = `D${number.toString(36).toUpperCase().padStart(2, '0')}`;
  const activity = { ...kind, ric };
  const batchIds = await office.load([activitiesFile([activity])]);
  await story({
    office,
    world: worldOf(seed),
    activity,
    random: new Random(seed * 10_000 + number),
    load: async (...batches) => void batchIds.push(...(await office.load(batches))),
  });
  return { ric, batchIds };
}
