import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../../db/client.ts';
import { Disk } from '../../../db/disk.ts';
import { embeddedUrl } from '../../../db/embedded.ts';
import { createLogger, exitSoon, prepareDatabase, Running, stopSignal } from '../../hosting/lifecycle.ts';
import { supervisedName } from '../../hosting/supervisor.ts';
import { tuneForBuffers, tuneForReconciling } from '../../hosting/v8-settings.ts';
import { refusal } from '../../records/refusal.ts';
import { readInstallationId } from '../../service/admin/settings.ts';
import { startCourier } from '../../workers/courier.ts';
import { TaskQueue } from '../../workers/queue.ts';
import { checkQueue } from '../../workers/queue-checks.ts';
import { startTaskRunner } from '../../workers/task-runner.ts';
import type { WorkerFlags } from '../settings.ts';

async function databaseOf({ databaseUrl, data }: WorkerFlags): Promise<string> {
  const url = databaseUrl ?? (await embeddedUrl(data));
  if (url) return url;
  throw refusal('no-database', `A worker needs DATABASE_URL, or a qlr serve that is running on ${data}.`);
}

/** Undefined unless the database is the embedded one. `qlr serve` names its folder to its workers only then. */
function dataFolderOf({ databaseUrl, data }: WorkerFlags): string | undefined {
  if (supervisedName()) return process.env.QLR_DATA;
  return databaseUrl ? undefined : data;
}

export async function workerCommand(flags: WorkerFlags): Promise<void> {
  tuneForReconciling();
  tuneForBuffers();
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
      const queue = { databaseUrl, redisUrl: flags.redisUrl, name, workerName: supervisedName() };
      await checkQueue(queue);
      const disk = new Disk(db, dataFolderOf(flags));
      running.add(startTaskRunner(db, disk, new TaskQueue(queue, log), flags, log).stop);
      const { webhookHosts = [] } = flags;
      if (webhookHosts.length > 0) running.add(startCourier(db, queue, { ...flags, webhookHosts }, log).stop);
      log.info('worker started');
      process.send?.('started');
      await stopped;
    })
    .finally(exitSoon);
}
