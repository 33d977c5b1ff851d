import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { refusal } from '../../records/refusal.ts';
import { damagedFile } from '../fault.ts';
import { LIMITS } from '../limits.ts';

export type Chunks = AsyncIterable<Buffer>;

export function batchTooLarge(): Error {
  return refusal('batch-too-large', 'The batch is over 2 GiB once decompressed. Send it as several batches.');
}

/** Cuts the source into chunks of a bounded size, and refuses it once it is too long. */
export async function* bounded(source: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let total = 0;
  for await (const chunk of source) {
    total += chunk.length;
    if (total > LIMITS.batchBytes) throw batchTooLarge();
    for (let at = 0; at < chunk.length; at += LIMITS.chunkBytes) {
      yield Buffer.from(chunk.buffer, chunk.byteOffset + at, Math.min(LIMITS.chunkBytes, chunk.length - at));
    }
  }
}

/** The first `headBytes`, exactly, so that nothing told from them depends on how the source was cut. */
export async function peek(source: Chunks): Promise<{ head: Buffer; chunks: Chunks }> {
  const iterator = source[Symbol.asyncIterator]();
  const taken: Buffer[] = [];
  for (let size = 0; size < LIMITS.headBytes; ) {
    const next = await iterator.next();
    if (next.done) break;
    // A copy, since a source may fill the same buffer again.
    taken.push(Buffer.from(next.value));
    size += next.value.length;
  }
  const start = Buffer.concat(taken);
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      for (let at = 0; at < start.length; at += LIMITS.chunkBytes) yield start.subarray(at, at + LIMITS.chunkBytes);
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { head: start.subarray(0, LIMITS.headBytes), chunks: chunks() };
}

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;

export async function* gunzipped(source: Chunks): AsyncGenerator<Buffer> {
  async function* copies(): AsyncGenerator<Buffer> {
    for await (const chunk of source) yield Buffer.from(chunk);
  }
  const compressed = Readable.from(copies(), { objectMode: false });
  try {
    // A failure of either stream surfaces in the iteration.
    yield* pipeline(compressed, createGunzip({ chunkSize: 256 * 1024 }), () => {});
  } catch (error) {
    const isZlib = error instanceof Error && 'code' in error && String(error.code).startsWith('Z_');
    throw isZlib ? damagedFile(`The gzip file is damaged or cut short (${error.message}).`) : error;
  }
}
