import type { Bucket } from '../chunks/bucket.ts';
import { bucketOf } from '../chunks/hash.ts';
import { narrowedTo, readItems } from '../chunks/text.ts';
import { TransactionTable } from '../infloat/legs.ts';
import type { Past } from '../qlr/past.ts';
import { StockBooks } from '../qlr/stock-books.ts';
import { StockHistory } from '../qlr/stock-history.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import type { Stream } from '../records/streams.ts';
import { historiesOf } from '../runs/source.ts';
import type { InterfaceTally } from './interfaces.ts';
import { Sieve } from './sieve.ts';
import { type Sighting, sightingsOf } from './sightings.ts';

export const WATCHED_STREAMS = ['items', 'owner-history', 'depot-history', 'violations'] as const satisfies Stream[];

export interface WatchTotals {
  sightings: Sighting[];
  interfaces: InterfaceTally[];
}

/** A range of buckets in a watch. */
export class WatchShard {
  readonly sightings: Sighting[] = [];
  private readonly table: TransactionTable;
  private readonly sieve: Sieve;
  private readonly corrected: Map<number, string[]>;

  /** `corrected` are the stock numbers for which the ledger holds a transaction. The sieve cannot tell it from others. */
  constructor(
    private readonly terms: Terms,
    private readonly past: Past,
    corrected: readonly string[],
  ) {
    this.table = new TransactionTable(terms.policy.transactions);
    this.sieve = new Sieve(terms, this.table);
    this.corrected = groupBy(corrected, bucketOf);
  }

  add(bucket: Bucket, number: number): void {
    const suspects = [...this.sieve.suspectsIn(bucket), ...(this.corrected.get(number) ?? [])];
    for (const sighting of this.examine(bucket, new Set(suspects))) this.sightings.push(sighting);
  }

  examine(bucket: Bucket, stockNumbers: ReadonlySet<string>): Sighting[] {
    if (stockNumbers.size === 0) return [];
    const { terms, table, past } = this;
    const histories = historiesOf(bucket, terms);
    const items = narrowedTo(bucket.items, stockNumbers);
    return [...stockNumbers].flatMap((nsn) => {
      const books = new StockBooks(terms, new StockHistory(nsn, histories, terms, table), past, []);
      return sightingsOf(books, () => readItems(items, nsn).at(-1));
    });
  }

  get totals(): WatchTotals {
    return { sightings: this.sightings, interfaces: this.sieve.tallies() };
  }
}
