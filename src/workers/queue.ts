import { setTimeout as delay } from 'node:timers/promises';
import { createPostgresBackend, Queue, Worker, withBackend } from 'bullmq';
import { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { describeError } from '../../db/client.ts';

export interface QueueSettings {
  databaseUrl: string;
  redisUrl?: string | undefined;
  /** The installation's id. */
  name: string;
}

const DEADLINE_MS = 3000;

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

type Producer = Pick<Queue, 'addBulk' | 'getWaitingCount' | 'close'>;
type Consumer = Pick<Worker, 'close'>;

/** BullMQ, on Redis or on PostgreSQL. A job is a task's id and nothing more. */
export class TaskQueue {
  private readonly producer: Producer;
  private readonly connections: Redis[] = [];
  private consumer: Consumer | undefined;
  private lastComplaint = 0;

  constructor(
    private readonly settings: QueueSettings,
    private readonly log: Logger,
  ) {
    const name = this.name;
    this.producer = settings.redisUrl
      ? new Queue(name, { connection: this.redis(false) }).on('error', this.complain)
      : new (withBackend(createPostgresBackend).Queue)(name, { connection: this.postgres() }).on(
          'error',
          this.complain,
        );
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

  /** One job at a time: the work is computing, so more would only share one core. */
  consume(work: (taskId: number) => Promise<void>, lockSeconds: number): void {
    const options = {
      concurrency: 1,
      lockDuration: lockSeconds * 1000,
      stalledInterval: Math.max(500, (lockSeconds * 1000) / 3),
    };
    const processor = (job: { data: { id: number } }): Promise<void> => work(job.data.id);
    this.consumer = this.settings.redisUrl
      ? new Worker(this.name, processor, { ...options, connection: this.redis(true) }).on('error', this.complain)
      : new (withBackend(createPostgresBackend).Worker)(this.name, processor, {
          ...options,
          connection: this.postgres(),
        }).on('error', this.complain);
  }

  /** Lets the job in hand finish, for so long. */
  async close(graceMilliseconds: number): Promise<void> {
    await withDeadline(this.consumer?.close() ?? Promise.resolve(), graceMilliseconds).catch(() => {});
    await withDeadline(this.producer.close()).catch(() => {});
    for (const connection of this.connections) connection.disconnect();
  }

  private get name(): string {
    return `qlr-${this.settings.name}`;
  }

  private postgres(): { connectionString: string; migrate: boolean; max: number } {
    return { connectionString: this.settings.databaseUrl, migrate: true, max: 3 };
  }

  /** A worker waits for Redis to come back. The producer does not, or its commands would pile up meanwhile. */
  private redis(patient: boolean): Redis {
    const options = { maxRetriesPerRequest: patient ? null : 1, retryStrategy: () => 500 };
    const connection = new Redis(this.settings.redisUrl as string, options).on('error', this.complain);
    this.connections.push(connection);
    return connection;
  }

  private readonly complain = (error: unknown): void => {
    if (Date.now() - this.lastComplaint < 10_000) return;
    this.lastComplaint = Date.now();
    this.log.warn({ error: describeError(error) }, 'the queue reported an error');
  };
}
