import postgres from 'postgres';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { withField } from '../../src/records/layouts.ts';
import { startWorker } from '../faults/support.ts';
import { ASKED, BALANCES, Counting, CUTOFF } from '../inventories/support.ts';
import { type Json, qlr, until } from '../support/service.ts';
import { Activity, brief, type Cycle, FEB, linePath, MAR, nsn, refusal, sharedService, UNPROVEN } from './support.ts';

// The service has one worker, so a task that waited behind a posting would stop every other depot's.
const service = sharedService();
let sql: postgres.Sql;

/** Triggers of the test's own stop a transaction at a named step, for as long as the test holds a lock of that name. */
beforeAll(async () => {
  sql = postgres(service.databaseUrl as string, { max: 2, onnotice: () => {} });
  await sql.unsafe(`
    create function pause() returns trigger language plpgsql as $$
    declare made jsonb := to_jsonb(new);
    begin
      perform pg_advisory_xact_lock_shared(1, hashtext(case tg_name
        when 'at_audit' then concat(made->>'action', ' ', coalesce(made#>>'{detail,ric}', made#>>'{detail,runId}', made#>>'{detail,name}'))
        when 'at_entry' then 'entry ' || (made->>'seq')
        else 'commit ' || (made->>'ric') end));
      return null;
    end $$;
    create trigger at_audit after insert on audit for each row execute function pause();
    create trigger at_entry after insert on feed for each row execute function pause();
    create constraint trigger at_commit after insert on feed initially deferred for each row execute function pause();`);
});
afterAll(() => sql?.end());

const pauses: (() => Promise<void>)[] = [];
afterEach(() => Promise.all(pauses.splice(0).map((resume) => resume())));

/** How many connections wait for a lock of the test's, or for one of the service's. */
async function waiting(whose: 'test' | 'service') {
  const rows = await sql`
    select from pg_locks l join pg_database d on d.oid = l.database
    where locktype = 'advisory' and not granted and datname = current_database() and (classid = 1) = ${whose === 'test'}`;
  return rows.length;
}
const someoneWaits = () => until('a request to wait for a lock', () => waiting('service'));

/** Starts some work and gives it back once it has stopped at a step. `resume` lets it end, and gives its result. */
async function pausedAt(step: string, work: () => Promise<Json>) {
  const holder = postgres(service.databaseUrl as string, { max: 1 });
  await holder`select pg_advisory_lock(1, hashtext(${step}))`;
  const release = () => holder.end();
  pauses.push(release);
  const result = work();
  await until(step, () => waiting('test'));
  return { resume: () => release().then(() => result) };
}

/** A request that is left to run, and that can be asked whether it has ended. */
function started(request: Promise<Json>) {
  const state = { ended: false, result: request.finally(() => Object.assign(state, { ended: true })) };
  return state;
}

/** Reads on from its cursor each time, as the owner's system does. */
async function follower() {
  const seen: Json[] = [];
  let cursor = (await service.api.all('/v1/feed')).at(-1)?.id;
  const before = (await service.api.all('/v1/feed')).length;
  return {
    async read() {
      for (;;) {
        const { items } = await service.api.get(`/v1/feed?limit=1000${cursor ? `&cursor=${cursor}` : ''}`);
        if (items.length === 0) return seen;
        seen.push(...items);
        cursor = items.at(-1).id;
      }
    },
    async expectAllSeen() {
      expect(await this.read()).toEqual((await service.api.all('/v1/feed')).slice(before));
    },
  };
}

/** Resolving the D9A of each line takes a new document number. */
const ITEMS = [1, 2, 3];
const CYCLE: Cycle = {
  balances: ITEMS.map((item) => [item, 100, 140]),
  depot: ITEMS.flatMap(
    (item): Json => [
      ['D4S', 50, `SP070025C000${item}`, '2025-01-25', { item }],
      ['D9A', 10, `SW32005028000${item}`, '2025-01-28', { item }],
    ],
  ),
};
const post = (run: Json) => service.api.post(`/v1/runs/${run.id}/post`, { acknowledge: true });
const correction = { findingId: '2', date: '2025-02-20', confirm: true };
const correct = (run: Json, item = 1) => service.api.post(`${linePath(run, item)}/corrections`, correction);
const newNumbers = (records: Json[]) =>
  records.filter((r) => /^D[89]B/.test(r.dic) && r.quantity > 0 && !r.reversal).map(({ image }) => image.slice(29, 43));

async function previewed() {
  const depot = await Activity.create(service.api);
  return { depot, ric: depot.ric, run: await depot.preview(FEB, CYCLE) };
}

describe("while one depot's posting is under way", () => {
  test('another uploads, mends a reject, runs, posts, researches, watches and voids, and the feed misses nothing', async () => {
    const { api } = service;
    const [a, b, client] = [await previewed(), await Activity.create(api), await follower()];
    const posting = await pausedAt(`run.posted ${a.ric}`, () => post(a.run));

    const issue = b.record('depot', ['A5A', 5, 'W25G1U50410001', FEB, { item: 9 }]);
    const batch = await b.load('depot', [b.dzh(FEB, 9, 0), withField(issue, [25, 29], '0O005')]);
    const [reject] = await api.all(`/v1/batches/${batch.id}/rejects`);
    await api.post(`/v1/rejects/${reject.id}/reenter`, { record: issue });
    const violations: Json = [['D7A', 1, 'W25G1U50410002', FEB, { item: 8 }]];
    const run = await b.post(FEB, { ...CYCLE, violations });
    const made = (await correct(run)).correction;
    expect(made.records.map(brief)).toEqual(['D8B 10', 'D9A 10']);
    await api.post(`/v1/corrections/${made.id}/undo`, { date: '2025-02-21' });
    const watch = await api.post('/v1/watches', { ric: b.ric, asOf: '2025-02-25' });
    expect((await api.settled(`/v1/watches/${watch.id}`)).status).toBe('ready');
    await api.post(`/v1/runs/${run.id}/void`, { reason: 'The wrong file.' });
    await api.call('DELETE', `/v1/keys/${(await api.post('/v1/keys', { role: 'viewer' })).id}`);
    expect(new Set((await client.read()).map(({ ric }) => ric))).toEqual(new Set([b.ric]));

    expect((await posting.resume()).status).toBe('posted');
    await client.expectAllSeen();
    expect((await client.read()).slice(-3).map(({ ric }) => ric)).toEqual(Array(3).fill(a.ric));

    // Its entry was overtaken, and the next run still finds what it sent.
    const next = await a.depot.preview(MAR, { balances: CYCLE.balances });
    expect((await api.all(`/v1/runs/${next.id}/lines`)).map(({ carried }) => carried)).toEqual([40, 40, 40]);
    expect((await qlr(['verify', String(next.id)], { DATABASE_URL: service.databaseUrl })).code).toBe(0);
  });

  test('another requests, counts and posts an inventory', async () => {
    const [a, b] = [await previewed(), await Counting.create(service.api)];
    const posting = await pausedAt(`run.posted ${a.ric}`, () => post(a.run));
    const inventory = await b.request();
    await b.count({ 1: 90 });
    expect(await b.post(inventory)).toEqual(['D9A 10']);
    await posting.resume();
  });

  test('its own changes wait, with one connection and no worker, and so does a change of the whole books', async () => {
    const { api } = service;
    const [a, b] = [await previewed(), await Activity.create(api)];
    const posting = await pausedAt(`run.posted ${a.ric}`, () => post(a.run));

    // More than the pool has connections.
    const own = Array.from({ length: 40 }, () => started(refusal(api, 'DELETE', `/v1/runs/${a.run.id}`)));
    const policy = started(api.call('PATCH', '/v1/policy', {}));
    // The sender's key does not tell whose files these are. The second repeats the first.
    const late = await api.upload('depot', a.depot.dzh(FEB, 7, 1), { asOf: '2025-06-29' });
    const later = await api.upload('depot', a.depot.dzh(FEB, 7, 1), { asOf: '2025-06-30' });
    // A task that finds its activity busy is put back under a new id, as often as it takes.
    const tried = new Set<number>();
    await until('the load to be put back more often than a task may fail', async () => {
      for (const { id } of await sql`select id from tasks where batch_id = ${late.id}`) tried.add(id);
      return tried.size > 7;
    });

    expect((await b.post(FEB, { balances: [[1, 4, 5]] })).status).toBe('posted');
    expect([await waiting('service'), (await api.get(`/v1/batches/${late.id}`)).status]).toEqual([1, 'loading']);
    expect([...own, policy].some(({ ended }) => ended)).toBe(false);

    await posting.resume();
    expect(new Set(await Promise.all(own.map(({ result }) => result)))).toEqual(new Set(['409 run-posted']));
    await policy.result;
    expect(await api.settled(`/v1/batches/${late.id}`)).toMatchObject({ status: 'loaded', alreadyHeld: 0 });
    expect(await api.settled(`/v1/batches/${later.id}`)).toMatchObject({ status: 'loaded', alreadyHeld: 1 });
  });

  test.for([
    ['names it too', (a, b) => ['depot', [b.dzh(FEB, 1, 5), a.dzh(FEB, 7, 1)]]],
    ['has a reject of its', (a, b) => ['depot', [b.dzh(FEB, 1, 5), withField(a.dzh(FEB, 7, 1), [25, 26], 'XX')]]],
    ['came short', (_, b) => ['owner-balances', b.balancesFile([[1, 5, 5]]), { cutoff: MAR, expectedCount: 2 }]],
    ['is a catalog', () => ['items', `nsn,unit,price\n${nsn(900)},EA,1.00`]],
  ] as [string, (a: Activity, b: Activity) => Json][])("another's file waits if it %s", async ([, fileOf]) => {
    const { api } = service;
    const [a, b] = [await previewed(), await Activity.create(api)];
    const posting = await pausedAt(`run.posted ${a.ric}`, () => post(a.run));
    const [kind, records, query] = fileOf(a.depot, b);
    const { id } = await api.upload(kind, [records].flat().join('\n'), { asOf: '2025-06-30', ...query });
    const tried = new Set<number>();
    await until('the load to be put back, or to end', async () => {
      const tasks = await sql`select id from tasks where batch_id = ${id}`;
      return tasks.length === 0 || tried.add(tasks[0].id).size > 1;
    });
    expect((await api.get(`/v1/batches/${id}`)).status).toBe('loading');
    await posting.resume();
    expect((await api.settled(`/v1/batches/${id}`)).status).toBe('loaded');
    await api.call('DELETE', `/v1/batches/${id}`);
  });
});

test('a void that was overtaken still gives its reversals, as JSON and under its own date as X12', async () => {
  const { api } = service;
  const [a, b] = [await previewed(), await previewed()];
  await post(a.run);
  const client = await follower();
  const body = { reason: 'The wrong file.', date: '2025-02-27' };
  const voiding = await pausedAt(`run.voided ${a.ric}`, () => api.post(`/v1/runs/${a.run.id}/void`, body));
  await post(b.run);
  const cursor = (await client.read()).at(-1).id;
  await voiding.resume();
  expect((await client.read()).slice(3).map(brief)).toEqual(Array(3).fill('D8B -40'));
  expect(await api.get(`/v1/feed?format=x12&cursor=${cursor}`)).toContain('20250227');
  await expect(sql`update feed set seq = default`).rejects.toThrow('never changes');
});

test('a posting that is committing keeps the next one off the feed', async () => {
  const [a, b, client] = [await previewed(), await previewed(), await follower()];
  const first = await pausedAt(`commit ${a.ric}`, () => post(a.run));
  const second = post(b.run);
  await someoneWaits();
  expect(await client.read()).toEqual([]);
  await Promise.all([first.resume(), second]);
  expect((await client.read()).map(({ ric }) => ric)).toEqual([a, a, a, b, b, b].map(({ ric }) => ric));
});

test('two depots of one cutoff take turns at its document numbers', async () => {
  const [a, b] = [await previewed(), await previewed()];
  await Promise.all([post(a.run), post(b.run)]);
  const first = await pausedAt(`correction.made ${a.run.id}`, () => correct(a.run));
  const second = correct(b.run);
  await someoneWaits();
  const made = await Promise.all([first.resume(), second]);
  expect(new Set(newNumbers(made.flatMap(({ correction }) => correction.records))).size).toBe(2);
});

test('no batch appears behind one that a run has been told to wait for', async () => {
  const { api } = service;
  const [a, b] = [await Activity.create(api), await Activity.create(api)];
  const first = await pausedAt('batch.received first', () => api.upload('depot', a.dzh(FEB, 1, 1), { name: 'first' }));
  const second = started(api.upload('depot', b.dzh(FEB, 1, 1)));
  await someoneWaits();
  expect(second.ended).toBe(false);
  for (const { id } of await Promise.all([first.resume(), second.result])) await api.settled(`/v1/batches/${id}`);
});

test('depots that run, post and correct at once send no document number twice, and a client misses nothing', async () => {
  const { api } = service;
  const depots = [];
  for (let n = 0; n < 6; n++) depots.push(await Activity.create(api));
  await Promise.all(depots.map((depot) => depot.send(FEB, CYCLE)));
  const client = await follower();
  const racing = started(
    Promise.all(
      depots.map(async (depot) => {
        const run = await depot.post(FEB, undefined, UNPROVEN);
        await Promise.all(ITEMS.map((item) => correct(run, item)));
      }),
    ),
  );
  while (!racing.ended) await client.read();
  await racing.result;
  await client.expectAllSeen();
  const numbers = newNumbers(await client.read());
  expect([numbers.length, new Set(numbers).size]).toEqual([36, 36]);
});

describe('a schedule of many inventories', () => {
  const nsns = Array.from({ length: 1100 }, (_, at) => `5310${String(at).padStart(9, '0')}`);
  const table = (header: string, rest: string) => [header, ...nsns.map((each) => `${each},${rest}`)].join('\n');
  const sendBalances = (ric: string, cutoff: string) =>
    service.api.load('owner-balances', table('nsn,condition,quantity', 'A,10'), { ric, cutoff });
  const schedule = (ric: string) => service.api.post('/v1/inventory-schedules', { ric, date: ASKED, cutoff: CUTOFF });
  const reviewed = (ric: string) =>
    until('the review', async () => !(await service.api.get(`/v1/inventories/totals?ric=${ric}`)).reviewing);

  async function stocked() {
    const depot = await Counting.create(service.api, { balances: false, activity: { operator: 'dla' } });
    await service.api.load('items', table('nsn,unit,price,security_code', 'EA,1.00,Q'));
    await sendBalances(depot.ric, BALANCES);
    return depot;
  }

  test('holds up no other depot', async () => {
    const [{ ric }, b, client] = [await stocked(), await Activity.create(service.api), await follower()];
    const scheduling = await pausedAt(`inventory.scheduled ${ric}`, () => schedule(ric));
    await correct(await b.post(FEB, CYCLE));
    const fromB = (await client.read()).length;
    await scheduling.resume();
    await client.expectAllSeen();
    const ids = (await client.read()).slice(fromB).map(({ inventoryId }) => inventoryId);
    expect([ids.length, ids]).toEqual([nsns.length, ids.toSorted((x, y) => x - y)]);
    await reviewed(ric);
  });

  test('is reviewed by shards that overtake each other, and a client misses no CKE and gets none twice', async () => {
    const depot = await stocked();
    await schedule(depot.ric);
    await reviewed(depot.ric);
    const [client, worker] = [await follower(), await startWorker({ DATABASE_URL: service.databaseUrl })];
    try {
      const [{ next }] = await sql`select max(seq) + 1 as next from feed`;
      const shard = await pausedAt(`entry ${next}`, () => sendBalances(depot.ric, CUTOFF));
      await until('the other shards', async () => (await sql`select from tasks where ric = ${depot.ric}`).length === 1);
      expect((await client.read()).length).toBeGreaterThan(0);
      await shard.resume();
      await reviewed(depot.ric);
    } finally {
      await worker.stop('SIGKILL');
    }
    await client.expectAllSeen();
    expect((await client.read()).map((record) => `${record.dic} ${record.nsn}`).sort()).toEqual(
      nsns.map((each) => `CKE ${each}`),
    );
  });
});

test('a violation elsewhere reaches an inventory whose depot was busy as it loaded', async () => {
  const { api } = service;
  const depot = await Counting.create(api, { stock: { 1: 100, 2: 100 } });
  const other = await depot.world.neighbour();
  const inventory = await depot.request(1);
  await depot.count({ 1: 90 });
  const busy = await pausedAt(`inventory.requested ${depot.ric}`, () => depot.request(2));
  await depot.violate(other.owner.record('05-18', ['AUA', 1, 'W1234561380001']));
  await busy.resume();
  await until('the review', async () => !(await api.get(`/v1/inventories/totals?ric=${depot.ric}`)).reviewing);
  expect((await depot.list()).find(({ id }) => id === inventory.id).status).toBe('held');
});
