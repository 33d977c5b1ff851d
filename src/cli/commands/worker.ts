import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../../db/client.ts';
import { createLogger, exitSoon, prepareDatabase, Running, stopSignal } from '../../hosting/lifecycle.ts';
import { tuneForReconciling } from '../../hosting/v8-settings.ts';
import { refusal } from '../../records/refusal.ts';
import { readInstallationId } from '../../service/admin/settings.ts';
import { startCourier } from '../../workers/courier.ts';
import { TaskQueue } from '../../workers/queue.ts';
import { checkQueue } from '../../workers/queue-checks.ts';
import { startTaskRunner } from '../../workers/task-runner.ts';
import type { WorkerFlags } from '../settings.ts';

async function databaseOf({ databaseUrl, data }: WorkerFlags): Promise<string> {
  const url = databaseUrl ?? (await (await import('../../../db/embedded.ts')).embeddedUrl(data));
  if (url) return url;
  throw refusal('no-database', `A worker needs DATABASE_URL, or a qlr serve that is running on ${data}.`);
}

export async function workerCommand(flags: WorkerFlags): Promise<void> {
  tuneForReconciling();
  const log = createLogger(flags.logLevel, 'worker');
  // A worker that `qlr serve` started goes when it goes, even if it was killed. Its task is simply done again.
  if (process.send) process.once('disconnect', () => process.exit()).channel?.unref();
  let stopping = false;
  const stopped = stopSignal().then(() => {
    stopping = true;
  });
  const running = new Running();
  await running
    .during(async () => {
      const databaseUrl = await prepareDatabase(await databaseOf(flags));
      const { db, close } = connect(databaseUrl, 4);
      running.add(close);
      let name = await readInstallationId(db);
      if (!name) log.info('waiting for qlr serve to start on this database');
      for (; !name && !stopping; name = await readInstallationId(db)) await delay(500);
      if (!name) return;
      const queue = { databaseUrl, redisUrl: flags.redisUrl, name };
      await checkQueue(queue);
      running.add(startTaskRunner(db, new TaskQueue(queue, log), flags, log).stop);
      const { webhookHosts = [] } = flags;
      if (webhookHosts.length > 0) running.add(startCourier(db, queue, { ...flags, webhookHosts }, log).stop);
      log.info('worker started');
      process.send?.('started');
      await stopped;
    })
    .finally(exitSoon);
}
