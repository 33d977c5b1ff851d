import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { accountFor, clusterName, clusterPath, connectionUrl, prepareCluster } from './embedded/cluster.ts';
import { explainFolder, readIfThere, writePrivately } from './embedded/files.ts';
import { lockFolder } from './embedded/lock.ts';
import { freePort, isFree } from './embedded/port.ts';
import { findProcesses, readPidFile, stopLeftovers } from './embedded/processes.ts';
import { findPrograms } from './embedded/programs.ts';
import { keepRunning, launch, type Server, type ServerSettings } from './embedded/server.ts';

export interface EmbeddedPostgres {
  url: string;
  stop(): Promise<void>;
}

/**
 * Runs PostgreSQL on loopback with its data under `dataDir`, and keeps it running until `stop`.
 * `durable: false` turns fsync off, and is for tests.
 */
export async function startEmbeddedPostgres(
  dataDir: string,
  options: { durable?: boolean } = {},
): Promise<EmbeddedPostgres> {
  const folder = resolve(dataDir);
  let unlock: (() => Promise<void>) | undefined;
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    unlock = await lockFolder(folder);
    const { url, stop } = await startLocked(folder, options.durable ?? true);
    let stopped: Promise<void> | undefined;
    return { url, stop: () => (stopped ??= stop().finally(unlock)) };
  } catch (error) {
    await unlock?.();
    throw explainFolder(error, folder);
  }
}

/** The URL of the server now running on a data folder, or null if none takes connections. */
export async function embeddedUrl(dataDir: string): Promise<string | null> {
  const folder = resolve(dataDir);
  try {
    const server = await readPidFile(clusterPath(folder));
    if (server?.status !== 'ready') return null;
    const { servers } = await findProcesses(await clusterName(folder));
    return servers.includes(server.pid) ? await connectionUrl(folder, server.port) : null;
  } catch (error) {
    throw explainFolder(error, folder);
  }
}

async function startLocked(dataDir: string, durable: boolean): Promise<EmbeddedPostgres> {
  const account = await accountFor(dataDir);
  const programs = await findPrograms(account);
  await prepareCluster(dataDir, programs, durable);
  const name = await clusterName(dataDir);
  await stopLeftovers(name, programs);

  // The last port again where it is free, so that workers outlive a restart. A copied folder gets its own.
  const portFile = join(dataDir, 'port');
  const [lastPort, lastName] = (await readIfThere(portFile))?.split(' ') ?? [];
  for (let attempt = 1; ; attempt++) {
    const port = await freePort(lastName === name ? Number(lastPort) : undefined);
    const url = await connectionUrl(dataDir, port);
    await writePrivately(portFile, `${port} ${name}`);
    const plan: ServerSettings = { dataDir, name, port, durable, programs };
    try {
      const relaunch = async (): Promise<Server> => launch({ ...plan, programs: await findPrograms(account) });
      const stop = keepRunning(await launch(plan), relaunch);
      // A server killed just now leaves children behind.
      return { url, stop: () => stop().then(() => stopLeftovers(name, programs)) };
    } catch (error) {
      // Another program can take the port between our look and the server's start.
      if (attempt === 3 || (await isFree(port))) throw error;
    }
  }
}
