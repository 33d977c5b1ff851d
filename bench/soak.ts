/** Kills processes at random while depots are reconciled, then compares with an undisturbed service. */
import assert from 'node:assert/strict';
import { rm } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { freePort } from '../db/embedded/port.ts';
import { startEmbeddedPostgres } from '../db/embedded.ts';
import { ACTIVITIES, type SimulatedCycle, World } from '../src/simulator/index.ts';
import { Random } from '../src/simulator/random.ts';
import { insist, outcome, send, settled } from '../test/faults/scenario.ts';
import { newFolder, postgresPid, startWorker } from '../test/faults/support.ts';
import { query } from '../test/support/postgres.ts';
import { redisAvailable, startRedis } from '../test/support/redis.ts';
import { type Api, type Json, qlr, startService, until } from '../test/support/service.ts';

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, kills: { type: 'string', default: '100' } },
});
const [seed, kills] = [Number(values.seed), Number(values.kills)];
assert(Number.isInteger(seed) && Number.isInteger(kills) && kills > 0, '--seed and --kills take whole numbers');
assert(redisAvailable, 'The soak needs redis-server');

let retried = 0;

/** A job that is killed often enough is given up on, and an operator would retry it. */
async function finish(api: Api, path: string): Promise<Json> {
  for (;;) {
    const work = await settled(api, path);
    if (work.status !== 'failed') return work;
    assert.equal(work.error.code, 'job-failed', work.error.message);
    retried++;
    await api.request('POST', `${path}/retry`).catch(() => {});
  }
}

/** Once a batch is acknowledged it is never sent again, so one that is lost stays lost. */
async function play(api: Api, cycle: SimulatedCycle, byWorker: boolean): Promise<number[]> {
  const ids = await send(api, cycle.batches);
  for (const id of ids) await finish(api, `/v1/batches/${id}`);
  const { id } = await insist(api, 'POST', '/v1/runs', { ...cycle.request, post: byWorker });
  const run = await finish(api, `/v1/runs/${id}`);
  if (run.status === 'ready' && run.error?.code !== 'already-posted')
    await insist(api, 'POST', `/v1/runs/${id}/post`, { acknowledge: true });
  return ids;
}

async function soak(backend: 'PostgreSQL' | 'Redis', wanted: number, random: Random): Promise<void> {
  const stops: (() => Promise<unknown>)[] = [];
  try {
    const folder = await newFolder();
    stops.unshift(() => rm(folder, { recursive: true, force: true }));
    const database = await startEmbeddedPostgres(folder);
    stops.unshift(database.stop);
    const redis = backend === 'Redis' ? await startRedis() : undefined;
    const port = String(await freePort());
    const env = { DATABASE_URL: database.url, REDIS_URL: redis?.url, QLR_LOCK_SECONDS: '1', QLR_SHARDS: '4' };
    const startApi = () => startService(['--no-worker'], { ...env, QLR_PORT: port });
    let service = await startApi();
    const workers = await Promise.all([startWorker(env), startWorker(env)]);
    stops.unshift(async () => {
      await Promise.all([service, ...workers].map((one) => one.stop('SIGKILL')));
      await redis?.stop();
    });
    const { api } = service;

    const victims = {
      async worker() {
        const which = random.between(0, 1);
        await workers[which]?.stop('SIGKILL');
        workers[which] = await startWorker(env);
      },
      async api() {
        await service.stop('SIGKILL');
        service = await startApi();
      },
      async postgres() {
        const pid = postgresPid(folder);
        process.kill(pid, 'SIGKILL');
        await until('PostgreSQL to be back', () =>
          query(database.url, 'select 1')
            .then(() => postgresPid(folder) !== pid)
            .catch(() => false),
        );
      },
      async redis() {
        await redis?.stop('SIGKILL');
        await redis?.start();
        if (random.chance(0.5)) await redis?.flush();
      },
    };
    const choices: (keyof typeof victims)[] = ['worker', 'worker', 'api', 'postgres', redis ? 'redis' : 'worker'];
    const killed: Record<string, number> = {};

    const activities = [ACTIVITIES.monthly, ACTIVITIES.quarterly, ACTIVITIES.service];
    const world = new World({ seed, start: '2021-01-01', stockNumbers: 100, activities });
    await send(api, world.reference);
    const played: { cycle: SimulatedCycle; ids: number[] }[] = [];
    for (let count = 0; count < wanted; ) {
      const depot = world.nextDue('2099-12-31');
      assert(depot);
      const cycle = depot.next({ faultRate: 0.2, itemErrors: 2 });
      depot.postTrueAdjustments();
      let atWork = true;
      const playing = play(api, cycle, random.chance(0.5)).finally(() => {
        atWork = false;
      });
      // Only while a cycle is under way, so that no kill is spent on an idle service.
      const killing = async () => {
        for (await delay(random.between(0, 500)); atWork && count < wanted; await delay(random.between(0, 300))) {
          const victim = choices[random.between(0, choices.length - 1)] as keyof typeof victims;
          killed[victim] = (killed[victim] ?? 0) + 1;
          count++;
          await victims[victim]();
        }
      };
      const [ids] = await Promise.all([playing, killing()]);
      played.push({ cycle, ids });
    }

    await query(database.url, 'create database clean');
    const clean = await startService([], { DATABASE_URL: new URL('/clean', database.url).href });
    stops.unshift(() => clean.stop());
    await send(clean.api, world.reference);
    const sent: string[] = [];
    for (const { cycle, ids } of played) {
      const found = await outcome(api, cycle, ids);
      assert.deepEqual(found, await outcome(clean.api, cycle, await play(clean.api, cycle, false)));
      assert(found.receipts.every(({ status, intact }) => status === 'loaded' && intact));
      assert.deepEqual([found.postedRuns, found.postings], [1, 1]);
      sent.push(...found.result.transactions.map(({ image }) => image));
    }
    assert.deepEqual(
      (await api.all('/v1/feed')).map(({ image }) => image),
      sent,
    );
    const batches = (await api.all('/v1/batches')).length;
    assert.equal(batches, (await clean.api.all('/v1/batches')).length);
    const [last] = await api.all('/v1/runs?status=posted');
    assert.equal((await qlr(['verify', String(last.id)], env)).code, 0);

    const who = Object.entries(killed).map(([name, count]) => `${name} ${count}`);
    console.log(
      `Queue on ${backend}: ${wanted} kills (${who.join(', ')}); ${batches} batches, ${played.length} runs and ` +
        `${sent.length} feed records, none lost and none doubled.`,
    );
  } finally {
    for (const stop of stops) await stop();
  }
}

const started = performance.now();
const random = new Random(seed);
await soak('PostgreSQL', Math.ceil(kills / 2), random.fork());
await soak('Redis', Math.ceil(kills / 2), random.fork());
console.log(`Seed ${seed}, ${retried} failed jobs retried, ${Math.round((performance.now() - started) / 1000)} s.`);
