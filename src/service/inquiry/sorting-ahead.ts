import type { Db } from '../../../db/client.ts';
import { findListings } from '../../../db/listings.ts';
import type { LoadedPart } from '../../../db/parts.ts';
import { latestBalanceParts } from './items.ts';
import { latestReceivedParts } from './received.ts';

/**
 * The parts that are worth sorting before anyone asks, and are not sorted yet, the smallest first. They are only each
 * activity's latest, since a listing takes several times the disk of its chunks. Looking keeps the sorted ones from `sweep`.
 */
export async function partsToSortAhead(db: Db): Promise<LoadedPart[]> {
  const parts = [...(await latestBalanceParts(db)), ...(await latestReceivedParts(db))];
  const found = await findListings(db, parts);
  return parts.filter((_, at) => !found[at]).sort((a, b) => a.count - b.count);
}
