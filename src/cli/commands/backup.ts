import { resolve } from 'node:path';
import { backUp, restore } from '../../../db/embedded/backup.ts';
import { type LiveKey, recordRestore } from '../../../db/restores.ts';
import { Running } from '../../hosting/lifecycle.ts';
import { refusal } from '../../records/refusal.ts';
import { readInstallationId } from '../../service/admin/settings.ts';
import { type DatabaseFlags, openDatabase } from '../database.ts';
import { plain } from '../output.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function backupCommand(file: string, flags: { data: string }): Promise<void> {
  const dataDir = resolve(flags.data);
  const { takenAt } = await interruptibly('backup', (signal) => backUp(dataDir, file, signal));
  console.log(`Backed up ${dataDir}, as it stood at ${takenAt}, to ${file}.`);
}

export async function restoreCommand(file: string, flags: { data: string }): Promise<void> {
  const dataDir = resolve(flags.data);
  const { takenAt, liveKeys } = await interruptibly('restore', (signal) => restore(dataDir, file, signal));
  console.log(`Restored the backup of ${takenAt} into ${dataDir}.\n${restoreWarnings(liveKeys)}`);
}

/** For a database that was put back by other means, such as pg_restore. */
export async function recordRestoreCommand(flags: DatabaseFlags & { takenAt?: Date }): Promise<void> {
  const running = new Running();
  await running.during(async () => {
    const db = await openDatabase(flags, running);
    if (!(await readInstallationId(db)))
      throw refusal('no-database', 'This database holds no qlr data. Restore it first, or name another.');
    const liveKeys = await recordRestore(db, flags.takenAt ?? null);
    console.log(`Recorded the restore in the audit trail.\n${restoreWarnings(liveKeys)}`);
  });
}

function restoreWarnings(liveKeys: readonly LiveKey[]): string {
  return [
    'Warning: what was sent or posted after the backup is forgotten, though the owner may have applied it. Compare the',
    '  books before you post again. A feed client that took any of it is answered 410 cursor-forgotten.',
    'Warning: a key that was revoked after the backup works again, and one that was made after it does not.',
    ...(liveKeys.length > 0 ? ['  Revoke again any of these that must not work:'] : []),
    ...liveKeys.map(({ id, name, role }) => `    key ${id}, ${role}: ${plain(name)}`),
  ].join('\n');
}

/** Ctrl-C ends the work in order, so that no server keeps running and no half-written file stays. */
async function interruptibly<T>(what: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const interrupted = new AbortController();
  const interrupt = (): void => interrupted.abort();
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    return await work(interrupted.signal);
  } catch (error) {
    if (interrupted.signal.aborted) throw refusal('interrupted', `The ${what} was interrupted and changed nothing.`);
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
