import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, rmdirSync, rmSync, statfsSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

// A tmpfs in a mount namespace of its own, reached through /proc. It goes with its holder, even if the tests are killed.

const UNSHARE = process.getuid?.() === 0 ? ['--mount'] : ['--map-root-user', '--mount'];

export const smallDiskAvailable =
  spawnSync('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'none', tmpdir()]).status === 0;
if (!smallDiskAvailable) console.warn('unshare cannot mount a tmpfs here, so the tests of a full disk are skipped.');

export interface SmallDisk {
  path: string;
  /** Takes all the room but so many bytes. */
  fill(leaving?: number): void;
  free(): void;
}

/** It lasts until the test ends. */
export async function smallDisk(mebibytes: number): Promise<SmallDisk> {
  const point = mkdtempSync(join(tmpdir(), 'qlr-disk-'));
  const script = `mount -t tmpfs -o size=${mebibytes}m none "$0" && echo mounted && exec cat`;
  const holder = spawn('unshare', [...UNSHARE, 'sh', '-c', script, point], { stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = once(holder, 'exit');
  onTestFinished(async () => {
    holder.stdin.end();
    await ended;
    rmdirSync(point);
  });
  await Promise.race([once(holder.stdout, 'data'), ended]);
  const path = `/proc/${holder.pid}/root${point}`;
  const { blocks, bsize } = statfsSync(path);
  if (blocks * bsize !== mebibytes * 2 ** 20) throw new Error(`${path} is not the small disk`);
  const filler = join(path, 'filler');
  return {
    path,
    fill(leaving = 0) {
      const file = openSync(filler, 'a');
      const piece = Buffer.alloc(2 ** 20);
      const room = () => statfsSync(path).bavail * bsize - leaving;
      try {
        for (let left = room(); left > 0; left = room()) writeSync(file, piece, 0, Math.min(left, piece.length));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      } finally {
        closeSync(file);
      }
    },
    free: () => rmSync(filler),
  };
}
