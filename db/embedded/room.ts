import { statfsSync } from 'node:fs';

/** PostgreSQL stops when it cannot add 16 MiB to its log, and needs as much to start again. */
const LEAST_FREE_BYTES = 32 * 2 ** 20;

/** Whether the disk under a data folder is as good as full. */
export function lacksRoom(dataDir: string): boolean {
  try {
    const { blocks, bavail, bsize } = statfsSync(dataDir);
    // Some network file systems give no figures.
    return blocks > 0 && bavail * bsize < LEAST_FREE_BYTES;
  } catch {
    return false;
  }
}
