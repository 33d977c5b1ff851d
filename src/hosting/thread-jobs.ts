import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { IntakeOptions } from '../intake/contract.ts';
import { isRefusal, Refusal } from '../records/refusal.ts';
import { loadIntoMemory, type MemoryBatch, workThrough } from '../runs/memory.ts';

const PIECE_BYTES = 1 << 18;

/** Into one buffer, since touching fresh memory for each piece would cost more than reading it. */
async function* readPieces(path: string): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  const piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
  try {
    for (let bytes = readSync(file.fd, piece); bytes > 0; bytes = readSync(file.fd, piece))
      yield piece.subarray(0, bytes);
  } finally {
    await file.close();
  }
}

async function loadFiles(files: { path: string; options: IntakeOptions }[]): Promise<(MemoryBatch | null)[]> {
  const loaded: (MemoryBatch | null)[] = [];
  for (const { path, options } of files) {
    try {
      loaded.push(await loadIntoMemory(readPieces(path), options));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!isRefusal(error, 'empty-file')) throw new Refusal(error.code, `${path}: ${error.message}`);
      loaded.push(null);
    }
  }
  return loaded;
}

/** What either thread of `qlr reconcile` can be asked to do. */
export const THREAD_JOBS = { loadFiles, workThrough };
export type ThreadJobs = typeof THREAD_JOBS;
