import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { refusal } from '../../src/records/refusal.ts';
import { type Programs, run, spawnOptions } from './build.ts';
import { errorCode, readIfThere } from './files.ts';

/** How long a server gets to write its checkpoint before it is told to quit; its log then keeps every commit. */
export const PATIENCE_MS = 60_000;

interface Process {
  pid: number;
  command: string;
}

/** What a server last wrote of itself. It may have died since. */
export async function readPidFile(cluster: string): Promise<{ pid: number; port: number; status: string } | null> {
  const lines = (await readIfThere(join(cluster, 'postmaster.pid')))?.split('\n');
  return lines ? { pid: Number(lines[0]), port: Number(lines[3]), status: lines[7]?.trim() ?? '' } : null;
}

/** A cluster's server and its children, known by the name in their titles and never by a pid, which gets reused. */
export async function findProcesses(name: string): Promise<{ servers: number[]; children: number[] }> {
  const all = await listProcesses();
  const matching = (title: RegExp): number[] => all.filter(({ command }) => title.test(command)).map(({ pid }) => pid);
  return {
    servers: matching(new RegExp(`[/\\\\]postgres(\\.exe)?"? +--cluster_name=${name} `)),
    children: matching(new RegExp(`^postgres: ${name}: `)),
  };
}

/** Stops whatever a killed owner or a killed server left running on a cluster whose lock we hold. */
export async function stopLeftovers(name: string, programs: Programs): Promise<void> {
  const started = performance.now();
  for (;;) {
    const { servers, children } = await findProcesses(name);
    const left = servers.length > 0 ? servers : children;
    if (left.length === 0) return;
    const waited = performance.now() - started;
    if (waited > 2 * PATIENCE_MS) {
      throw refusal('data-folder-in-use', `PostgreSQL process ${left[0]} of an earlier start does not stop.`);
    }
    for (const pid of left) signal(programs, pid, servers.length > 0 && waited < PATIENCE_MS ? 'INT' : 'QUIT');
    await sleep(100);
  }
}

/** INT is PostgreSQL's orderly stop and QUIT its immediate one. */
export function signal(programs: Programs, pid: number, name: 'INT' | 'QUIT'): void {
  if (programs.throughPgCtl) {
    const options = { ...spawnOptions(programs.account), cwd: '/' };
    run(join(programs.bin, 'pg_ctl'), ['kill', name, String(pid)], options).catch(() => {});
    return;
  }
  try {
    process.kill(pid, `SIG${name}`);
  } catch (error) {
    if (errorCode(error) !== 'ESRCH') throw error;
  }
}

export async function isAlive(pid: number): Promise<boolean> {
  // In a container nobody may collect an orphan that has ended, and a signal would still find it.
  if (process.platform === 'linux') return (await commandOf(pid)) !== '';
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

/** Linux only. Empty for a process that has ended. */
async function commandOf(pid: number): Promise<string> {
  return (await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => '')).replaceAll('\0', ' ');
}

async function listProcesses(): Promise<Process[]> {
  if (process.platform === 'linux') {
    const found: Process[] = [];
    for (const pid of (await readdir('/proc')).filter((entry) => /^\d+$/.test(entry))) {
      found.push({ pid: Number(pid), command: await commandOf(Number(pid)) });
    }
    return found;
  }
  const query = "Get-CimInstance Win32_Process | % { '{0} {1}' -f $_.ProcessId, $_.CommandLine }";
  const options = { maxBuffer: 2 ** 26, windowsHide: true };
  const { stdout } = await (process.platform === 'win32'
    ? run('powershell', ['-NoProfile', '-Command', query], options)
    : run('ps', ['-axww', '-o', 'pid=,command='], options));
  return [...stdout.matchAll(/^ *(\d+) +(.*)$/gm)].map(([, pid, command = '']) => ({ pid: Number(pid), command }));
}
