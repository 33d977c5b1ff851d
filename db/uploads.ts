import { type Db, raw } from './client.ts';
import { copyBinary } from './copy.ts';

export function writePiece(db: Db, batchId: number, piece: number, data: Buffer): Promise<void> {
  return copyBinary(db, 'uploads (batch_id, piece, data)', [[batchId, piece, data]]);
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
