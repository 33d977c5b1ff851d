import { readChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { addStrand, findListings, type Listing, lineOf, openListing } from '../../../db/listings.ts';
import { withLock } from '../../../db/locks.ts';
import type { LoadedPart } from '../../../db/parts.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { entriesOf, keyOf } from './listing-format.ts';

/** Whoever sorts a strand does little else meanwhile, and every strand adds to the cost of a page. */
const STRAND_LINES = 60_000;
const LINES_AT_ONCE = 5000;

/**
 * Sorts one more strand of a part, going on from wherever any process left off. Gives the listing once it is whole. The
 * caller must hold the listings lock.
 */
export async function sortStrand(tx: Db, part: LoadedPart): Promise<Listing | undefined> {
  const listing = await openListing(tx, part, BUCKETS);
  if (listing.bucketsLeft === 0) return listing;
  const step = Math.max(1, Math.floor((LINES_AT_ONCE * BUCKETS) / part.count));
  const lines: string[] = [];
  let first = BUCKETS - listing.bucketsLeft;
  while (first < BUCKETS && lines.length < STRAND_LINES) {
    const end = Math.min(BUCKETS, first + step);
    for (const { content } of await readChunks(tx, [part], first, end)) {
      for (const { order, record } of entriesOf(part, content))
        lines.push(lineOf(keyOf(order, part, listing.lines + lines.length), record));
    }
    first = end;
  }
  const longer = await addStrand(tx, listing, lines, BUCKETS - first);
  return first === BUCKETS ? longer : undefined;
}

/**
 * Sorts what an API's readers ask for, whether or not any worker runs. It takes one connection however many wait, and the
 * parts take turns a strand at a time, so that a small one does not wait for all of a large one.
 */
export class Sorter {
  private readonly underWay = new Map<string, Promise<Listing>>();
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(private readonly db: Db) {}

  /** Each part's listing. */
  async sorted(parts: readonly LoadedPart[]): Promise<Listing[]> {
    const found = await findListings(this.db, parts);
    const listings: Listing[] = [];
    for (const [at, part] of parts.entries()) listings.push(found[at] ?? (await this.join(part)));
    return listings;
  }

  private join(part: LoadedPart): Promise<Listing> {
    const key = [part.batchId, part.stream, part.ric, part.cutoff].join();
    const sorting = this.underWay.get(key) ?? this.sort(part).finally(() => this.underWay.delete(key));
    this.underWay.set(key, sorting);
    return sorting;
  }

  private async sort(part: LoadedPart): Promise<Listing> {
    for (;;) {
      const turn = this.lastTurn.then(() => withLock(this.db, 'listings', (tx) => sortStrand(tx, part)));
      this.lastTurn = turn.catch(() => {});
      const listing = await turn;
      if (listing) return listing;
    }
  }
}
