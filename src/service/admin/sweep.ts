import { deleteCutOffUploads } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import { deleteUnreadListings } from '../../../db/listings.ts';
import { reclaimSpace } from '../retention/clearing.ts';
import { applyRetention } from '../retention/removing.ts';
import { deleteOldDeliveries } from '../webhooks/webhooks.ts';
import { SERVICE } from './audit.ts';
import { deleteExpiredSessions } from './sessions.ts';

/**
 * Removes listings that nobody has read for a day, uploads that were cut off, expired sessions, old deliveries, and
 * whatever the rules for retention allow.
 */
export async function sweep(db: Db, signal: AbortSignal = new AbortController().signal): Promise<void> {
  await deleteUnreadListings(db);
  await deleteCutOffUploads(db);
  await deleteExpiredSessions(db);
  await deleteOldDeliveries(db);
  await applyRetention(db, SERVICE, signal);
  await reclaimSpace(db, signal);
}
