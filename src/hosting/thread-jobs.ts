import type { IntakeOptions } from '../intake/contract.ts';
import { unlessEmpty } from '../runs/local.ts';
import { loadIntoMemory, type MemoryBatch, workThrough } from '../runs/memory.ts';
import { type FileAddress, readPieces } from './files.ts';

async function loadFiles(
  files: { path: string; address: FileAddress; options: IntakeOptions }[],
): Promise<(MemoryBatch | null)[]> {
  const loaded: (MemoryBatch | null)[] = [];
  for (const { path, address, options } of files)
    loaded.push(await loadIntoMemory(readPieces(address), options).catch((error) => unlessEmpty(error, path)));
  return loaded;
}

/** What either thread of `qlr reconcile` can be asked to do. */
export const THREAD_JOBS = { loadFiles, workThrough };
export type ThreadJobs = typeof THREAD_JOBS;
