import { readChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import type { LoadedPart } from '../../../db/parts.ts';
import type { Rows } from '../../chunks/chunk.ts';
import type { HeldRows } from '../../chunks/history.ts';
import { groupBy } from '../../records/collections.ts';
import type { KnownBatch } from '../../runs/pins.ts';

export function knownBatches(parts: readonly LoadedPart[]): KnownBatch[] {
  return [...groupBy(parts, (part) => part.batchId)].map(([id, own]) => {
    const { family, place, append, asOf, expectedCount } = own[0] as LoadedPart;
    return { id, family, place, append, asOf, expectedCount, parts: own };
  });
}

/** One bucket of some parts of one stream of records. */
export async function readHeldRows(
  db: Db,
  parts: readonly LoadedPart[],
  bucket: number,
  notBefore = 0,
): Promise<(HeldRows & LoadedPart)[]> {
  const chunks = await readChunks(db, parts, bucket, bucket + 1, notBefore);
  return chunks.map(({ part, content }) => ({ ...part, batch: part.family, rows: content as Rows }));
}
