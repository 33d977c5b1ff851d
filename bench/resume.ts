import { setTimeout as delay } from 'node:timers/promises';
import { redisAvailable, startRedis } from '../test/support/redis.ts';
import { median, report, seconds, spread, workload } from './measure.ts';
import { Service } from './service.ts';
import { USUAL_SIZE } from './workload.ts';

const MOST_SECONDS = 3;

/** From `kill -9` of the only worker, in the middle of a run, until its task is started again. */
async function timeResuming(service: Service, folder: string): Promise<number> {
  const id = await service.start(folder);
  const took = await service.withSql(async (sql) => {
    const started = async (attempts: number): Promise<boolean> =>
      (await sql`select from tasks where run_id = ${id} and kind = 'shard' and attempts = ${attempts}`).length > 0;
    while (!(await started(1))) await delay(5);
    service.killWorkers();
    return seconds(async () => {
      while (!(await started(2))) {
        if (!(await service.isAtWork(id))) throw new Error('The worker was killed between two tasks. Measure again.');
        await delay(10);
      }
    });
  });
  while (await service.isAtWork(id)) await delay(100);
  return took;
}

export async function measureResume(rounds: number): Promise<void> {
  const folder = workload(USUAL_SIZE);
  const redis = redisAvailable ? await startRedis() : undefined;
  const queues = { PostgreSQL: [], ...(redis && { Redis: ['--redis-url', redis.url] }) };
  try {
    for (const [name, flags] of Object.entries(queues)) {
      const times: number[] = [];
      await Service.during(['--workers', '1', ...flags], async (service) => {
        await service.load(folder);
        while (times.length < rounds) times.push(await timeResuming(service, folder));
      });
      const target = { text: `≤ ${MOST_SECONDS} s`, met: median(times) <= MOST_SECONDS };
      report(`Work resumes after \`kill -9\` of the only worker, queue on ${name}`, spread(times, 's'), target);
    }
  } finally {
    await redis?.stop();
  }
}
