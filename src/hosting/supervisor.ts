import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { Logger } from 'pino';

/** The least time from a worker's start to its replacement's, so that one that cannot start does not take a core. */
const RESTART_MS = 1000;
/** Longer than a worker gives its job in hand. */
const PATIENCE_MS = 30_000;

const NAME_VARIABLE = 'QLR_SUPERVISED_AS';

/** In a worker: the name that its supervisor knows it by, if it has one. */
export const supervisedName = (): string | undefined => process.send && process.env[NAME_VARIABLE];

/** How a worker process is started. It sends its parent a message once it is ready. */
export interface WorkerLaunch {
  program: URL;
  args: string[];
  env: NodeJS.ProcessEnv;
}

/**
 * Workers as processes of their own, so that no run ever holds up a request. One that dies is replaced, and `onDeath` is
 * given its name.
 */
export function superviseWorkers(
  count: number,
  { program, args, env }: WorkerLaunch,
  onDeath: (name: string) => void,
  log: Logger,
): { started: Promise<unknown>; stop(): Promise<void> } {
  const children = new Set<ChildProcess>();
  let stopping = false;

  function start(): Promise<unknown> {
    if (stopping) return Promise.resolve();
    const [name, startedAt] = [randomUUID(), performance.now()];
    const child = fork(program, args, {
      env: { ...env, [NAME_VARIABLE]: name },
      // Each worker has about one core, so the collector's helper threads would only take it from another.
      execArgv: ['--max-semi-space-size=32', '--single-threaded-gc'],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    children.add(child);
    child
      .on('error', () => {})
      .once('exit', (code, signal) => {
        children.delete(child);
        if (stopping) return;
        if (code !== 0) log.warn({ workerPid: child.pid, code, signal }, 'a worker stopped, and will be replaced');
        onDeath(name);
        setTimeout(start, Math.max(0, startedAt + RESTART_MS - performance.now())).unref();
      });
    return new Promise((resolve) => child.once('message', resolve).once('exit', resolve));
  }

  return {
    started: Promise.all(Array.from({ length: count }, start)),
    async stop() {
      stopping = true;
      const tell = (signal: NodeJS.Signals): Promise<unknown> =>
        Promise.all([...children].map((child) => child.kill(signal) && once(child, 'exit')));
      const overdue = setTimeout(tell, PATIENCE_MS, 'SIGKILL');
      await tell('SIGTERM');
      clearTimeout(overdue);
    },
  };
}
