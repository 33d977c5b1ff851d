import { createHash, randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { constants, createGunzip, createGzip } from 'node:zlib';
import { type Refusal, refusal } from '../../src/records/refusal.ts';
import { ignore, renameDurably } from './files.ts';

/*
 * A backup file is the line "qlr backup 1", a gzip stream, and the SHA-256 of both. The stream is a series of
 * sections. A section is a series of frames, each with a four-byte length before it, and ends with a length of zero.
 */
const MAGIC = 'qlr backup ';
const FORMAT = 1;
const HEADING = Buffer.from(`${MAGIC}${FORMAT}\n`);
const CHECKSUM_BYTES = 32;
const FRAME_BYTES = 2 ** 18;

export type Section = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Writes a backup whole or not at all. It replaces an earlier backup, and no other file. */
export async function writeArchive(file: string, sections: AsyncIterable<Section>, signal: AbortSignal): Promise<void> {
  const present = await firstBytes(file).catch(ignore('ENOENT'));
  if (present && !present.startsWith(MAGIC)) {
    throw refusal('not-a-backup', `${file} exists and is not a qlr backup, so it was left alone.`);
  }
  const draft = `${file}.${randomBytes(4).toString('hex')}.partial`;
  const output = await open(draft, 'wx', 0o600);
  try {
    const checksum = createHash('sha256').update(HEADING);
    await output.appendFile(HEADING);
    const save = async (compressed: AsyncIterable<Buffer>): Promise<void> => {
      for await (const bytes of compressed) {
        checksum.update(bytes);
        await output.appendFile(bytes);
      }
    };
    // Most of the data is stored compressed already, so a higher level buys little.
    const gzip = createGzip({ level: constants.Z_BEST_SPEED, chunkSize: FRAME_BYTES });
    await pipeline(frames(sections), gzip, save, { signal });
    await output.appendFile(checksum.digest());
    await output.sync();
    await output.close();
    await renameDurably(draft, file);
  } finally {
    await output.close();
    await rm(draft, { force: true });
  }
}

async function* frames(sections: AsyncIterable<Section>): AsyncGenerator<Buffer> {
  for await (const section of sections) {
    let parts: Buffer[] = [];
    let size = 0;
    for await (const part of section) {
      parts.push(part);
      size += part.length;
      if (size < FRAME_BYTES) continue;
      yield frame(parts, size);
      parts = [];
      size = 0;
    }
    if (size > 0) yield frame(parts, size);
    yield frame([], 0);
  }
}

function frame(parts: Buffer[], size: number): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(size);
  return Buffer.concat([length, ...parts]);
}

/** Refuses anything but a whole backup in a format that this release reads. */
export async function verifyArchive(file: string): Promise<void> {
  const start = await firstBytes(file);
  if (!start.startsWith(MAGIC) && !MAGIC.startsWith(start)) {
    throw refusal('not-a-backup', `${file} is not a qlr backup.`);
  }
  const format = Number(/^(\d+)\n/.exec(start.slice(MAGIC.length))?.[1]);
  if (format > FORMAT) {
    throw refusal('backup-too-new', `${file} is in backup format ${format}, which needs a later release of qlr.`);
  }
  const body = (await stat(file)).size - CHECKSUM_BYTES;
  if (body <= HEADING.length) throw damaged(file);
  const checksum = createHash('sha256');
  for await (const bytes of createReadStream(file, { end: body - 1 })) checksum.update(bytes);
  const stated: Buffer[] = [];
  for await (const bytes of createReadStream(file, { start: body })) stated.push(bytes);
  if (!checksum.digest().equals(Buffer.concat(stated))) throw damaged(file);
}

/** Reads a verified backup. Each call of `next` gives the following section, which must be read to its end. */
export async function readArchive<T>(file: string, use: (next: () => AsyncIterable<Buffer>) => Promise<T>): Promise<T> {
  const input = createReadStream(file, { start: HEADING.length, end: (await stat(file)).size - CHECKSUM_BYTES - 1 });
  const gunzip = createGunzip({ chunkSize: FRAME_BYTES });
  input.on('error', (error) => gunzip.destroy(error)).pipe(gunzip);
  const chunks: AsyncIterator<Buffer> = gunzip[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);

  async function* take(size: number): AsyncGenerator<Buffer> {
    for (let left = size; left > 0; ) {
      if (held.length === 0) {
        const { done, value } = await chunks.next();
        if (done) throw damaged(file);
        held = value;
      }
      const part = held.subarray(0, left);
      held = held.subarray(part.length);
      left -= part.length;
      yield part;
    }
  }

  async function* next(): AsyncGenerator<Buffer> {
    for (;;) {
      const length: Buffer[] = [];
      for await (const part of take(4)) length.push(part);
      const size = Buffer.concat(length).readUInt32BE();
      if (size === 0) return;
      yield* take(size);
    }
  }

  try {
    return await use(next);
  } finally {
    input.destroy();
    gunzip.destroy();
  }
}

function damaged(file: string): Refusal {
  return refusal('backup-damaged', `${file} is cut short or damaged. Nothing was restored.`);
}

async function firstBytes(file: string): Promise<string> {
  const input = await open(file, 'r');
  const { buffer, bytesRead } = await input.read(Buffer.alloc(32), 0, 32, 0).finally(() => input.close());
  return buffer.toString('latin1', 0, bytesRead);
}
