import { openAsBlob, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { ZippedFile } from '../folders/zip.ts';

/** Where a file lies. Plain data, so that it can be passed to another thread. */
export interface FileAddress {
  file: string;
  /** Its path, if `file` is a zip that holds it. That path starts with `zipPath`. */
  zipped?: { zipPath: string; path: string };
}

const PIECE_BYTES = 1 << 18;

export async function openZip(file: string, path: string): Promise<ZippedFile[]> {
  const { filesOfZip } = await import('../folders/zip.ts');
  return filesOfZip(await openAsBlob(file), path);
}

/** A piece is good only until the next is asked for, since touching fresh memory would cost more than reading. */
export async function* readPieces({ file, zipped }: FileAddress): AsyncGenerator<Uint8Array> {
  if (zipped) {
    const entry = (await openZip(file, zipped.zipPath)).find(({ path }) => path === zipped.path);
    if (!entry) throw new Error(`${file} changed while it was being read`);
    return yield* entry.read();
  }
  const handle = await open(file);
  const piece = Buffer.allocUnsafeSlow(PIECE_BYTES);
  try {
    for (let bytes = readSync(handle.fd, piece); bytes > 0; bytes = readSync(handle.fd, piece))
      yield piece.subarray(0, bytes);
  } finally {
    await handle.close();
  }
}

/** For a reader that keeps the pieces. */
export async function* readCopies(address: FileAddress): AsyncGenerator<Buffer> {
  for await (const piece of readPieces(address)) yield Buffer.from(piece);
}
