import type { AddressInfo } from 'node:net';
import { availableParallelism } from 'node:os';
import { connect, type Db } from '../../../db/client.ts';
import { Disk } from '../../../db/disk.ts';
import { startEmbeddedPostgres } from '../../../db/embedded.ts';
import { runnableTasks } from '../../../db/tasks.ts';
import { buildApp } from '../../api/app.ts';
import { Provider } from '../../api/provider.ts';
import { createLogger, exitSoon, prepareDatabase, Running, stopSignal } from '../../hosting/lifecycle.ts';
import { superviseWorkers, type WorkerLaunch } from '../../hosting/supervisor.ts';
import { tuneForBuffers } from '../../hosting/v8-settings.ts';
import { refusal } from '../../records/refusal.ts';
import { ensureAdminKey } from '../../service/admin/keys.ts';
import { claimDatabase, readInstallationId } from '../../service/admin/settings.ts';
import { ArrivalCounter } from '../../service/cycle/arrivals.ts';
import { Sorter } from '../../service/inquiry/sorting.ts';
import { takeBackDeliveries } from '../../workers/courier.ts';
import { startDispatcher } from '../../workers/dispatcher.ts';
import { TaskQueue } from '../../workers/queue.ts';
import { checkQueue } from '../../workers/queue-checks.ts';
import type { ServeFlags, SignInFlags, WorkerFlags } from '../settings.ts';

const MOST_DEFAULT_WORKERS = 4;
const GRACE_MS = 20_000;

export interface Service {
  url: string;
  db: Db;
  /** Set when this start had to make the first admin key. */
  newKey: string | undefined;
  /** Which PostgreSQL it started, if any. */
  postgres: string | undefined;
}

/** Runs `qlr worker`. Its settings go through the environment, where other users cannot read the passwords. */
function workerLaunch(flags: WorkerFlags, databaseUrl: string): WorkerLaunch {
  const env = {
    ...process.env,
    QLR_DATA: flags.databaseUrl ? undefined : flags.data,
    DATABASE_URL: databaseUrl,
    REDIS_URL: flags.redisUrl,
    QLR_SHARDS: flags.shards?.toString(),
    QLR_LOCK_SECONDS: String(flags.lockSeconds),
    QLR_WEBHOOK_HOSTS: flags.webhookHosts?.join(),
    QLR_LOG_LEVEL: flags.logLevel,
  };
  return { program: new URL('../main.js', import.meta.url), args: ['worker'], env };
}

function providerOf(flags: SignInFlags): Provider | undefined {
  const { oidcIssuer: issuer, oidcClientId: clientId, publicUrl, sessionMinutes } = flags;
  if (!issuer && !clientId) return undefined;
  if (!issuer || !clientId || !publicUrl)
    throw refusal('invalid-provider', 'Sign-in needs all of QLR_OIDC_ISSUER, QLR_OIDC_CLIENT_ID and QLR_PUBLIC_URL.');
  return new Provider({
    ...{ issuer, clientId, publicUrl, sessionMinutes },
    clientSecret: flags.oidcClientSecret,
    scope: flags.oidcScope,
    personClaim: flags.oidcPersonClaim,
    roleClaim: flags.oidcRoleClaim,
    rolePrefix: flags.oidcRolePrefix,
  });
}

export async function startService(flags: ServeFlags, running: Running, provider?: Provider): Promise<Service> {
  tuneForBuffers();
  const log = createLogger(flags.logLevel, 'api');
  let { databaseUrl } = flags;
  let postgres: string | undefined;
  if (!databaseUrl) {
    const embedded = await startEmbeddedPostgres(flags.data);
    running.add(embedded.stop);
    databaseUrl = embedded.url;
    postgres = embedded.build;
  }
  databaseUrl = await prepareDatabase(databaseUrl, log);
  const { db, close } = connect(databaseUrl, 16);
  running.add(close);
  await claimDatabase(db, { ric: flags.owner, addressCode: flags.ownerAddress });
  const queueSettings = { databaseUrl, redisUrl: flags.redisUrl, name: (await readInstallationId(db)) as string };
  await checkQueue(queueSettings);

  const queue = new TaskQueue(queueSettings, log);
  running.add(() => queue.close(0));
  function takeBackJobs(workerName: string): void {
    queue.takeBackFrom(workerName);
    if (flags.webhookHosts?.length) takeBackDeliveries(queueSettings, workerName, log);
  }
  const count = flags.worker ? (flags.workers ?? Math.min(MOST_DEFAULT_WORKERS, availableParallelism())) : 0;
  const workers = superviseWorkers(count, workerLaunch(flags, databaseUrl), takeBackJobs, log);
  running.add(workers.stop);
  const dispatcher = startDispatcher(() => runnableTasks(db), queue, log);
  running.add(() => dispatcher.stop());

  const { idleSeconds, rateLimit, host, port, webhookHosts = [], corsOrigins = [] } = flags;
  const context = {
    db,
    disk: new Disk(db, flags.databaseUrl ? undefined : flags.data),
    counter: new ArrivalCounter(),
    sorter: new Sorter(db),
    dispatch: () => dispatcher.nudge(),
    queueDepth: () => queue.waiting(),
    idleSeconds,
    provider,
    webhookHosts,
  };
  const app = await buildApp(context, { log, rateLimit, corsOrigins });
  running.add(async () => {
    // Requests in hand may finish. A connection that they leave idle is closed at once, and any other in the end.
    const idle = setInterval(() => app.server.closeIdleConnections(), 100);
    const overdue = setTimeout(() => app.server.closeAllConnections(), GRACE_MS);
    await app.close();
    clearInterval(idle);
    clearTimeout(overdue);
  });
  if (flags.adminKey) await ensureAdminKey(db, flags.adminKey);
  try {
    await app.listen({ host, port });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('E')) throw error;
    const why = code === 'EADDRINUSE' ? 'it is in use' : code;
    throw refusal(
      'cannot-listen',
      `Cannot listen on ${host} port ${port}: ${why}. Choose another with --port or --host.`,
    );
  }
  await workers.started;
  const shown = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  // Last, so that a start that fails does not make a key that nobody sees.
  const newKey = flags.adminKey ? undefined : await ensureAdminKey(db, undefined);
  return { url: `http://${shown}:${(app.server.address() as AddressInfo).port}`, db, newKey, postgres };
}

export function announce({ url, postgres }: Service, keyLine: string | undefined): void {
  const lines = [keyLine, postgres && `Database:  ${postgres}`, `API:       ${url}/docs`, `Workbench: ${url}/`];
  process.stdout.write(`${lines.filter(Boolean).join('\n')}\nCtrl-C stops it.\n`);
}

export async function serveCommand(flags: ServeFlags & SignInFlags): Promise<void> {
  const provider = providerOf(flags);
  const stopped = stopSignal();
  const running = new Running();
  await running
    .during(async () => {
      const service = await startService(flags, running, provider);
      announce(
        service,
        service.newKey && `Admin key: ${service.newKey}\n           It is shown only this once. Keep it.`,
      );
      await stopped;
    })
    .finally(exitSoon);
}
