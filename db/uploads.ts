import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants } from 'node:zlib';
import { type Refusal, refusal } from '../src/records/refusal.ts';
import { awaitedLater, type Db, raw } from './client.ts';
import { type BinaryField, copyBinary } from './copy.ts';

const PIECE_BYTES = 1 << 20;
/** Each write waits for the disk, so several pieces go at once. */
const PIECES_AT_ONCE = 8;
const SMALL_FILE_BYTES = 1 << 16;

const compress = promisify(brotliCompress);
const decompress = promisify(brotliDecompress);
/** At its quickest it leaves a third of a file of records, in less time than PostgreSQL takes to store the rest. */
const QUICKEST = {
  // Brotli's smallest window, since writer and reader allocate one for each piece.
  params: { [constants.BROTLI_PARAM_QUALITY]: 0, [constants.BROTLI_PARAM_LGWIN]: 18 },
};

async function writePieces(db: Db, batchId: number, first: number, bytes: Buffer): Promise<void> {
  const rows = await Promise.all(
    Array.from({ length: Math.ceil(bytes.length / PIECE_BYTES) }, async (_, n): Promise<[...BinaryField[], Buffer]> => {
      const plain = bytes.subarray(n * PIECE_BYTES, (n + 1) * PIECE_BYTES);
      const packed = await compress(plain, { ...QUICKEST, chunkSize: Math.max(1024, plain.length >> 1) });
      return packed.length < plain.length ? [batchId, first + n, true, packed] : [batchId, first + n, false, plain];
    }),
  );
  await copyBinary(db, 'uploads (batch_id, piece, compressed, data)', rows);
}

/** Stores a file in pieces, filling one buffer while the other is written. */
export async function writeUpload(
  db: Db,
  batchId: number,
  file: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<void> {
  const size = PIECE_BYTES * PIECES_AT_ONCE;
  // Most files are small, and a large buffer for each would keep the collector busy.
  let filling = Buffer.allocUnsafeSlow(SMALL_FILE_BYTES);
  let spare: typeof filling | undefined;
  let filled = 0;
  let piece = 0;
  let writing = Promise.resolve();
  const flush = async (): Promise<void> => {
    await writing;
    writing = awaitedLater(writePieces(db, batchId, piece, filling.subarray(0, filled)));
    piece += PIECES_AT_ONCE;
    filled = 0;
  };
  try {
    for await (const data of file) {
      for (let at = 0; at < data.length; ) {
        const copied = data.copy(filling, filled, at);
        at += copied;
        filled += copied;
        if (filled < filling.length) continue;
        if (filling.length < size) {
          const small = filling;
          filling = Buffer.allocUnsafeSlow(size);
          small.copy(filling);
          continue;
        }
        await flush();
        [filling, spare] = [spare ?? Buffer.allocUnsafeSlow(size), filling];
      }
    }
    if (filled > 0) await flush();
    await writing;
  } finally {
    await writing.catch(() => {});
  }
}

export function fileRemoved(batchId: number): Refusal {
  return refusal('file-removed', `The file of batch ${batchId} was removed under the rules for retention.`);
}

/** Gives one batch the file that was stored for another. */
export async function moveUpload(tx: Db, from: number, to: number): Promise<void> {
  await raw(tx)`delete from uploads where batch_id = ${to}`;
  await raw(tx)`update uploads set batch_id = ${to} where batch_id = ${from}`;
}

/** A file that is removed meanwhile ends in a refusal, so that no part passes for the whole. */
async function readPieces(db: Db, batchId: number, first: number): Promise<Buffer[]> {
  const rows = await raw(db)<{ removed: string | null; compressed: boolean; data: Buffer | null }[]>`
    select b.removed, u.compressed, u.data
    from batches b
    left join uploads u on u.batch_id = b.id and u.piece >= ${first} and u.piece < ${first + PIECES_AT_ONCE}
    where b.id = ${batchId}
    order by u.piece`;
  if (rows[0]?.removed) throw fileRemoved(batchId);
  // One byte to spare, or zlib would start a second buffer and then join the two.
  const unpacked = rows.flatMap(({ compressed, data }) =>
    data ? [compressed ? decompress(data, { chunkSize: PIECE_BYTES + 1 }) : data] : [],
  );
  return Promise.all(unpacked);
}

/** A batch's file as it came. The next pieces are fetched, and unpacked on other threads, while the caller reads these. */
export async function* readUpload(db: Db, batchId: number): AsyncGenerator<Buffer> {
  let next: Promise<Buffer[]> | undefined = readPieces(db, batchId, 0);
  for (let first = PIECES_AT_ONCE; next; first += PIECES_AT_ONCE) {
    const pieces: Buffer[] = await next;
    next = pieces.length < PIECES_AT_ONCE ? undefined : awaitedLater(readPieces(db, batchId, first));
    for (const piece of pieces) {
      // A caller that only computes would otherwise never let the next pieces arrive.
      await setImmediate();
      yield piece;
    }
  }
}
