import assert from 'node:assert/strict';
import { rm } from 'node:fs/promises';
import { freePort } from '../../db/embedded/port.ts';
import { startEmbeddedPostgres } from '../../db/embedded.ts';
import type { Running } from '../../src/hosting/lifecycle.ts';
import { logOf, newFolder, postgresPid, startWorker, workerPids } from '../../test/faults/support.ts';
import { query } from '../../test/support/postgres.ts';
import { startRedis } from '../../test/support/redis.ts';
import { type Api, type Process, type Service, startService, until } from '../../test/support/service.ts';
import type { Victim } from './steps.ts';

export type Backend = 'PostgreSQL' | 'Redis';

/** One process that can be killed. */
export interface Target {
  victim: Victim;
  isUp(): boolean;
  /** Kills it at once, and settles when its replacement is up. */
  replace(): Promise<void>;
}

export interface Installation {
  api: Api;
  env: Record<string, string | undefined>;
  targets: Target[];
  /** Fails if a process has ended that was not killed. */
  checkNoneCrashed(): void;
}

/** It counts as down from the kill until `replace` has ended. */
function target(victim: Victim, replace: () => Promise<void>, isReady = (): boolean => true): Target {
  let isDown = false;
  return {
    victim,
    isUp: () => !isDown && isReady(),
    async replace() {
      isDown = true;
      await replace();
      isDown = false;
    },
  };
}

export async function startDatabase(running: Running): Promise<{ folder: string; url: string }> {
  const folder = await newFolder();
  running.add(() => rm(folder, { recursive: true, force: true }));
  const { url, stop } = await startEmbeddedPostgres(folder);
  running.add(stop);
  return { folder, url };
}

/** `qlr serve` with one worker of its own, a second worker beside it, and their PostgreSQL and Redis. */
export async function install(backend: Backend, running: Running): Promise<Installation> {
  const { folder, url } = await startDatabase(running);
  const redis = backend === 'Redis' ? await startRedis() : undefined;
  running.add(() => redis?.stop());
  const env = {
    ...{ DATABASE_URL: url, REDIS_URL: redis?.url, QLR_PORT: String(await freePort()) },
    ...{ QLR_LOCK_SECONDS: '1', QLR_SHARDS: '3', QLR_WEBHOOK_HOSTS: '127.0.0.1' },
  };
  const answers = (): Promise<boolean> => query(url, 'select 1').then(Boolean, () => false);

  let [postgresKills, isOver] = [0, false];
  const latest = new Map<string, Promise<Process>>();
  running.add(() => {
    isOver = true;
    return Promise.allSettled([...latest.values()].map(async (starting) => (await starting).stop('SIGKILL')));
  });
  /** A process that finds PostgreSQL down exits, and whatever supervises it starts it again. */
  async function keepStarting<T extends Process>(command: string, start: () => Promise<T>): Promise<T> {
    for (;;) {
      const before = postgresKills;
      await until('PostgreSQL', answers);
      assert(!isOver, 'The soak has been stopped');
      try {
        const starting = start();
        latest.set(command, starting);
        return await starting;
      } catch (error) {
        if (postgresKills === before) throw error;
      }
    }
  }
  const serve = (): Promise<Service> => keepStarting('serve', () => startService([], env));
  const work = (): Promise<Process> => keepStarting('worker', () => startWorker(env));
  let [service, worker] = await Promise.all([serve(), work()]);

  const killedChildren = new Set<number>();
  const child = (): number | undefined => workerPids(service).find((pid) => !killedChildren.has(pid));
  function checkNoneCrashed(): void {
    assert(!isOver, 'The soak has been stopped');
    for (const { child, output } of [service, worker])
      assert(child.killed || (child.exitCode ?? child.signalCode) === null, `A process crashed:\n${output()}`);
    const started = workerPids(service);
    const crashed = logOf(service).some(
      ({ workerPid }) => started.includes(workerPid) && !killedChildren.has(workerPid),
    );
    assert(!crashed, `A worker crashed:\n${service.output()}`);
  }

  const api = target('API', async () => {
    await service.stop('SIGKILL');
    service = await serve();
    killedChildren.clear();
  });
  async function killChild(): Promise<void> {
    const pid = child() as number;
    killedChildren.add(pid);
    process.kill(pid, 'SIGKILL');
  }
  const targets = [
    api,
    target('worker', killChild, () => api.isUp() && child() !== undefined),
    target('worker', async () => {
      await worker.stop('SIGKILL');
      worker = await work();
    }),
    target('PostgreSQL', async () => {
      const pid = postgresPid(folder);
      postgresKills++;
      process.kill(pid, 'SIGKILL');
      await until('PostgreSQL to be back', async () => (await answers()) && postgresPid(folder) !== pid);
    }),
  ];
  if (redis) {
    let restarts = 0;
    const restart = async (): Promise<void> => {
      await redis.stop('SIGKILL');
      await redis.start();
      if (restarts++ % 2) await redis.flush();
    };
    targets.push(target('Redis', restart));
  }
  return { api: service.api, env, targets, checkNoneCrashed };
}
