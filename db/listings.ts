import { and, eq, sql } from 'drizzle-orm';
import { compareText, sum } from '../src/records/collections.ts';
import type { PartKey } from './chunks.ts';
import { type Db, only, raw } from './client.ts';
import { copyBinary } from './copy.ts';
import { LOCK_CLASS, LOCKS } from './locks.ts';
import { listings } from './schema/index.ts';

/*
 * A listing is lines of printable ASCII, more than memory holds. They are stored as strands, each sorted on its own and
 * cut into blocks, and a page merges the next few blocks of every strand. A row for each line would need no merging,
 * but PostgreSQL takes several times as long to index it.
 */

const BLOCK_LINES = 16;

/** The tab sorts below every character of a key, so lines sort as their keys do. `join` makes a flat string at once. */
export const lineOf = (key: string, record: string): string => [key, record].join('\t');
const keyOf = (line: string): string => line.slice(0, line.indexOf('\t'));

export async function writeStrand(db: Db, listingId: number, strand: number, lines: string[]): Promise<void> {
  lines.sort();
  function* blocks(): Generator<[number, number, string, Buffer]> {
    for (let at = 0; at < lines.length; at += BLOCK_LINES) {
      const block = lines.slice(at, at + BLOCK_LINES);
      yield [listingId, strand, keyOf(block.at(-1) as string), Buffer.from(block.join('\n'))];
    }
  }
  await copyBinary(db, 'listing_blocks (listing_id, strand, last_key, lines)', blocks());
}

export interface Listing {
  id: number;
  strands: number;
}

type ListingProgress = typeof listings.$inferSelect;

/** Takes the listings lock for the rest of a transaction, unless another has it. */
export async function tryListingsLock(tx: Db): Promise<boolean> {
  return only(await raw(tx)`select pg_try_advisory_xact_lock(${LOCK_CLASS}, ${LOCKS.listings}) as taken`).taken;
}

/** A part's listing, begun now if it has none. The caller must hold the listings lock. */
export async function openListing(tx: Db, part: PartKey, buckets: number): Promise<ListingProgress> {
  const { batchId, stream, ric, cutoff } = part;
  const same = and(
    eq(listings.batchId, batchId),
    eq(listings.stream, stream),
    eq(listings.ric, ric),
    eq(listings.cutoff, cutoff),
  );
  const [begun] = await tx.update(listings).set({ usedAt: sql`now()` }).where(same).returning();
  if (begun) return begun;
  return only(await tx.insert(listings).values({ batchId, stream, ric, cutoff, bucketsLeft: buckets }).returning());
}

export async function addStrand(
  tx: Db,
  listing: ListingProgress,
  lines: string[],
  bucketsLeft: number,
): Promise<Listing> {
  await writeStrand(tx, listing.id, listing.strands, lines);
  const progress = { strands: listing.strands + 1, lines: listing.lines + lines.length, bucketsLeft };
  return only(await tx.update(listings).set(progress).where(eq(listings.id, listing.id)).returning());
}

/** Each part's listing, where that is whole. It marks them as used, now and then, so that none is removed under its reader. */
export async function findListings(db: Db, parts: readonly PartKey[]): Promise<(Listing | undefined)[]> {
  const column = <Name extends keyof PartKey>(name: Name): PartKey[Name][] => parts.map((part) => part[name]);
  const rows = await raw(db)<(Listing & { place: number })[]>`
    with whole as (
      select p.place::int, l.id, l.strands, l.used_at > now() - interval '1 hour' as is_recent
      from unnest(${column('batchId')}::int[], ${column('stream')}::text[], ${column('ric')}::text[], ${column('cutoff')}::int[])
        with ordinality as p (batch_id, stream, ric, cutoff, place)
      join listings l using (batch_id, stream, ric, cutoff)
      where l.buckets_left = 0
    ), marked as (
      update listings
      set used_at = now()
      where id in (select id from listings where id in (select id from whole where not is_recent) order by id for update)
      returning id)
    select place, id, strands
    from whole
    where is_recent or id in (select id from marked)`;
  const byPlace = new Map(rows.map((row) => [row.place, row]));
  return parts.map((_, at) => byPlace.get(at + 1));
}

export interface ListingRange {
  /** Keys lie between these two, which are not included. */
  after: string;
  before: string;
  /** Text that a line must hold. */
  holding: string;
}

export interface ListingLine {
  listingId: number;
  key: string;
  record: string;
}

interface Block {
  listingId: number;
  lastKey: string;
  lines: string;
  /** Whether it is the last that was asked for of its strand, so that the strand may go on. */
  isLastRead: boolean;
}

/** Of every strand, the next `count` blocks that may hold a wanted line. */
function nextBlocks(
  db: Db,
  listed: readonly Listing[],
  { after, holding }: ListingRange,
  count: number,
): Promise<Block[]> {
  const [ids, strands] = [listed.map(({ id }) => id), listed.map(({ strands }) => strands)];
  return raw(db)<Block[]>`
    select l.id as "listingId", b.last_key as "lastKey", b.lines, b.place = ${count}::int as "isLastRead"
    from unnest(${ids}::int[], ${strands}::int[]) l (id, strands)
    cross join generate_series(0, l.strands - 1) s (strand)
    cross join lateral (
      select *, row_number() over (order by last_key) as place
      from (
        select last_key, lines
        from listing_blocks
        where listing_id = l.id and strand = s.strand and last_key > ${after} and strpos(lines, ${holding}) > 0
        order by last_key
        limit ${count}) next) b`;
}

/**
 * The key through which these blocks miss no line. If one strand was read as far as "K" and another as far as "R", the
 * first may still have an "M" to come, so it is "K".
 */
function completeThrough(blocks: readonly Block[], end: string): string {
  let through = end;
  for (const { isLastRead, lastKey } of blocks) if (isLastRead && lastKey < through) through = lastKey;
  return through;
}

function linesIn(blocks: readonly Block[], { after, before, holding }: ListingRange, through: string): ListingLine[] {
  const found: ListingLine[] = [];
  for (const { listingId, lines } of blocks) {
    for (const line of lines.split('\n')) {
      const key = keyOf(line);
      if (key > after && key <= through && key < before && line.includes(holding))
        found.push({ listingId, key, record: line.slice(key.length + 1) });
    }
  }
  return found;
}

/** The first `limit` wanted lines of some listings, in order of key. No two may have the same key. */
export async function readSorted(
  db: Db,
  listed: readonly Listing[],
  wanted: ListingRange,
  limit: number,
): Promise<ListingLine[]> {
  let found: ListingLine[] = [];
  let range = wanted;
  // The first round reads enough if all strands share the page evenly. Each further round assumes that fewer do.
  let strandsSharing = Math.max(
    1,
    sum(listed, ({ strands }) => strands),
  );
  while (found.length < limit && range.after < range.before) {
    const blocks = await nextBlocks(db, listed, range, 1 + Math.ceil(limit / (BLOCK_LINES * strandsSharing)));
    const through = completeThrough(blocks, range.before);
    found = found.concat(linesIn(blocks, range, through));
    range = { ...range, after: through };
    strandsSharing = Math.ceil(strandsSharing / 4);
  }
  return found.sort((a, b) => compareText(a.key, b.key)).slice(0, limit);
}

export async function deleteUnreadListings(db: Db): Promise<void> {
  await raw(db)`
    with old as (
      delete from listings
      where used_at < now() - interval '1 day'
      returning id)
    delete from listing_blocks
    where listing_id in (select id from old)`;
}
