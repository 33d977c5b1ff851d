import type { Db } from '../../../db/client.ts';
import { readSorted } from '../../../db/listings.ts';
import type { LoadedPart } from '../../../db/parts.ts';
import type { Sorter } from './sorting.ts';

/** listing-format.ts says what the key and record hold, and reads them. */
export interface ListingRow {
  part: LoadedPart;
  key: string;
  record: string;
}

/** Gives a page, from just after a key. */
export type ListingReader<Item> = (limit: number, after?: string) => Promise<(Item & { key: string })[]>;

/** The records of some parts, and how to show each. `search` is the start of a stock number, and `holding` part of a record. */
export interface Selection<Item> {
  parts: readonly LoadedPart[];
  search: string | undefined;
  holding?: string;
  show(row: ListingRow): Item;
}

/** Reads a selection in order of stock number. It waits for any of the parts that has still to be sorted. */
export function readerOf<Item>(db: Db, sorter: Sorter, selection: Selection<Item>): ListingReader<Item> {
  const { parts, search = '', holding = '', show } = selection;
  return async (limit, after = '') => {
    const listed = await sorter.sorted(parts);
    const partOf = new Map(listed.map(({ id }, at) => [id, parts[at] as LoadedPart]));
    const wanted = { after: after > search ? after : search, before: `${search}~`, holding };
    return (await readSorted(db, listed, wanted, limit)).map(({ listingId, key, record }) => ({
      ...show({ part: partOf.get(listingId) as LoadedPart, key, record }),
      key,
    }));
  };
}
