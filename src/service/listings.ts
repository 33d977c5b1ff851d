import { and, eq } from 'drizzle-orm';
import { readChunks } from '../../db/chunks.ts';
import { type Db, inTurn, LOCKS, only, raw } from '../../db/client.ts';
import { copyText, field } from '../../db/copy.ts';
import { listings } from '../../db/schema/index.ts';
import type { Rows } from '../blocks/chunk.ts';
import { BUCKETS } from '../blocks/hash.ts';
import { readBalances } from '../blocks/text.ts';
import { toIso } from '../records/dates.ts';
import { LAYOUTS, RECORD_LENGTH, readField } from '../records/layouts.ts';
import { transmittalOrder } from '../reports/listings.ts';
import type { LoadedPart } from './parts.ts';

export interface ListingRow {
  part: LoadedPart;
  /** Starts with the stock number, and is unique across parts. */
  key: string;
  /** A DZH or DZK's date and then its image; or an owner balance as JSON. */
  record: string;
}

function entriesOf(part: LoadedPart, content: Rows | string): [order: string, record: string][] {
  if (typeof content === 'string') {
    return readBalances([content]).map((b) => [
      `${b.nsn.padEnd(15)}${part.ric}${b.condition}${b.purpose}`,
      JSON.stringify(b),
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

/** The first request for a part sorts it into the database, a bucket at a time. */
async function listingOf(db: Db, part: LoadedPart): Promise<number> {
  const { batchId, stream, ric, cutoff } = part;
  const same = and(
    eq(listings.batchId, batchId),
    eq(listings.stream, stream),
    eq(listings.ric, ric),
    eq(listings.cutoff, cutoff),
  );
  const find = async (from: Db): Promise<number | undefined> => (await from.select().from(listings).where(same))[0]?.id;
  const make = async (tx: Db): Promise<number> => {
    const { id } = only(await tx.insert(listings).values({ batchId, stream, ric, cutoff }).returning());
    let serial = 0;
    const step = Math.min(BUCKETS, Math.max(1, Math.floor((5000 * BUCKETS) / part.count)));
    for (let first = 0; first < BUCKETS; first += step) {
      const entries = (await readChunks(tx, [part], first, first + step)).flatMap(({ content }) =>
        entriesOf(part, content),
      );
      const place = (): string =>
        String(batchId).padStart(10, '0') + String(cutoff).padStart(5, '0') + String(serial++).padStart(9, '0');
      await copyText(
        tx,
        'listing_rows (listing_id, key, record)',
        entries.map(([order, record]) => `${id}\t${field(order)}${place()}\t${field(record)}`),
      );
    }
    return id;
  };
  return (await find(db)) ?? inTurn(db, async (tx) => (await find(tx)) ?? make(tx), LOCKS.listings);
}

/** The records of some parts in order of stock number. `pattern` is a LIKE pattern for the key. */
export async function readListing(
  db: Db,
  parts: readonly LoadedPart[],
  { search = '', pattern = '%' }: { search?: string | undefined; pattern?: string },
  limit: number,
  after = '',
): Promise<ListingRow[]> {
  const ids: number[] = [];
  for (const part of parts) ids.push(await listingOf(db, part));
  const rows = await raw(db)<{ place: number; key: string; record: string }[]>`
    select l.place::int, r.key, r.record from unnest(${ids}::int[]) with ordinality l (id, place)
    cross join lateral (
      select key, record from listing_rows
      where listing_id = l.id and key > ${after > search ? after : search} and key < ${`${search}~`} and key like ${pattern}
      order by key limit ${limit}) r
    order by r.key limit ${limit}`;
  return rows.map(({ place, key, record }) => ({ part: parts[place - 1] as LoadedPart, key, record }));
}

/** Removes listings over a day old, and uploads that were cut off. */
export async function sweep(db: Db): Promise<void> {
  await raw(db)`
    with old as (delete from listings where created_at < now() - interval '1 day' returning id)
    delete from listing_rows where listing_id in (select id from old)`;
  await raw(db)`delete from batches where status = 'receiving' and created_at < now() - interval '1 day'`;
}
