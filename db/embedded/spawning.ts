import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Programs, spawnOn } from './build.ts';
import { isAlive, readPidFile } from './processes.ts';

const POLL_MS = 100;

export interface ServerProcess {
  /** Undefined until it is known. */
  pid(): number | undefined;
  /** Settles when the server has ended, and rejects if it could not be run at all. */
  ended: Promise<unknown>;
}

/** Runs the server of a cluster that has no pid file, with its output going to the open file `log`. */
export function spawnServer(programs: Programs, cluster: string, flags: string[], log: number): ServerProcess {
  // In its own process group, so that Ctrl-C reaches only qlr, which stops its workers first.
  const options = { output: [log, log], detached: true };
  if (!programs.throughPgCtl) {
    const child = spawnOn(cluster, programs, 'postgres', () => flags, options);
    return { pid: () => child.pid, ended: once(child, 'exit') };
  }

  // The server is not our child. pg_ctl ends once it is ready or has failed, and from then on its pid is watched.
  const words = ['start', '--wait', `--timeout=${2 ** 24}`, '--silent', '-o', flags.join(' ')];
  const starter = spawnOn(cluster, programs, 'pg_ctl', () => words, options);
  let pid: number | undefined;
  const ended = once(starter, 'exit').then(async () => {
    pid = (await readPidFile(cluster))?.pid;
    while (pid && (await isAlive(pid))) await sleep(POLL_MS);
  });
  return { pid: () => pid, ended };
}
