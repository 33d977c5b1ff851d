import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { bucketsOf, type Reach, readSent, type StoredSent } from '../../../db/ledger.ts';
import { readItems } from '../../chunks/text.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import { StockHistory } from '../../qlr/stock-history.ts';
import type { Terms } from '../../qlr/terms.ts';
import { groupBy } from '../../records/collections.ts';
import type { Item } from '../../records/model.ts';
import type { Stream } from '../../records/streams.ts';
import type { Pins } from '../../runs/pins.ts';
import { historiesOf, LastBucket } from '../../runs/source.ts';
import { currentPins, extentOf } from '../runs/inputs.ts';

export const HISTORIES = ['depot-history', 'owner-history', 'violations'] as const;

export interface CurrentStock {
  history: StockHistory;
  sent: StoredSent[];
  /** Undefined too where the catalog was not asked for. */
  item: Item | undefined;
}

/** An activity's histories, ledger and catalog as they are now, seen from one run's cutoff. */
export class CurrentBooks {
  private readonly table: TransactionTable;
  private readonly buckets: LastBucket;

  private constructor(
    private readonly db: Db,
    private readonly terms: Terms,
    readonly pins: Pins,
  ) {
    this.table = new TransactionTable(terms.policy.transactions);
    this.buckets = new LastBucket(new DatabaseSource(db, pins, extentOf(terms)));
  }

  static async open(db: Db, terms: Terms, pins?: Pins): Promise<CurrentBooks> {
    return new CurrentBooks(db, terms, pins ?? (await currentPins(db, extentOf(terms))));
  }

  /** Reads one stock number, or one bucket. `also` names ledger records that may be older than the look-back. */
  async read(
    reach: Reach,
    streams: readonly Stream[],
    also: readonly number[] = [],
  ): Promise<{ sent: StoredSent[]; of(nsn: string): CurrentStock }> {
    const { db, terms, table } = this;
    const [bucket, sent] = await Promise.all([
      this.buckets.read(streams, bucketsOf(reach)[0]),
      readSent(db, reach, { ric: terms.activity.ric, since: terms.lookbackStart, also }),
    ]);
    const histories = historiesOf(bucket, terms);
    const byStockNumber = groupBy(sent, ({ transaction }) => transaction.nsn);
    const of = (nsn: string): CurrentStock => ({
      history: new StockHistory(nsn, histories, terms, table),
      sent: byStockNumber.get(nsn) ?? [],
      item: readItems(bucket.items, nsn).at(-1),
    });
    return { sent, of };
  }
}
