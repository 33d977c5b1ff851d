import { NSN_LENGTH } from '../records/layouts.ts';
import type { Dzh, Item, OwnerBalance } from '../records/model.ts';
import { readDigits } from '../records/quantity.ts';
import { decodeDzh, ROW_WIDTH } from '../records/rows.ts';
import { listsByStream, type RecordStream, type TextStream } from '../records/streams.ts';
import { type ItemRow, updateItem } from '../records/updates.ts';
import { seekSlot } from './chunk.ts';
import { slotOf } from './hash.ts';
import type { HeldRows } from './history.ts';
import { readBalances, readItemRows } from './text.ts';

/** The chunks of one bucket for one activity and cutoff, each list from the earliest batch to the latest. */
export interface Bucket extends Record<TextStream, string[]>, Record<RecordStream, HeldRows[]> {
  /** The batch of each chunk of owner balances. A re-entered reject counts as part of the one that it came from. */
  balanceBatches: number[];
}

export const emptyBucket = (): Bucket => ({ ...listsByStream(), balanceBatches: [] });

/** What the two sides say of one stock number at the cutoff. */
export interface Stock {
  nsn: string;
  item: Item | undefined;
  balances: OwnerBalance[];
  /** In the order received. */
  dzh: { batch: number; record: Dzh }[];
}

/** A map finds a number several times as quickly as a piece cut from a longer text. */
const keyOf = (nsn: string): string | number => (nsn.length === NSN_LENGTH ? (readDigits(nsn) ?? nsn) : nsn);

/** Every stock number that has a DZH or an owner balance, or just the one named. */
export function stocksIn(bucket: Bucket, only?: string): Stock[] {
  const stocks = new Map<string | number, Stock>();
  const stockOf = (nsn: string): Stock => {
    const key = keyOf(nsn);
    let stock = stocks.get(key);
    if (!stock) {
      stock = { nsn, item: undefined, balances: [], dzh: [] };
      stocks.set(key, stock);
    }
    return stock;
  };
  // DZH first: they come in the order of the histories' rows, which are then read from front to back.
  for (const { batch, rows } of bucket.dzh) {
    const first = only === undefined ? 0 : seekSlot(rows.slots, slotOf(only));
    const end = only === undefined ? rows.slots.length : seekSlot(rows.slots, slotOf(only) + 1);
    const text = rows.text(first, end);
    for (let at = 0; at < text.length; at += ROW_WIDTH) {
      const record = decodeDzh(text, at);
      if (only === undefined || record.nsn === only) stockOf(record.nsn).dzh.push({ batch, record });
    }
  }
  for (const balance of readBalances(bucket['owner-balances'], only)) stockOf(balance.nsn).balances.push(balance);
  for (const row of readItemRows(bucket.items, only)) {
    const stock = stocks.get(keyOf(row.nsn));
    if (stock) stock.item = updateItem(stock.item as ItemRow | undefined, row);
  }
  return [...stocks.values()];
}
