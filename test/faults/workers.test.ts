import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { query } from '../support/postgres.ts';
import { redisAvailable, startRedis, type TestRedis } from '../support/redis.ts';
import { type Process, type Service, startService, until } from '../support/service.ts';
import { play, Scenario, send, settled } from './scenario.ts';
import { holdTable, QUICK, readiness, STEPS, startWorker } from './support.ts';

const scenario = new Scenario(20);
beforeAll(() => scenario.start());
afterAll(() => scenario.stop());

describe.for(['PostgreSQL', 'Redis'])('with the queue on %s', (backend) => {
  const it = test.skipIf(backend === 'Redis' && !redisAvailable);
  let redis: TestRedis | undefined;
  let service: Service;
  let worker: Process;
  let url: string;
  const newWorker = () => startWorker({ ...QUICK, DATABASE_URL: url, REDIS_URL: redis?.url });

  beforeAll(async () => {
    if (backend === 'Redis') redis = await startRedis();
    service = await startService(['--no-worker'], { REDIS_URL: redis?.url });
    url = service.databaseUrl as string;
    worker = await newWorker();
    await settled(service.api, `/v1/batches/${(await scenario.prepare(service.api)).at(-1)}`);
  });
  afterAll(async () => {
    await Promise.all([worker?.stop('SIGKILL'), service?.stop('SIGKILL')]);
    await redis?.stop();
  });

  async function playWith(table: string, fault: () => Promise<unknown>) {
    const cycle = scenario.next();
    const held = await holdTable(url, table);
    const [ids] = await Promise.all([play(service.api, cycle), held.reached().then(fault).finally(held.release)]);
    await scenario.expectClean(service.api, cycle, ids);
  }

  it.for(Object.entries(STEPS))('kill -9 of a worker while %s loses nothing', ([, table]) =>
    playWith(table, async () => {
      await worker.stop('SIGKILL');
      worker = await newWorker();
    }),
  );

  it('a worker that was given up for dead writes nothing when it wakes', async () => {
    const cycle = scenario.next();
    const ids = await send(service.api, cycle.batches);
    for (const id of ids) await settled(service.api, `/v1/batches/${id}`);
    // It is caught reading, so it holds no lock while it is stopped.
    const sleeper = worker;
    const held = await holdTable(url, 'chunks', 'access exclusive');
    const playing = play(service.api, cycle);
    await held.reached();
    sleeper.child.kill('SIGSTOP');
    onTestFinished(async () => void (await sleeper.stop('SIGKILL')));
    await held.release();
    worker = await newWorker();
    await playing;
    sleeper.child.kill('SIGCONT');
    expect(await sleeper.stop()).toBe(0);
    await scenario.expectClean(service.api, cycle, ids);
  });

  if (backend === 'PostgreSQL') {
    it('a job whose worker always dies ends as failed, and can be retried', async () => {
      await worker.stop();
      const cycle = scenario.next();
      const [id] = await send(service.api, cycle.batches);
      await query(url, `update tasks set attempts = 6 where batch_id = ${id}`);
      worker = await newWorker();
      const { status, error } = await settled(service.api, `/v1/batches/${id}`);
      expect([status, error.code]).toEqual(['failed', 'job-failed']);
      expect(error.message).toContain('its worker stopped');
      await service.api.post(`/v1/batches/${id}/retry`);
      await scenario.expectClean(service.api, cycle, await play(service.api, cycle));
    });
    return;
  }

  it('Redis emptied during a run loses nothing', () => playWith(STEPS.reconciling, async () => redis?.flush()));

  it('Redis killed during a load loses nothing', () =>
    playWith(STEPS.loading, async () => {
      await redis?.stop('SIGKILL');
      await redis?.start();
    }));

  it('with Redis down from the start, uploads are kept and wait', async () => {
    await redis?.stop();
    expect(await Promise.all([worker.stop(), service.stop()])).toEqual([0, 0]);
    [service, worker] = await Promise.all([
      startService(['--no-worker'], { DATABASE_URL: url, REDIS_URL: redis?.url }),
      newWorker(),
    ]);
    const cycle = scenario.next();
    const ids = await send(service.api, cycle.batches);
    expect(await readiness(service.api)).toBe('queue-unavailable');
    expect(await service.api.get('/metrics')).toContain('qlr_queue_waiting -1');
    expect((await service.api.get(`/v1/batches/${ids[0]}`)).status).toBe('queued');
    await redis?.start();
    await until('readiness', async () => (await readiness(service.api)) === 'ok');
    expect(await play(service.api, cycle)).toEqual(ids);
    await scenario.expectClean(service.api, cycle, ids);
  });
});
