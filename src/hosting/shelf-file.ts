import { randomUUID } from 'node:crypto';
import { openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { allocate } from '../chunks/allocate.ts';
import type { Shelf } from '../runs/memory.ts';

/** A temporary file that any thread may add to. Plain data, so that it can be passed to one. */
export interface ShelfFile {
  descriptor: number;
  /** How many of its bytes are taken. */
  taken: BigInt64Array;
}

/** Undefined where none can be made. Its name is removed at once, so that it goes with the process, however that ends. */
export function openShelfFile(): ShelfFile | undefined {
  const path = join(tmpdir(), `qlr-${randomUUID()}`);
  try {
    const descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return { descriptor, taken: new BigInt64Array(new SharedArrayBuffer(8)) };
  } catch {
    return undefined;
  }
}

export function shelfIn({ descriptor, taken }: ShelfFile): Shelf {
  return {
    put(data) {
      const { length } = data;
      const position = Number(Atomics.add(taken, 0, BigInt(length)));
      try {
        for (let at = 0; at < length; ) at += writeSync(descriptor, data, at, length - at, position + at);
        return { position, length };
      } catch {
        // A full disk need not stop the run.
        const unwritten = allocate(Uint8Array, length, true);
        unwritten.set(data);
        return { position, length, unwritten };
      }
    },
    read({ position, length, unwritten }) {
      if (unwritten) return Buffer.from(unwritten);
      const data = Buffer.allocUnsafe(length);
      if (readSync(descriptor, data, 0, length, position) < length) throw new Error('The temporary file is cut short');
      return data;
    },
  };
}
