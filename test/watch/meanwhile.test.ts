// What happens while a watch is at work.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { holdTable, QUICK, startWorker } from '../faults/support.ts';
import { DELIVERY, GAIN, JUNE } from '../proof/world.ts';
import { type Process, type Service, startService } from '../support/service.ts';
import { found, sendAndWatch, sendDay, trySend, watchedWorld, watchOn } from './support.ts';

let service: Service;
let worker: Process;
const newWorker = () => startWorker({ ...QUICK, DATABASE_URL: service.databaseUrl });

beforeAll(async () => {
  service = await startService(['--no-worker']);
  worker = await newWorker();
});
afterAll(() => Promise.all([worker?.stop('SIGKILL'), service?.stop()]));

/** A watch that is held at its first write to a table until `meanwhile` is done. */
async function watchWhile(world, date, table, meanwhile) {
  const held = await holdTable(service.databaseUrl as string, table);
  const [watch] = await Promise.all([watchOn(world, date), held.reached().then(meanwhile).finally(held.release)]);
  return watch;
}

const statusesOf = async ({ api, ric }) => (await api.all(`/v1/watch-items?ric=${ric}`)).map(({ status }) => status);

test.for(['watch_shards', 'watch_items'])(
  'a worker that is killed while writing %s loses and doubles no item',
  async (table) => {
    const world = await watchedWorld(service.api);
    world.depot.post('05-15', DELIVERY);
    await sendDay(world, '05-25');
    const watch = await watchWhile(world, '05-25', table, async () => {
      await worker.stop('SIGKILL');
      worker = await newWorker();
    });
    expect([found(watch), await statusesOf(world)]).toEqual([['missing-at-owner D4S 50'], ['open']]);
  },
);

test('an item that is sent is not opened again', async () => {
  const world = await watchedWorld(service.api);
  world.depot.post('05-15', DELIVERY);
  const [item] = (await sendAndWatch(world, '05-25')).listed;
  const watch = await watchWhile(world, '05-25', 'watch_shards', () => trySend(world, item, '05-25'));
  expect([found(watch), await statusesOf(world)]).toEqual([[], ['sent']]);
});

test('a run that is posted makes the watch start again from that run', async () => {
  const world = await watchedWorld(service.api);
  world.depot.post('05-15', GAIN);
  await world.sendFiles(JUNE);
  const preview = await world.preview(JUNE);
  const watch = await watchWhile(world, '06-11', 'watch_shards', () => world.post(preview));
  expect([watch.from, found(watch), await statusesOf(world)]).toEqual(['2026-06-03', [], []]);
});
