import { resolve } from 'node:path';
import { backUp, restore } from '../../../db/embedded/backup.ts';
import { refusal } from '../../records/refusal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function backupCommand(file: string, flags: { data: string }): Promise<void> {
  const dataDir = resolve(flags.data);
  const { takenAt } = await interruptibly('backup', (signal) => backUp(dataDir, file, signal));
  console.log(`Backed up ${dataDir}, as it stood at ${takenAt}, to ${file}.`);
}

export async function restoreCommand(file: string, flags: { data: string }): Promise<void> {
  const dataDir = resolve(flags.data);
  const { takenAt } = await interruptibly('restore', (signal) => restore(dataDir, file, signal));
  console.log(`Restored the backup of ${takenAt} into ${dataDir}.`);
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
