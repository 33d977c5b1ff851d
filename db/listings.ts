import { compareText } from '../src/records/collections.ts';
import { type Db, raw } from './client.ts';
import { copyBinary } from './copy.ts';

/*
 * A listing is lines of printable ASCII, more than memory holds. They are stored as strands, each sorted on its own and
 * cut into blocks, and a page merges the next few blocks of every strand. A row for each line would need no merging,
 * but PostgreSQL takes several times as long to index it.
 */

const BLOCK_LINES = 16;

/** The tab sorts below all that a key holds, so lines sort as their keys do. `join` leaves no parts to collect. */
export const lineOf = (key: string, record: string): string => [key, record].join('\t');
const keyOf = (line: string): string => line.slice(0, line.indexOf('\t'));
/** Between this key's line and the next key's. */
const justAfter = (key: string): string => `${key}\n`;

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
  /** Whether its strand may have more than was asked for. */
  isCut: boolean;
}

function nextBlocks(
  db: Db,
  listings: readonly Listing[],
  { after, holding }: ListingRange,
  each: number,
): Promise<Block[]> {
  const [ids, strands] = [listings.map(({ id }) => id), listings.map(({ strands }) => strands)];
  return raw(db)<Block[]>`
    select l.id as "listingId", b.last_key as "lastKey", b.lines, b.place = ${each}::int as "isCut"
    from unnest(${ids}::int[], ${strands}::int[]) l (id, strands)
    cross join generate_series(0, l.strands - 1) s (strand)
    cross join lateral (
      select *, row_number() over (order by last_key) as place from (
        select last_key, lines from listing_blocks
        where listing_id = l.id and strand = s.strand and last_key > ${after} and strpos(lines, ${holding}) > 0
        order by last_key limit ${each}) next) b`;
}

/** The first `limit` wanted lines of some listings, in order of key. No two may have the same key. */
export async function readSorted(
  db: Db,
  listings: readonly Listing[],
  wanted: ListingRange,
  limit: number,
): Promise<ListingLine[]> {
  const found: ListingLine[] = [];
  const strands = listings.reduce((sum, listing) => sum + listing.strands, 0);
  let { after } = wanted;
  // At first, enough if the strands share the page evenly; at last, enough if one has it all.
  for (let sharing = strands; found.length < limit && after < wanted.before; sharing = Math.ceil(sharing / 4)) {
    const each = 1 + Math.ceil(limit / (BLOCK_LINES * Math.max(1, sharing)));
    const blocks = await nextBlocks(db, listings, { ...wanted, after }, each);
    const complete = blocks.reduce((key, b) => (b.isCut && b.lastKey < key ? b.lastKey : key), wanted.before);
    const [low, high] = [justAfter(after), complete === wanted.before ? complete : justAfter(complete)];
    for (const { listingId, lines } of blocks) {
      for (const line of lines.split('\n')) {
        if (line < low || line > high || !line.includes(wanted.holding)) continue;
        const key = keyOf(line);
        found.push({ listingId, key, record: line.slice(key.length + 1) });
      }
    }
    after = complete;
  }
  return found.sort((a, b) => compareText(a.key, b.key)).slice(0, limit);
}
