import { expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { Activity, type Balances, FEB, linePath, sharedService } from './support.ts';

const service = sharedService();
const BALANCES: Balances = [
  [1, 10, 15],
  [2, 10, 10],
  [2, 4, 4, 'F'],
  [3, 10, 7],
  [4, 3, 3],
];

/** A preview with gains, losses, zero marks, and a DZB and a DZG for the depot. */
async function newPreview() {
  const depot = await Activity.create(service.api);
  await depot.load('depot', [withField(depot.dzh(FEB, 5, 1), [23, 24], 'BX'), depot.dzh(FEB, 999, 1)]);
  return {
    depot,
    run: await depot.preview(FEB, { balances: BALANCES, depot: [['D6A', 5, 'FB230050250009', '2025-01-25']] }),
  };
}

async function postAndCorrect({ run }) {
  await service.api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
  return service.api.post(`${linePath(run)}/corrections`, { findingId: '1', date: '2025-02-20' });
}

/** Stores one record at a time with its id, and crashes part of the way through every other page. */
async function pull(api, limit: number, isOver: () => boolean) {
  const stored = [];
  for (let turn = 0; ; turn++) {
    const over = isOver();
    const { items } = await api.get(`/v1/feed?limit=${limit}${stored.length ? `&cursor=${stored.at(-1).id}` : ''}`);
    stored.push(...(turn % 2 ? items.slice(0, limit >> 1) : items));
    if (over && items.length === 0) return stored;
  }
}

test('clients that crash and resume, at any page size, miss nothing while runs are being posted', async () => {
  const { api } = service;
  const previews = [];
  for (let n = 0; n < 6; n++) previews.push(await newPreview());
  const [owner, depot] = [await api.as('owner-feed'), await api.as('depot', previews[3].depot.ric)];
  expect(await owner.get('/v1/feed')).toEqual({ items: [], next: null, cursor: null });

  let over = false;
  const pulling = Promise.all([1, 2, 3, 7, 1000].map((limit) => pull(owner, limit, () => over)));
  const depotPulling = pull(depot, 1, () => over);
  const outcomes = await Promise.all(previews.map(postAndCorrect)).finally(() => {
    over = true;
  });

  const whole = await owner.all('/v1/feed');
  for (const pulled of await pulling) expect(pulled).toEqual(whole);
  expect(new Set(whole.map(({ id }) => id)).size).toBe(whole.length);
  for (const [at, { run }] of previews.entries()) {
    const sent = [...(await api.all(`/v1/runs/${run.id}/transactions`)), ...outcomes[at].correction.records];
    expect(whole.filter(({ runId }) => runId === run.id)).toMatchObject(sent);
  }
  const own = await depotPulling;
  expect(own.map(({ dic }) => dic)).toEqual(['DZB', 'DZG']);
  expect(own).toEqual(whole.filter(({ ric, to }) => ric === previews[3].depot.ric && to === 'depot'));
});

test('the cursor of an empty page resumes with what is posted later, and a preview sends nothing', async () => {
  const { api } = service;
  await postAndCorrect(await newPreview());
  const { cursor } = await api.get('/v1/feed?limit=1000');
  const waiting = await newPreview();
  expect(await api.get(`/v1/feed?cursor=${cursor}`)).toEqual({ items: [], next: null, cursor });
  await postAndCorrect(waiting);
  const { items } = await api.get(`/v1/feed?cursor=${cursor}`);
  expect(items).toEqual((await api.all('/v1/feed')).filter(({ runId }) => runId === waiting.run.id));
  expect(items).toHaveLength(9);
});
