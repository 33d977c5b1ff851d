import { existsSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { refusal } from '../../src/records/refusal.ts';
import { embeddedUrl, startEmbeddedPostgres } from '../embedded.ts';
import { migrate } from '../migrate.ts';
import { afterRestore, type Restored } from './after-restore.ts';
import { verifyArchive } from './archive.ts';
import { accountFor, clusterName, clusterPath, passwordPath, restoringPath } from './cluster.ts';
import { dumpDatabase, loadDatabase, type Manifest } from './dump.ts';
import { explain, explainFolder, renameDurably } from './files.ts';
import { lockFolder } from './lock.ts';
import { stopLeftovers } from './processes.ts';
import { findPrograms } from './programs.ts';

/** Backs up a data folder through its running server, or through one started for the purpose. */
export async function backUp(dataDir: string, file: string, signal: AbortSignal): Promise<Manifest> {
  const dump = (url: string): Promise<Manifest> => dumpDatabase(url, file, signal).catch(unusable(file));
  const running = await embeddedUrl(dataDir);
  if (running) return dump(running);
  if (!existsSync(clusterPath(dataDir))) {
    throw refusal(
      'no-database',
      `${dataDir} holds no qlr database. Name the data folder with --data, or use pg_dump for a server of your own.`,
    );
  }
  const server = await startEmbeddedPostgres(dataDir);
  return dump(server.url).finally(server.stop);
}

/** Restores into a new or empty data folder. The database appears there only once it is complete. */
export async function restore(dataDir: string, file: string, signal: AbortSignal): Promise<Restored> {
  await verifyArchive(file).catch(unusable(file));
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    await refuseUnlessEmpty(dataDir);
    const unlock = await lockFolder(dataDir);
    return await restoreLocked(dataDir, file, signal).finally(unlock);
  } catch (error) {
    throw explainFolder(error, dataDir);
  }
}

async function restoreLocked(dataDir: string, file: string, signal: AbortSignal): Promise<Restored> {
  // Checked again, because a service may have come and gone before we had the lock.
  await refuseUnlessEmpty(dataDir);
  const draft = restoringPath(dataDir);
  await discard(draft);
  try {
    const server = await startEmbeddedPostgres(draft);
    const manifest = await loadDatabase(server.url, file, migrate, signal)
      .then((loaded) => afterRestore(server.url, loaded))
      .finally(server.stop);
    await renameDurably(passwordPath(draft), passwordPath(dataDir));
    await renameDurably(clusterPath(draft), clusterPath(dataDir));
    return manifest;
  } finally {
    await discard(draft);
  }
}

async function refuseUnlessEmpty(dataDir: string): Promise<void> {
  const draft = restoringPath(dataDir);
  const leftByRestore = existsSync(draft) ? [basename(draft), basename(passwordPath(dataDir))] : [];
  const names = await readdir(dataDir);
  if (names.every((name) => leftByRestore.includes(name) || /^(lock|lock\.\d+-\w+|lost\+found)$/.test(name))) return;
  throw refusal(
    'data-folder-not-empty',
    `${dataDir} is not empty, and a restore never overwrites. Name a new or empty folder with --data.`,
  );
}

/** A killed restore leaves its server running. */
async function discard(draft: string): Promise<void> {
  if (existsSync(clusterPath(draft))) {
    await stopLeftovers(await clusterName(draft), await findPrograms(await accountFor(draft)));
  }
  await rm(draft, { recursive: true, force: true, maxRetries: 10 });
}

function unusable(file: string): (error: unknown) => never {
  return (error) => {
    throw explain(error, 'backup-file-unusable', file);
  };
}
