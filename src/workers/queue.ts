import { setTimeout as delay } from 'node:timers/promises';
import { createPostgresBackend, Queue, Worker, withBackend } from 'bullmq';
import { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { describeError } from '../../db/client.ts';
import { QueuePool } from '../../db/connection/queue-pool.ts';

export interface QueueSettings {
  /** From `prepareDatabase`. */
  databaseUrl: string;
  redisUrl?: string | undefined;
  /** The installation's id. */
  name: string;
  /** Marks the jobs that this process takes, for `takeBackFrom`. */
  workerName?: string | undefined;
}

const DEADLINE_MS = 3000;
const RETRY_MS = 500;
/** The token with which BullMQ moves a job whoever holds its lock. */
const ANY_LOCK = '0';
const ON_POSTGRES = withBackend(createPostgresBackend);

/** BullMQ waits for ever on a Redis that is down. */
export async function withDeadline<T>(work: Promise<T>, milliseconds = DEADLINE_MS): Promise<T> {
  const timer = new AbortController();
  const late = delay(milliseconds, undefined, { signal: timer.signal }).then(() => {
    throw new Error('The queue did not answer in time');
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    timer.abort();
  }
}

type Producer = Pick<Queue, 'addBulk' | 'getActive' | 'getWaitingCount' | 'waitUntilReady' | 'close'>;
type Consumer = Pick<Worker, 'run' | 'waitUntilReady' | 'close'>;
type QueueSide = 'producer' | 'consumer';

export const queueName = ({ name }: QueueSettings): string => `qlr-${name}`;

/** BullMQ, on Redis or on PostgreSQL. A job is the id of a task or a delivery, and nothing more. */
export class TaskQueue {
  private producer: Producer;
  private consumer: Consumer | undefined;
  /** BullMQ leaves open a connection that it was given. */
  private readonly disconnect: Partial<Record<QueueSide, () => unknown>> = {};
  private closing = false;
  private lastComplaint = 0;

  constructor(
    private readonly settings: QueueSettings,
    private readonly log: Logger,
  ) {
    this.producer = this.openProducer();
  }

  /** A job that is waiting or running is not added twice, and a finished one leaves nothing behind. */
  async add(taskIds: readonly number[]): Promise<void> {
    const jobs = taskIds.map((id) => ({
      name: 'task',
      data: { id },
      opts: { jobId: `task-${id}`, removeOnComplete: true, removeOnFail: true },
    }));
    if (jobs.length > 0) await withDeadline(this.producer.addBulk(jobs));
  }

  /** Rejects when the queue cannot be reached. */
  waiting(): Promise<number> {
    return withDeadline(this.producer.getWaitingCount());
  }

  /**
   * Queues a worker's jobs again without waiting for its locks to run out. The worker must be known to be dead. It never
   * rejects, since the locks run out in any case.
   */
  async takeBackFrom(workerName: string): Promise<void> {
    try {
      for (const job of await withDeadline(this.producer.getActive()))
        if (job?.processedBy === workerName) await withDeadline(job.moveToWait(ANY_LOCK));
    } catch (error) {
      this.complain(error);
    }
  }

  /** By default one job at a time: where the work is computing, more would only share one core. */
  consume(work: (taskId: number) => Promise<void>, lockSeconds: number, concurrency = 1): void {
    const options = {
      ...(this.settings.workerName && { name: this.settings.workerName }),
      concurrency,
      autorun: false,
      runRetryDelay: RETRY_MS,
      lockDuration: lockSeconds * 1000,
      // Whole, or the check fails on PostgreSQL and a dead worker's job is never taken up.
      stalledInterval: Math.max(500, Math.round((lockSeconds * 1000) / 3)),
    };
    const processor = (job: { data: { id: number } }): Promise<void> => work(job.data.id);
    const open = (): void => {
      const consumer: Consumer = this.settings.redisUrl
        ? new Worker(this.name, processor, { ...options, connection: this.redis('consumer') }).on(
            'error',
            this.complain,
          )
        : new ON_POSTGRES.Worker(this.name, processor, { ...options, connection: this.postgres('consumer') }).on(
            'error',
            this.complain,
          );
      this.consumer = consumer;
      consumer
        .waitUntilReady()
        .then(() => (this.closing ? undefined : consumer.run()))
        .catch(this.complain)
        .then(() => this.replace(consumer, open));
    };
    open();
  }

  /** Waits up to `graceMilliseconds` for the job in hand, and then closes. */
  async close(graceMilliseconds: number): Promise<void> {
    this.closing = true;
    await withDeadline(this.consumer?.close() ?? Promise.resolve(), graceMilliseconds).catch(() => {});
    await withDeadline(this.producer.close()).catch(() => {});
    await withDeadline(Promise.all(Object.values(this.disconnect).map((end) => end()))).catch(() => {});
  }

  private openProducer(): Producer {
    const producer: Producer = this.settings.redisUrl
      ? new Queue(this.name, { connection: this.redis('producer') }).on('error', this.complain)
      : new ON_POSTGRES.Queue(this.name, { connection: this.postgres('producer') }).on('error', this.complain);
    producer.waitUntilReady().catch(() =>
      this.replace(producer, () => {
        this.producer = this.openProducer();
      }),
    );
    return producer;
  }

  /** BullMQ remembers a first connection that failed, and never tries another. */
  private async replace(broken: Producer | Consumer, open: () => void): Promise<void> {
    if (this.closing) return;
    await Promise.all([withDeadline(broken.close()).catch(() => {}), delay(RETRY_MS)]);
    if (!this.closing) open();
  }

  private get name(): string {
    return queueName(this.settings);
  }

  private postgres(side: QueueSide): QueuePool {
    const pool = new QueuePool(this.settings.databaseUrl);
    this.disconnect[side]?.();
    this.disconnect[side] = () => pool.end();
    return pool;
  }

  /** A worker waits for Redis to come back. The producer does not, or its commands would pile up meanwhile. */
  private redis(side: QueueSide): Redis {
    const options = { maxRetriesPerRequest: side === 'consumer' ? null : 1, retryStrategy: () => RETRY_MS };
    const connection = new Redis(this.settings.redisUrl as string, options).on('error', this.complain);
    this.disconnect[side]?.();
    this.disconnect[side] = () => connection.disconnect();
    return connection;
  }

  private readonly complain = (error: unknown): void => {
    if (Date.now() - this.lastComplaint < 10_000) return;
    this.lastComplaint = Date.now();
    this.log.warn({ error: describeError(error) }, 'the queue reported an error');
  };
}
