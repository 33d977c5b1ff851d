import { type Bucket, type Stock, stocksIn } from '../chunks/bucket.ts';
import { readBalances } from '../chunks/text.ts';
import type { NamedHold } from '../qlr/holds.ts';
import { pushAll } from '../records/collections.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import { isSameDzh } from '../records/sameness.ts';
import type { Pins } from './pins.ts';
import { everyBucket, type Source } from './source.ts';

// Lines that are in doubt because two batches of one cutoff overlap.

interface NumberedDzh {
  nsn: string;
  condition: string;
  number: number;
  /** The place of its batch, from 1. */
  place: number;
  /** Whether an earlier batch, or a later one, gives the same content under any number. */
  inEarlier: boolean;
  inLater: boolean;
}

function numberedDzhOf({ nsn, dzh }: Stock, places: ReadonlyMap<number, number>): NumberedDzh[] {
  return dzh.flatMap(({ batch, record }) => {
    const number = Number(readField(record.image, LAYOUTS.dzh.consecutiveNumber));
    if (!number) return [];
    const place = places.get(batch) ?? 0;
    const copies = dzh.filter((other) => isSameDzh(other.record, record)).map((other) => places.get(other.batch) ?? 0);
    const [inEarlier, inLater] = [copies.some((other) => other < place), copies.some((other) => other > place)];
    return [{ nsn, condition: record.condition, number, place, inEarlier, inLater }];
  });
}

/**
 * A DZH is displaced when a later batch uses its consecutive number and none repeats it: the depot may have taken it
 * back. Its line is held, and so is that of a new DZH in its place. A resend that is only renumbered displaces nothing.
 */
export async function reusedNumberHolds(source: Source, pins: Pins): Promise<NamedHold[]> {
  const places = new Map(pins.dzh.map(({ family }, at) => [family, at + 1]));
  const lastPlace = new Map<number, number>();
  const firstUnrepeated = new Map<number, number>();
  const suspects: NumberedDzh[] = [];
  for await (const bucket of everyBucket(source, ['dzh'])) {
    for (const dzh of stocksIn(bucket).flatMap((stock) => numberedDzhOf(stock, places))) {
      const { number, place, inEarlier, inLater } = dzh;
      lastPlace.set(number, Math.max(place, lastPlace.get(number) ?? 0));
      if (!inLater) firstUnrepeated.set(number, Math.min(place, firstUnrepeated.get(number) ?? place));
      const [mayBeDisplaced, mayDisplace] = [!inLater && place < pins.dzh.length, !inEarlier && place > 1];
      if (mayBeDisplaced || mayDisplace) suspects.push(dzh);
    }
  }
  const isDisplaced = ({ number, place, inLater }: NumberedDzh): boolean =>
    !inLater && place < (lastPlace.get(number) ?? 0);
  const displaces = ({ number, place, inEarlier }: NumberedDzh): boolean =>
    !inEarlier && place > (firstUnrepeated.get(number) ?? place);
  return suspects
    .filter((dzh) => isDisplaced(dzh) || displaces(dzh))
    .map(({ nsn, condition }) => ({ nsn, condition, stream: 'dzh', dismissed: false, doubt: 'dzh-number-reused' }));
}

/** Two parts of the owner's balances that give one purpose of a line may be two bins, or one row sent twice. */
export function repeatedBalancesIn(bucket: Bucket): NamedHold[] {
  const holds: NamedHold[] = [];
  const firstBatch = new Map<string, number | undefined>();
  for (const [at, text] of bucket['owner-balances'].entries()) {
    const batch = bucket.balanceBatches[at];
    for (const { nsn, purpose, condition } of readBalances([text])) {
      // Purpose L is no part of a line's balance.
      if (purpose === 'L') continue;
      const key = `${nsn} ${purpose}${condition}`;
      if (!firstBatch.has(key)) firstBatch.set(key, batch);
      else if (firstBatch.get(key) !== batch)
        holds.push({ nsn, condition, stream: 'owner-balances', dismissed: false, doubt: 'balance-repeated' });
    }
  }
  return holds;
}

export async function repeatedBalanceHolds(source: Source): Promise<NamedHold[]> {
  const holds: NamedHold[] = [];
  for await (const bucket of everyBucket(source, ['owner-balances'])) pushAll(holds, repeatedBalancesIn(bucket));
  return holds;
}
