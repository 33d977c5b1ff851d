import { BlobReader, configure, type FileEntry, ZipReader } from '@zip.js/zip.js';
import { LIMITS } from '../intake/limits.ts';
import { refusal } from '../records/refusal.ts';
import { isZip } from './contents.ts';

// A zip is read where it lies and never unpacked to disk, so the names inside it are only labels.

configure({ useWebWorkers: false });

export interface ZippedFile {
  /** The zip's own path, then the entry's. */
  path: string;
  bytes: number;
  read(): AsyncGenerator<Uint8Array>;
}

function damagedZip(path: string, error: unknown): Error {
  return refusal('damaged-file', `${path} is damaged (${(error as Error).message}). Make the zip again.`);
}

/** Fails if the content does not have the size and the checksum that the zip states. */
async function* contentOf(entry: FileEntry, path: string): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const reader = readable.getReader();
  const written = entry.getData(writable, { checkSignature: true });
  written.catch(() => reader.cancel().catch(() => {}));
  try {
    let bytes = 0;
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      bytes += piece.value.length;
      if (bytes > entry.uncompressedSize) throw new Error('it unpacks to more than it states');
      yield piece.value;
    }
    await written;
  } catch (error) {
    throw damagedZip(path, error);
  } finally {
    await reader.cancel().catch(() => {});
  }
}

function tooLargeZip(path: string): Error {
  const limits = `${LIMITS.folderFiles.toLocaleString('en-US')} entries and ${LIMITS.zipBytes / 2 ** 30} GiB unpacked`;
  return refusal('zip-too-large', `${path} is over the limits for a zip, which are ${limits}. Unpack it yourself.`);
}

/** The files of a zip, once its table of contents is within the limits. */
export async function filesOfZip(zip: Blob, path: string): Promise<ZippedFile[]> {
  const entries = new ZipReader(new BlobReader(zip)).getEntriesGenerator();
  const files: ZippedFile[] = [];
  for (let count = 1, unpacked = 0; ; count++) {
    const { done, value: entry } = await entries.next().catch((error) => Promise.reject(damagedZip(path, error)));
    if (done) return files;
    unpacked += entry.uncompressedSize;
    if (count > LIMITS.folderFiles || unpacked > LIMITS.zipBytes) throw tooLargeZip(path);
    if (entry.directory) continue;
    if (entry.encrypted) throw refusal('damaged-file', `${path} has a password. Unpack it yourself.`);
    const parts = entry.filename.split(/[/\\]/).filter((part) => !/^\.{0,2}$/.test(part));
    const own = [path, ...parts].join('/');
    if (isZip(own)) throw refusal('ambiguous-folder', `${own} is a zip inside a zip. Unpack one of them.`);
    if (files.some((file) => file.path === own)) throw refusal('ambiguous-folder', `${own} is in the zip twice.`);
    files.push({ path: own, bytes: entry.uncompressedSize, read: () => contentOf(entry, own) });
  }
}
