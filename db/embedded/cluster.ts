import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, lchown, mkdir, mkdtemp, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { refusal } from '../../src/records/refusal.ts';
import { type Programs, type SystemUser, spawnOn } from './build.ts';
import { ignore, readIfThere, renameDurably, writePrivately } from './files.ts';

const NOBODY = { uid: 65534, gid: 65534 };
const DRAFT = 'postgres.new-';

export const clusterPath = (dataDir: string): string => join(dataDir, 'postgres');
export const passwordPath = (dataDir: string): string => join(dataDir, 'password');
/** A data folder within the data folder, where a restore works until it is complete. */
export const restoringPath = (dataDir: string): string => join(dataDir, 'restoring');

/** Root runs a cluster as its present owner, and a new one as `nobody`. */
export async function accountFor(dataDir: string): Promise<SystemUser> {
  if (process.getuid?.() !== 0) return null;
  const cluster = await stat(clusterPath(dataDir)).catch(ignore('ENOENT'));
  return cluster && cluster.uid !== 0 ? { uid: cluster.uid, gid: cluster.gid } : NOBODY;
}

/** The major version that made a data folder's cluster, if it has one. */
export async function majorOf(dataDir: string): Promise<number | undefined> {
  return Number.parseInt((await readIfThere(join(clusterPath(dataDir), 'PG_VERSION'))) ?? '', 10) || undefined;
}

/** Shown in the title of each server process. It follows the folder through a move, and a copy gets another. */
export async function clusterName(dataDir: string): Promise<string> {
  const { dev, ino } = await stat(clusterPath(dataDir), { bigint: true });
  return `qlr-${dev}-${ino}`;
}

export async function connectionUrl(dataDir: string, port: number): Promise<string> {
  const password = (await readIfThere(passwordPath(dataDir)))?.trim();
  if (password) return `postgres://qlr:${password}@127.0.0.1:${port}/postgres`;
  throw refusal(
    'data-folder-unusable',
    `${passwordPath(dataDir)} is missing or empty. It holds the database's password: put it back, or restore a backup.`,
  );
}

/** Makes the cluster if there is none. It gets its name only once complete, so a kill leaves only a draft. */
export async function prepareCluster(dataDir: string, programs: Programs, durable: boolean): Promise<void> {
  const cluster = clusterPath(dataDir);
  for (const name of await readdir(dataDir)) {
    // A killed owner's initdb may still be writing there; what cannot go now goes at the next start.
    if (name.startsWith(DRAFT)) await rm(join(dataDir, name), { recursive: true, force: true }).catch(() => {});
  }
  if (!existsSync(cluster) && existsSync(restoringPath(dataDir))) {
    throw refusal('restore-unfinished', `A restore into ${dataDir} was cut short. Run qlr restore again.`);
  }
  if (!existsSync(cluster)) return initialise(dataDir, programs, durable);
  if (!existsSync(join(cluster, 'PG_VERSION'))) {
    throw refusal('data-folder-unusable', `${cluster} is not a database that this user can read.`);
  }
  // Copying a data folder loses its owner and mode, and PostgreSQL insists on both.
  if (programs.account && (await stat(cluster)).uid === 0) await handOver(cluster, programs.account);
  await chmod(cluster, 0o700);
}

async function initialise(dataDir: string, programs: Programs, durable: boolean): Promise<void> {
  const password = randomBytes(24).toString('hex');
  await writePrivately(passwordPath(dataDir), password);
  const draft = await mkdtemp(join(dataDir, DRAFT));
  const cluster = join(draft, 'cluster');
  try {
    await mkdir(cluster, { mode: 0o700 });
    await writeFile(join(draft, 'password'), password, { mode: 0o600 });
    if (programs.account) await handOver(draft, programs.account);
    const flags = (path: string): string[] => [
      ...['--username=qlr', `--pwfile=${path}/../password`, '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'],
      ...(durable ? [] : ['--no-sync']),
    ];
    const initdb = spawnOn(cluster, programs, 'initdb', flags, { output: ['ignore', 'pipe'] });
    const [said, [code]] = await Promise.all([text(initdb.stderr as Readable), once(initdb, 'exit')]);
    if (code !== 0)
      throw refusal('postgres-failed', `PostgreSQL could not make its database in ${dataDir}: ${said.trim()}`);
    await renameDurably(cluster, clusterPath(dataDir));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

/** The folder itself goes last, so that a handover cut short is done again. */
async function handOver(folder: string, { uid, gid }: NonNullable<SystemUser>): Promise<void> {
  for (const name of await readdir(folder, { recursive: true })) await lchown(join(folder, name), uid, gid);
  await lchown(folder, uid, gid);
}
