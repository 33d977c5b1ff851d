import { open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { isDiskFull } from '../../src/records/disk-full.ts';
import { isRefusal, refusal } from '../../src/records/refusal.ts';
import type { RefusalCode } from '../../src/records/refusal-codes.ts';
import { lacksRoom } from './room.ts';

const FAULTS: Record<string, string> = {
  EACCES: 'this user lacks permission',
  EPERM: 'this user lacks permission',
  EROFS: 'it is read-only',
  ENOENT: 'there is no such file or folder',
  EEXIST: 'it is a file',
  EISDIR: 'it is a folder',
  ENOTDIR: 'its path leads through a file',
};

/** The system's name for an error (`ENOENT`), if it has one. */
export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** For `.catch`: these errors give null, and any other is thrown on. */
export function ignore(...codes: string[]): (error: unknown) => null {
  return (error) => {
    if (codes.includes(errorCode(error) ?? '')) return null;
    throw error;
  };
}

export function readIfThere(path: string): Promise<string | null> {
  return readFile(path, 'utf8').catch(ignore('ENOENT', 'ENOTDIR'));
}

/** A rename survives a power cut only once its folder is flushed. */
export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  if (process.platform === 'win32') return;
  const folder = await open(dirname(to), 'r');
  await folder.sync().finally(() => folder.close());
}

/** Writes a file whole or not at all, for its owner's eyes only. */
export async function writePrivately(path: string, text: string): Promise<void> {
  const file = await open(`${path}.new`, 'w', 0o600);
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
  await renameDurably(`${path}.new`, path);
}

/** A fault of the file system as a refusal that names it. Any other error comes back as it is. */
export function explain(error: unknown, code: RefusalCode, subject: string): unknown {
  const why = isDiskFull(error) ? 'the disk is full' : FAULTS[errorCode(error) ?? ''];
  return why ? refusal(code, `${subject} cannot be used: ${why}.`) : error;
}

export function explainFolder(error: unknown, dataDir: string): unknown {
  // A PostgreSQL that finds no room may not even manage to log why.
  if (isRefusal(error, 'postgres-failed') && lacksRoom(dataDir))
    return refusal('disk-full', `The disk that holds ${dataDir} is full. ${(error as Error).message}`);
  return explain(error, 'data-folder-unusable', `The data folder ${dataDir}`);
}
