import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { loadedParts } from '../../../db/parts.ts';
import type { Bucket } from '../../chunks/bucket.ts';
import { DicTest, History } from '../../chunks/history.ts';
import { readBalances, readItems } from '../../chunks/text.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import type { InventoryTerms } from '../../inventory/model.ts';
import { compareText, groupBy } from '../../records/collections.ts';
import { type Day, toIso } from '../../records/dates.ts';
import type { Item, OwnerBalance, Transaction } from '../../records/model.ts';
import { refusal } from '../../records/refusal.ts';
import { pinBatches } from '../../runs/pins.ts';
import type { Source } from '../../runs/source.ts';
import { knownBatches } from '../batches/parts.ts';
import { balancesDayFor } from './owner-books.ts';
import { OWNERS_STREAMS } from './stock-reader.ts';

export const ANY_DIC = new DicTest(() => true);

export type Asset = Pick<OwnerBalance, 'purpose' | 'condition' | 'quantity'>;

/** One bucket of an activity's stock, as the owner's own books had it at the end of a day. */
export interface BucketOnHand {
  items: Map<string, Item>;
  /** By stock number, those above 0. */
  assets: Map<string, Asset[]>;
  history: History;
  violations: History;
}

/** The owner's latest balances up to a day, rolled forward to it by its history. Purpose L stays as it was loaded. */
export class StockOnHand {
  private readonly table: TransactionTable;

  private constructor(
    { policy }: InventoryTerms,
    readonly source: Source,
    readonly balancesDay: Day,
    private readonly day: Day,
  ) {
    this.table = new TransactionTable(policy.transactions);
  }

  /** The histories reach back to `historyFrom` at least. */
  static async open(db: Db, terms: InventoryTerms, day: Day, historyFrom: Day): Promise<StockOnHand> {
    const { ric } = terms.activity;
    const batches = knownBatches(await loadedParts(db, { ric, streams: OWNERS_STREAMS, to: day }));
    const cutoff = balancesDayFor(batches)(day);
    if (cutoff === undefined)
      throw refusal(
        'no-owner-balances',
        `There are no owner balances for ${ric} on ${toIso(day)} or a day before it. Send them.`,
      );
    const extent = { ric, cutoff, lookbackStart: Math.max(0, Math.min(cutoff, historyFrom)) };
    return new StockOnHand(terms, new DatabaseSource(db, pinBatches(batches, extent), extent), cutoff, day);
  }

  of(bucket: Bucket): BucketOnHand {
    const history = new History(bucket['owner-history'], 'owner');
    const balances = groupBy(readBalances(bucket['owner-balances']), ({ nsn }) => nsn);
    const moved = groupBy(history.withDic(this.balancesDay + 1, this.day, ANY_DIC), ({ nsn }) => nsn);
    const assets = new Map<string, Asset[]>();
    for (const nsn of new Set([...balances.keys(), ...moved.keys()])) {
      const own = this.rollForward(balances.get(nsn) ?? [], moved.get(nsn) ?? []);
      if (own.length > 0) assets.set(nsn, own);
    }
    const items = new Map(readItems(bucket.items).map((item) => [item.nsn, item]));
    return { items, assets, history, violations: new History(bucket.violations, 'owner') };
  }

  private rollForward(balances: readonly Asset[], transactions: readonly Transaction[]): Asset[] {
    const moves = this.table.legsOf(transactions).map(
      ({ condition, effect, transaction }): Asset => ({
        condition,
        purpose: transaction.purpose.trim() || (balances.find((each) => each.condition === condition)?.purpose ?? 'A'),
        quantity: effect,
      }),
    );
    return [...groupBy([...balances, ...moves], ({ condition, purpose }) => condition + purpose)]
      .sort(([a], [b]) => compareText(a, b))
      .map(([, own]) =>
        own.reduce((a, { condition, purpose, quantity }) => ({ condition, purpose, quantity: a.quantity + quantity })),
      )
      .filter(({ quantity }) => quantity > 0);
  }
}
