import type { IntakeOptions } from '../intake/contract.ts';
import { unlessEmpty } from '../runs/local.ts';
import { loadIntoMemory, loadOntoShelf, type MemoryBatch, type ShardJob, workThrough } from '../runs/memory.ts';
import type { ShardResult } from '../runs/shard.ts';
import { type FileAddress, readPieces } from './files.ts';
import { type ShelfFile, shelfIn } from './shelf-file.ts';

export interface FileJob {
  path: string;
  address: FileAddress;
  options: IntakeOptions;
}

async function loadFiles({
  files,
  shelf,
}: {
  files: FileJob[];
  shelf: ShelfFile | undefined;
}): Promise<(MemoryBatch | null)[]> {
  const loaded: (MemoryBatch | null)[] = [];
  for (const { path, address, options } of files) {
    const source = readPieces(address);
    const loading = shelf ? loadOntoShelf(source, options, shelfIn(shelf)) : loadIntoMemory(source, options);
    loaded.push(await loading.catch((error) => unlessEmpty(error, path)));
  }
  return loaded;
}

function reconcile({ job, shelf }: { job: ShardJob; shelf: ShelfFile | undefined }): Promise<ShardResult> {
  return workThrough(job, shelf && shelfIn(shelf));
}

/** What either thread of `qlr reconcile` can be asked to do. */
export const THREAD_JOBS = { loadFiles, reconcile };
export type ThreadJobs = typeof THREAD_JOBS;
