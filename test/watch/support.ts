import assert from 'node:assert/strict';
import { iso, MAY, type Setting, STEADY, World } from '../proof/world.ts';
import type { Api, Json } from '../support/service.ts';

/** A depot whose May run is posted, so that its watches begin on 6 May, with that run's window. */
export async function watchedWorld(api: Api, setting?: Setting) {
  const world = await World.create(api, setting);
  await world.cycle(MAY);
  return world;
}

/** Both sides send their history through that day. Something moves on it, so that neither file is empty. */
export async function sendDay(world: World, date: string) {
  world.both(date, ['D7A', 1, `W00002${date.replace('-', '')}0001`], { line: STEADY });
  await world.owner.sendHistory(date);
  await world.depot.sendHistory(date);
}

/** A ready watch, with its items as `listed`. */
export async function watchOn({ api, ric }: World, date: string) {
  const watch = await api.settled(`/v1/watches/${(await api.post('/v1/watches', { ric, asOf: iso(date) })).id}`);
  assert.equal(watch.status, 'ready', watch.error?.message);
  return { ...watch, listed: await api.all(`/v1/watches/${watch.id}/items`) };
}

export async function sendAndWatch(world: World, date: string) {
  await sendDay(world, date);
  return watchOn(world, date);
}

/** A watch's items in a few words, such as `['missing-at-owner D4S 50']`. */
export const found = ({ listed }: Json) => listed.map(({ cause, dic, effect }: Json) => `${cause} ${dic} ${effect}`);

export const itemNow = ({ api }: World, { id }: Json) => api.get(`/v1/watch-items/${id}`);

export const trySend = ({ api }: World, { id }: Json, date: string, more: object = {}) =>
  api.request('POST', `/v1/watch-items/${id}/send`, { date: iso(date), ...more });
