import { deleteCutOffUploads } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import { deleteUnreadListings } from '../../../db/listings.ts';
import { deleteOldDeliveries } from '../webhooks/webhooks.ts';
import { deleteExpiredSessions } from './sessions.ts';

/** Removes listings that nobody has read for a day, uploads that were cut off, expired sessions and old deliveries. */
export async function sweep(db: Db): Promise<void> {
  await deleteUnreadListings(db);
  await deleteCutOffUploads(db);
  await deleteExpiredSessions(db);
  await deleteOldDeliveries(db);
}
