import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
import { clusterName } from '../../db/embedded/cluster.ts';
import { findProcesses } from '../../db/embedded/processes.ts';
import { startEmbeddedPostgres } from '../../db/embedded.ts';

export const isRoot = process.getuid?.() === 0;

export const until = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** A folder that only this user can enter, removed after the test. */
export function scratch(mode = 0o700) {
  const folder = mkdtempSync(join(tmpdir(), 'qlr-'));
  chmodSync(folder, mode);
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  return folder;
}

export async function start(dataDir: string, durable = false, throughPgCtl = false) {
  const server = await startEmbeddedPostgres(dataDir, { durable, throughPgCtl });
  onTestFinished(server.stop);
  return server;
}

/** Starts Node in a process group of its own, as a shell does. */
export function startNode(words: string[], options: SpawnOptions = {}) {
  const child = spawn(process.execPath, words, { ...options, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'exit').then(([code]) => code as number | null);
  const said = new Promise<{ url: string; build?: string; code?: string; message?: string }>((resolve) =>
    createInterface({ input: child.stdout })
      .once('line', (line) => resolve(JSON.parse(line)))
      .once('close', () => resolve({ url: '', code: 'ended-silently' })),
  );
  const kill = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await kill('SIGINT')));
  return { pid: child.pid as number, said, ended, kill };
}

export const startOwner = (...words: string[]) => startNode(['--import', 'tsx', 'test/embedded/owner.ts', ...words]);

export const serverPid = (dataDir: string) =>
  Number.parseInt(readFileSync(join(dataDir, 'postgres', 'postmaster.pid'), 'utf8'), 10);

export async function processesOn(dataDir: string) {
  const { servers, children } = await findProcesses(await clusterName(dataDir));
  return [...servers, ...children];
}
