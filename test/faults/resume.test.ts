import { describe, expect, onTestFinished, test } from 'vitest';
import { query } from '../support/postgres.ts';
import { RECEIVER_HOST, startReceiver } from '../support/receiver.ts';
import { redisAvailable, startRedis } from '../support/redis.ts';
import { startService, until } from '../support/service.ts';
import { holdTable, logOf, STEPS, workerPids } from './support.ts';

const ACTIVITIES = 'ric,name,accountable,operator\nSMS,Central depot,Y,DLA\n';

describe.for(['PostgreSQL', 'Redis'])('with the queue on %s, and locks that last an hour', (backend) => {
  const it = test.skipIf(backend === 'Redis' && !redisAvailable);

  async function serve(workers: number) {
    const redis = backend === 'Redis' ? await startRedis() : undefined;
    onTestFinished(() => redis?.stop());
    const env = { ...RECEIVER_HOST, QLR_LOCK_SECONDS: '3600', QLR_WORKERS: String(workers), REDIS_URL: redis?.url };
    const service = await startService([], env);
    onTestFinished(async () => void (await service.stop()));
    return service;
  }

  it('the task and the delivery of the only worker pass to its replacement', async () => {
    const service = await serve(1);
    const { api, databaseUrl } = service;
    const receiver = await startReceiver();
    const { path } = await receiver.register(api, ['run.posted']);
    const held = await holdTable(databaseUrl, STEPS.loading);
    const { id } = await api.upload('activities', ACTIVITIES);
    await held.reached();
    receiver.answer = (response) => {
      if (receiver.requests.length > 1) response.writeHead(204).end();
      else process.kill(workerPids(service)[0], 'SIGKILL');
    };
    await api.post(`${path}/ping`);
    await until('the delivery to be made again', () => receiver.requests.length === 2);
    await held.release();
    expect(await api.settled(`/v1/batches/${id}`)).toMatchObject({ status: 'loaded', accepted: 1 });
    expect(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(1);
  });

  it("a live worker keeps its task when another's is taken back", async () => {
    const service = await serve(2);
    const { api, databaseUrl } = service;
    const attempts = async () => (await query(databaseUrl, 'select attempts from tasks')).map((task) => task.attempts);
    await api.load('activities', ACTIVITIES);
    // A load begins by clearing its chunks, so each worker is stopped with a task in hand.
    const held = await holdTable(databaseUrl, 'chunks');
    const batches = [
      await api.upload('items', 'nsn,unit_of_issue,standard_price\n5305010000001,EA,1'),
      await api.upload('owner-balances', 'ric,nsn,condition,quantity\nSMS,5305010000001,A,1', { cutoff: '2025-02-11' }),
    ];
    await until('both tasks to be started', async () => (await attempts()).join() === '1,1');
    const [killed, spared] = workerPids(service);
    process.kill(killed, 'SIGKILL');
    await until('a replacement', () => workerPids(service).length === 3);
    await held.release();
    for (const { id } of batches) expect((await api.settled(`/v1/batches/${id}`)).status).toBe('loaded');
    const done = () => logOf(service).filter(({ msg, batchId }) => msg === 'task done' && batchId >= batches[0].id);
    await until('both to be logged', () => done().length === 2);
    expect(done().toSorted((a, b) => a.attempts - b.attempts)).toMatchObject([
      { attempts: 1, pid: spared },
      { attempts: 2 },
    ]);
  });
});
