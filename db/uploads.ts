import { type Db, raw } from './client.ts';
import { copyBinary } from './copy.ts';

const PIECE_BYTES = 1 << 20;
/** Each write waits for the disk, so several pieces go at once. */
const PIECES_AT_ONCE = 8;

/** Stores a file in pieces, filling one buffer while the other is written. */
export async function writeUpload(
  db: Db,
  batchId: number,
  file: AsyncIterable<Buffer> | Iterable<Buffer>,
): Promise<void> {
  const size = PIECE_BYTES * PIECES_AT_ONCE;
  let filling = Buffer.allocUnsafeSlow(size);
  let spare: typeof filling | undefined;
  let filled = 0;
  let piece = 0;
  let writing = Promise.resolve();
  const flush = async (): Promise<void> => {
    await writing;
    const rows: [number, number, Buffer][] = [];
    for (let at = 0; at < filled; at += PIECE_BYTES)
      rows.push([batchId, piece++, filling.subarray(at, Math.min(filled, at + PIECE_BYTES))]);
    writing = copyBinary(db, 'uploads (batch_id, piece, data)', rows);
    // It is awaited at the next flush; until then its failure must not count as unhandled.
    writing.catch(() => {});
    filled = 0;
  };
  try {
    for await (const data of file) {
      for (let at = 0; at < data.length; ) {
        const copied = data.copy(filling, filled, at);
        at += copied;
        filled += copied;
        if (filled < size) continue;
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

/** A batch's file as it came. */
export async function* readUpload(db: Db, batchId: number): AsyncGenerator<Buffer> {
  for (let piece = 0; ; piece++) {
    const [row] = await raw(db)<
      { data: Buffer }[]
    >`select data from uploads where batch_id = ${batchId} and piece = ${piece}`;
    if (!row) return;
    yield row.data;
  }
}
