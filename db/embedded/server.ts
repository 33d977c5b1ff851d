import { closeSync, openSync } from 'node:fs';
import { readFile, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { refusal } from '../../src/records/refusal.ts';
import type { Programs } from './build.ts';
import { clusterPath } from './cluster.ts';
import { ignore } from './files.ts';
import { PATIENCE_MS, readPidFile, signal, stopLeftovers } from './processes.ts';
import { spawnServer } from './spawning.ts';

const LARGEST_LOG = 5 * 2 ** 20;

/** Given on the command line, so that an older data folder runs with this release's settings. */
const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  max_connections: 200,
  shared_buffers: '128MB',
  // A batch is one long COPY: no replication log, and no checkpoint in the middle of it.
  wal_level: 'minimal',
  max_wal_senders: 0,
  wal_buffers: '16MB',
  max_wal_size: '2GB',
  synchronous_commit: 'on',
  jit: 'off',
  timezone: 'UTC',
  // Statements, parameters and the rows that errors quote can hold keys and stock data.
  log_statement: 'none',
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
  log_parameter_max_length: 0,
  log_checkpoints: 'off',
};

export interface ServerSettings {
  dataDir: string;
  name: string;
  port: number;
  durable: boolean;
  programs: Programs;
}

export interface Server {
  /** Settles when the process has ended, for whatever reason. */
  ended: Promise<void>;
  stop(): Promise<void>;
}

/** Starts the server of a locked data folder and waits until it takes connections. */
export async function launch(plan: ServerSettings): Promise<Server> {
  const { dataDir, name, port, durable, programs } = plan;
  const cluster = clusterPath(dataDir);
  await stopLeftovers(name, programs);
  // Nothing of ours runs now, but PostgreSQL would refuse if the pid in this file had been reused.
  await rm(join(cluster, 'postmaster.pid'), { force: true });

  const logPath = join(dataDir, 'postgres.log');
  const logStart = await rotate(logPath);
  const settings = Object.entries({ ...SETTINGS, port, fsync: durable }).map(([key, value]) => `--${key}=${value}`);
  const log = openSync(logPath, 'a', 0o600);
  const child = spawnServer(programs, cluster, [`--cluster_name=${name}`, ...settings], log);
  closeSync(log);

  let running = true;
  let failure = '';
  const tell = (what: 'INT' | 'QUIT'): void => {
    const pid = child.pid();
    if (running && pid) signal(programs, pid, what);
  };
  const interrupt = (): void => tell('INT');
  const status = async (): Promise<string | undefined> => (await readPidFile(cluster).catch(() => null))?.status;
  // A plain `kill` makes the server refuse new clients while it waits for ours, who never leave.
  const watch = setInterval(async () => (await status()) === 'stopping' && interrupt(), 500);
  process.on('exit', interrupt);
  const ended = child.ended
    .catch((error: Error) => {
      failure = error.message;
    })
    .then(() => {
      running = false;
      clearInterval(watch);
      process.off('exit', interrupt);
    });

  // No deadline: recovery after a crash takes as long as its log, and a failure ends the process.
  while ((await status()) !== 'ready' || !child.pid()) {
    if (!running) {
      const said = (await readFile(logPath)).subarray(logStart).toString().trim().split('\n').slice(-5).join('\n');
      throw refusal('postgres-failed', `PostgreSQL did not start in ${dataDir}:\n${failure || said}`);
    }
    await sleep(20);
  }
  return {
    ended,
    async stop() {
      interrupt();
      const impatience = setTimeout(() => tell('QUIT'), PATIENCE_MS);
      await ended;
      clearTimeout(impatience);
    },
  };
}

/** Starts the server again on its port whenever it ends, until the returned function stops it. */
export function keepRunning(first: Server, relaunch: () => Promise<Server>): () => Promise<void> {
  const stopping = new AbortController();
  let server = first;
  const supervising = (async (): Promise<void> => {
    let pause = 50;
    for (;;) {
      await server.ended;
      await sleep(pause, null, { signal: stopping.signal }).catch(ignore('ABORT_ERR'));
      if (stopping.signal.aborted) return;
      try {
        server = await relaunch();
        pause = 50;
        if (stopping.signal.aborted) await server.stop();
      } catch (error) {
        // A full disk or a taken port can clear. Say so once, and keep trying.
        if (pause === 50) process.emitWarning((error as Error).message);
        pause = Math.min(pause * 2, 5000);
      }
    }
  })();
  return async () => {
    stopping.abort();
    await server.stop();
    await supervising;
  };
}

/** Sets a large log aside, and returns the size of the one to be continued. */
async function rotate(logPath: string): Promise<number> {
  const size = (await stat(logPath).catch(ignore('ENOENT')))?.size ?? 0;
  if (size <= LARGEST_LOG) return size;
  await rename(logPath, `${logPath}.old`);
  return 0;
}
