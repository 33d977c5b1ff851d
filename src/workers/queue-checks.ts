import { Redis } from 'ioredis';
import { describeError } from '../../db/client.ts';
import { QueuePool } from '../../db/connection/queue-pool.ts';
import { refusal } from '../records/refusal.ts';
import { type QueueSettings, queueName, withDeadline } from './queue.ts';

/** Refuses a queue that would take no job, since the service would start and then do no work. */
export function checkQueue(settings: QueueSettings): Promise<void> {
  return settings.redisUrl ? checkRedis(settings.redisUrl, queueName(settings)) : checkPostgres(settings.databaseUrl);
}

async function checkPostgres(url: string): Promise<void> {
  const pool = new QueuePool(url);
  try {
    (await pool.connect()).release();
  } catch (error) {
    const { message, code } = describeError(error);
    throw refusal(
      'queue-unavailable',
      `The queue could not be opened in the database's schema bullmq: ${message || code}. Have qlr's user own that schema, or set REDIS_URL.`,
    );
  } finally {
    await pool.end();
  }
}

/** A Redis that does not answer is not refused: work waits for it. */
async function checkRedis(url: string, name: string): Promise<void> {
  if (!/^rediss?:\/\//.test(url)) throw refusal('invalid-url', 'REDIS_URL must start with redis:// or rediss://.');
  const errors: Error[] = [];
  const note = (error: Error): unknown => errors.push(error);
  // ioredis reports a failed SELECT only as an event, and goes on in database 0.
  const redis = new Redis(url, { retryStrategy: () => null, enableReadyCheck: false }).on('error', note);
  await withDeadline(redis.info('server').then(() => redis.eval('return 1', 1, `bull:${name}:meta`))).catch(note);
  redis.disconnect();

  const { db, username } = redis.options;
  const remedies: [answer: RegExp, remedy: string][] = [
    [/^(WRONGPASS|NOAUTH)/, 'Redis does not take the user and password of REDIS_URL. Correct them.'],
    [
      /DB index is out of range|SELECT is not allowed/,
      `Redis has no database ${db}. End REDIS_URL with one that it has, such as /0, or raise its setting "databases".`,
    ],
    [
      /^NOPERM.*'info'/,
      `The Redis user may not run INFO, which the queue needs. In Redis, run: ACL SETUSER ${username || 'default'} +info`,
    ],
    [/unknown command .info/i, 'Redis has no INFO, which the queue needs. Take away its "rename-command INFO".'],
    [
      /^NOPERM/,
      `The Redis user may not keep the queue. In Redis, run: ACL SETUSER ${username || 'default'} ~bull:* +@all -@dangerous +info`,
    ],
  ];
  for (const [answer, remedy] of remedies) {
    if (errors.some(({ message }) => answer.test(message))) throw refusal('queue-unsuitable', remedy);
  }
}
