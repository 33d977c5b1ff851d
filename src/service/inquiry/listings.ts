import { and, eq, sql } from 'drizzle-orm';
import { readChunks } from '../../../db/chunks.ts';
import { type Db, inTurn, LOCKS, only, raw } from '../../../db/client.ts';
import { type Listing, lineOf, readSorted, writeStrand } from '../../../db/listings.ts';
import { listings } from '../../../db/schema/index.ts';
import type { Rows } from '../../chunks/chunk.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { readBalances } from '../../chunks/text.ts';
import { toIso } from '../../records/dates.ts';
import { LAYOUTS, RECORD_LENGTH, readField } from '../../records/layouts.ts';
import type { OwnerBalance } from '../../records/model.ts';
import { transmittalOrder } from '../../reports/listings.ts';
import type { LoadedPart } from '../batches/parts.ts';

/** Other requests wait while a strand is sorted, and every strand adds to the cost of a page. */
const STRAND_LINES = 60_000;
const LINES_AT_ONCE = 5000;

export interface ListingRow {
  part: LoadedPart;
  /** Starts with the stock number, and is unique across parts. */
  key: string;
  /** A DZH or DZK's date and then its image; or what `balanceIn` reads. */
  record: string;
}

type Codes = { condition?: string | undefined; purpose?: string | undefined };

/** What the record of a balance with these codes holds. Nothing else in its line is in lower case. */
export const codesText = ({ condition, purpose }: Codes): string =>
  (condition === undefined ? '' : `c${condition}`) + (purpose === undefined ? '' : `p${purpose}`);

export function balanceIn({ key, record }: ListingRow): OwnerBalance {
  const [, condition = '', purpose = '', underInventory, quantity, unit = ''] = record.split(/[cpuqi]/);
  const nsn = key.slice(0, 15).trimEnd();
  return { nsn, purpose, condition, quantity: Number(quantity), underInventory: underInventory === 'Y', unit };
}

function entriesOf(part: LoadedPart, content: Rows | string): [order: string, record: string][] {
  if (typeof content === 'string') {
    return readBalances([content]).map((b) => [
      `${b.nsn.padEnd(15)}${part.ric}${b.condition}${b.purpose}`,
      `${codesText(b)}u${b.underInventory ? 'Y' : 'N'}q${b.quantity}${b.unit && `i${b.unit}`}`,
    ]);
  }
  return Array.from(content.days, (day, index) => {
    const image = content.text(index, index + 1).slice(0, RECORD_LENGTH);
    const { nsn, condition } = LAYOUTS.dzh;
    const order =
      part.stream === 'dzh'
        ? readField(image, nsn).padEnd(15) + part.ric + readField(image, condition).padEnd(1)
        : transmittalOrder(image, toIso(day));
    return [order, toIso(day) + image];
  });
}

async function makeListing(tx: Db, part: LoadedPart): Promise<Listing> {
  const { batchId, stream, ric, cutoff } = part;
  const { id } = only(await tx.insert(listings).values({ batchId, stream, ric, cutoff }).returning());
  const ofPart = String(batchId).padStart(10, '0') + String(cutoff).padStart(5, '0');
  const step = Math.min(BUCKETS, Math.max(1, Math.floor((LINES_AT_ONCE * BUCKETS) / part.count)));
  const lines: string[] = [];
  let [serial, strands] = [0, 0];
  for (let first = 0; first < BUCKETS; first += step) {
    for (const { content } of await readChunks(tx, [part], first, first + step)) {
      for (const [order, record] of entriesOf(part, content))
        lines.push(lineOf(order + ofPart + String(serial++).padStart(9, '0'), record));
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
  return (await findListing(db, part)) ?? inTurn(db, findOrMake, LOCKS.listings);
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

/** Removes listings that nobody has read for a day, and uploads that were cut off. */
export async function sweep(db: Db): Promise<void> {
  await raw(db)`
    with old as (delete from listings where used_at < now() - interval '1 day' returning id)
    delete from listing_blocks where listing_id in (select id from old)`;
  await raw(db)`delete from batches where status = 'receiving' and created_at < now() - interval '1 day'`;
}
