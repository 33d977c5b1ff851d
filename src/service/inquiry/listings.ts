import { and, eq, sql } from 'drizzle-orm';
import { readChunks } from '../../../db/chunks.ts';
import { type Db, only } from '../../../db/client.ts';
import { type Listing, lineOf, readSorted, writeStrand } from '../../../db/listings.ts';
import { withLock } from '../../../db/locks.ts';
import type { LoadedPart } from '../../../db/parts.ts';
import { listings } from '../../../db/schema/index.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { entriesOf, keyOf } from './listing-format.ts';

/** Other requests wait while a strand is sorted, and every strand adds to the cost of a page. */
const STRAND_LINES = 60_000;
const LINES_AT_ONCE = 5000;

/** listing-format.ts says what the key and record hold, and reads them. */
export interface ListingRow {
  part: LoadedPart;
  key: string;
  record: string;
}

async function makeListing(tx: Db, part: LoadedPart): Promise<Listing> {
  const { batchId, stream, ric, cutoff } = part;
  const { id } = only(await tx.insert(listings).values({ batchId, stream, ric, cutoff }).returning());
  const step = Math.min(BUCKETS, Math.max(1, Math.floor((LINES_AT_ONCE * BUCKETS) / part.count)));
  const lines: string[] = [];
  let [serial, strands] = [0, 0];
  for (let first = 0; first < BUCKETS; first += step) {
    for (const { content } of await readChunks(tx, [part], first, first + step)) {
      for (const { order, record } of entriesOf(part, content))
        lines.push(lineOf(keyOf(order, part, serial++), record));
    }
    if (lines.length >= STRAND_LINES || first + step >= BUCKETS) await writeStrand(tx, id, strands++, lines.splice(0));
  }
  await tx.update(listings).set({ strands }).where(eq(listings.id, id));
  return { id, strands };
}

/** Marks it as used, now and then, so that `sweep` does not take it from under its reader. */
async function findListing(db: Db, { batchId, stream, ric, cutoff }: LoadedPart): Promise<Listing | undefined> {
  const same = and(
    eq(listings.batchId, batchId),
    eq(listings.stream, stream),
    eq(listings.ric, ric),
    eq(listings.cutoff, cutoff),
  );
  const listing = { id: listings.id, strands: listings.strands };
  const isRecent = sql<boolean>`${listings.usedAt} > now() - interval '1 hour'`;
  const [found] = await db
    .select({ ...listing, isRecent })
    .from(listings)
    .where(same);
  if (!found || found.isRecent) return found;
  return (await db.update(listings).set({ usedAt: sql`now()` }).where(eq(listings.id, found.id)).returning(listing))[0];
}

/** The first request for a part sorts it into the database. */
async function listingOf(db: Db, part: LoadedPart): Promise<Listing> {
  const findOrMake = async (tx: Db): Promise<Listing> => (await findListing(tx, part)) ?? makeListing(tx, part);
  return (await findListing(db, part)) ?? withLock(db, 'listings', findOrMake);
}

/** The records of some parts in order of stock number. `search` is the start of one, and `holding` part of a record. */
export async function readListing(
  db: Db,
  parts: readonly LoadedPart[],
  { search = '', holding = '' }: { search?: string | undefined; holding?: string },
  limit: number,
  after = '',
): Promise<ListingRow[]> {
  const listed: Listing[] = [];
  for (const part of parts) listed.push(await listingOf(db, part));
  const partOf = new Map(listed.map(({ id }, at) => [id, parts[at] as LoadedPart]));
  const wanted = { after: after > search ? after : search, before: `${search}~`, holding };
  return (await readSorted(db, listed, wanted, limit)).map(({ listingId, key, record }) => ({
    part: partOf.get(listingId) as LoadedPart,
    key,
    record,
  }));
}
