import { type ChildProcess, execFile, type IOType, type SpawnOptions, spawn } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Whom PostgreSQL runs as. Null is ourselves; root needs another account, because PostgreSQL refuses root. */
export type SystemUser = { uid: number; gid: number } | null;

/** A copy of PostgreSQL that the account can run. */
export interface Programs {
  bin: string;
  account: SystemUser;
  /** Such as 15.8. */
  version: string;
  major: number;
  /** Windows has no signals, and lets an administrator run the server only through `pg_ctl`. */
  throughPgCtl: boolean;
}

export const run = promisify(execFile);

/** No PG* setting, locale or secret of ours reaches the server. */
export function spawnOptions(account: SystemUser): Pick<SpawnOptions, 'uid' | 'gid' | 'env' | 'windowsHide'> {
  const { PATH, SystemRoot, ComSpec } = process.env;
  // Otherwise a backend hands its memory back after each piece of a file, and faults it in again for the next.
  const GLIBC_TUNABLES = 'glibc.malloc.mmap_threshold=8388608:glibc.malloc.trim_threshold=16777216';
  return { ...account, env: { PATH, SystemRoot, ComSpec, GLIBC_TUNABLES, LC_ALL: 'C', TZ: 'UTC' }, windowsHide: true };
}

/**
 * Starts one of the programs on a cluster, whose path `flags` is told. The account may be unable to enter the folders
 * above the cluster, so root opens it, and Linux lets the program name it by that descriptor. The working folder would
 * not do: PostgreSQL 15 leaves it as it starts, and goes back by its full path.
 */
export function spawnOn(
  cluster: string,
  { bin, account }: Programs,
  program: string,
  flags: (path: string) => string[],
  { output, detached = false }: { output: (IOType | number)[]; detached?: boolean },
): ChildProcess {
  const opened = account && existsSync('/proc/self/fd') ? [openSync(cluster, 'r')] : [];
  const path = opened.length > 0 ? '/proc/self/fd/3' : cluster;
  const { env, ...options } = spawnOptions(account);
  try {
    return spawn(join(bin, program), flags(path), {
      ...options,
      // Not `-D`: pg_ctl hands its flags to a shell, and a folder's name may hold anything.
      env: { ...env, PGDATA: path },
      cwd: '/',
      detached,
      stdio: ['ignore', ...output, ...opened],
    });
  } finally {
    for (const descriptor of opened) closeSync(descriptor);
  }
}

/** Runs the programs in a folder to learn their version. Throws if they do not run. */
export async function inspectBuild(bin: string, account: SystemUser): Promise<Programs> {
  const versionOf = async (program: string): Promise<string> => {
    const path = join(bin, program);
    const { stdout } = await run(path, ['--version'], { ...spawnOptions(account), cwd: '/' });
    const version = /\(PostgreSQL\) (\d\S*)/.exec(stdout)?.[1];
    if (!version) throw new Error(`${path} is not PostgreSQL's`);
    return version;
  };
  const version = await versionOf('postgres');
  if ((await versionOf('initdb')) !== version) throw new Error(`postgres and initdb in ${bin} differ in version`);
  return { bin, account, version, major: Number.parseInt(version, 10), throughPgCtl: process.platform === 'win32' };
}
