import { deleteCutOffUploads } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import { deleteUnreadListings } from '../../../db/listings.ts';
import { deleteExpiredSessions } from './sessions.ts';

/** Removes listings that nobody has read for a day, uploads that were cut off, and sessions that have expired. */
export async function sweep(db: Db): Promise<void> {
  await deleteUnreadListings(db);
  await deleteCutOffUploads(db);
  await deleteExpiredSessions(db);
}
