import { deleteCutOffUploads } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import { deleteUnreadListings } from '../../../db/listings.ts';

/** Removes listings that nobody has read for a day, and uploads that were cut off. */
export async function sweep(db: Db): Promise<void> {
  await deleteUnreadListings(db);
  await deleteCutOffUploads(db);
}
