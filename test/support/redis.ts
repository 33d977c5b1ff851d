import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { freePort } from '../../db/embedded/port.ts';

export const redisAvailable: boolean = spawnSync('redis-server', ['--version']).status === 0;
if (!redisAvailable) console.warn('redis-server is not installed, so the tests that need Redis are skipped.');

/** As in docker-compose.yml. */
export const REDIS_SETTINGS = ['--maxmemory-policy', 'noeviction', '--appendonly', 'yes', '--appendfsync', 'everysec'];

export interface TestRedis {
  url: string;
  /** Stops the server, in order unless given SIGKILL. Its data stays for `start`. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  /** Starts it again, on the same port. */
  start(): Promise<void>;
  /** Empties it. */
  flush(): Promise<void>;
}

export async function startRedis(): Promise<TestRedis> {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  // Under the run's own folder where there is one, which is removed even if this process is killed.
  const folder = mkdtempSync(join(process.env.QLR_TEST_FOLDER ?? tmpdir(), 'qlr-redis-'));
  let server: ChildProcess | undefined;
  process.once('exit', () => {
    server?.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  });

  async function start() {
    if (server) return;
    const flags = ['--bind', '127.0.0.1', '--port', String(port), '--dir', folder, ...REDIS_SETTINGS];
    const child = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
    server = child;
    await new Promise<void>((resolve, reject) => {
      let said = '';
      child.stdout.on('data', (chunk) => {
        said += chunk;
        if (said.includes('Ready to accept connections')) resolve();
      });
      child.once('error', reject).once('exit', () => {
        server = undefined;
        reject(new Error(`redis-server did not start:\n${said}`));
      });
    });
  }

  async function stop(signal: NodeJS.Signals = 'SIGTERM') {
    if (!server) return;
    const ended = once(server, 'exit');
    server.kill(signal);
    await ended;
  }

  async function flush() {
    const client = new Redis(url, { retryStrategy: () => null });
    await client.flushall().finally(() => client.disconnect());
  }

  await start();
  return { url, stop, start, flush };
}
