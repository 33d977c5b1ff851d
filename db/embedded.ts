import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Programs } from './embedded/build.ts';
import { accountFor, clusterName, clusterPath, connectionUrl, majorOf, prepareCluster } from './embedded/cluster.ts';
import { explainFolder, readIfThere, writePrivately } from './embedded/files.ts';
import { lockFolder } from './embedded/lock.ts';
import { freePort, isFree } from './embedded/port.ts';
import { findProcesses, readPidFile, stopLeftovers } from './embedded/processes.ts';
import { findPrograms } from './embedded/programs.ts';
import { keepRunning, launch, type Server, type ServerSettings } from './embedded/server.ts';

export interface EmbeddedPostgres {
  url: string;
  /** Its version and where its programs are, for people. */
  build: string;
  stop(): Promise<void>;
}

/** For tests. */
interface StartOptions {
  /** False turns fsync off. */
  durable?: boolean;
  /** True starts and stops it as on Windows. */
  throughPgCtl?: boolean;
}

/** Runs PostgreSQL on loopback with its data under `dataDir`, and keeps it running until `stop`. */
export async function startEmbeddedPostgres(dataDir: string, options: StartOptions = {}): Promise<EmbeddedPostgres> {
  dropShellSettings();
  const folder = resolve(dataDir);
  let unlock: (() => Promise<void>) | undefined;
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    unlock = await lockFolder(folder);
    const { stop, ...server } = await startLocked(folder, options);
    let stopped: Promise<void> | undefined;
    return { ...server, stop: () => (stopped ??= stop().finally(unlock)) };
  } catch (error) {
    await unlock?.();
    throw explainFolder(error, folder);
  }
}

/** The URL of the server now running on a data folder, or null if none takes connections. */
export async function embeddedUrl(dataDir: string): Promise<string | null> {
  dropShellSettings();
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

/** PGSSLMODE and its kind are meant for some other server. They go for this process, and for the workers it starts. */
function dropShellSettings(): void {
  for (const name of Object.keys(process.env)) if (name.startsWith('PG')) delete process.env[name];
}

async function startLocked(dataDir: string, { durable = true, ...way }: StartOptions): Promise<EmbeddedPostgres> {
  const account = await accountFor(dataDir);
  const find = async (): Promise<Programs> => ({ ...(await findPrograms(account, await majorOf(dataDir))), ...way });
  const programs = await find();
  const build = `PostgreSQL ${programs.version}, from ${programs.bin}`;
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
      const relaunch = async (): Promise<Server> => launch({ ...plan, programs: await find() });
      const stop = keepRunning(await launch(plan), relaunch);
      // A server killed just now leaves children behind.
      return { url, build, stop: () => stop().then(() => stopLeftovers(name, programs)) };
    } catch (error) {
      // Another program can take the port between our look and the server's start.
      if (attempt === 3 || (await isFree(port))) throw error;
    }
  }
}
