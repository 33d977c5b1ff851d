import { compareText } from '../records/collections.ts';
import { type Day, resolveShortDate, toIso } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import type { Transaction } from '../records/model.ts';
import type { Posting } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import { type TransactionRule, TransactionRules } from '../records/transaction-rules.ts';

/** A transaction's bearing on one line. A DAC has two. */
export interface Leg {
  transaction: Transaction;
  side: Side;
  day: Day;
  condition: string;
  effect: number;
  /** Null when the leg is never compared. */
  matchAs: string | null;
  /** The contract line item, where it counts in matching. */
  lineItem: string;
  /** Equal keys on the two sides match. '' when the leg is never compared. */
  readonly key: string;
}

export interface ComparedLeg extends Leg {
  matchAs: string;
}

export const isCompared = (leg: Leg): leg is ComparedLeg => leg.matchAs !== null;
export const isReceipt = (dic: string): boolean => dic.startsWith('D4') || dic.startsWith('D6');

/** The day of the year in a record's own date field. On a receipt it is the day of off-loading. */
export function dayOfYearIn({ side, image }: Transaction): string {
  return readField(image, LAYOUTS[side === 'depot' ? 'dzk' : 'transaction'].date).slice(-3);
}

/** A receipt whose day of off-loading stands in for its posting date. */
export const isUndatedReceipt = ({ transaction }: Leg): boolean =>
  !transaction.postingDateGiven && isReceipt(transaction.dic);

/** A receipt's day of off-loading, unless its record gives only one date or the same date twice. */
export function offLoadedOn({ transaction, side, day }: Leg): Day | undefined {
  if (!transaction.postingDateGiven || !isReceipt(transaction.dic)) return undefined;
  const written = readField(transaction.image, LAYOUTS[side === 'depot' ? 'dzk' : 'transaction'].date);
  const offLoaded = resolveShortDate(written, day);
  return offLoaded !== null && offLoaded < day ? offLoaded : undefined;
}

/** The day that a record itself carries, which is that of the event and may be before its posting. */
export function ownDayOf(transaction: Transaction): Day {
  const { postingDateGiven, day } = transaction;
  return postingDateGiven ? Math.min(day, resolveShortDate(dayOfYearIn(transaction), day) ?? day) : day;
}

/** Keying a receipt anew does not change its day of off-loading, and nobody posts it before that day. */
export function areOtherDeliveries(a: Leg, b: Leg): boolean {
  const [x, y] = [offLoadedOn(a), offLoadedOn(b)];
  return (x !== undefined && x > (y ?? b.day)) || (y !== undefined && y > (x ?? a.day));
}

/** The key of the transaction that reverses the one with this key. */
export function reversedKey(key: string): string {
  return key.replace(/^-?\d+/, (effect) => String(0 - Number(effect)));
}

export class TransactionTable extends TransactionRules {
  /** Earliest first, in an order that does not depend on how the records arrived. */
  legsOf(transactions: readonly Transaction[]): Leg[] {
    const legs: Leg[] = [];
    for (const transaction of transactions) {
      const { quantity, condition, newCondition, dic } = transaction;
      // Purpose L is left out of the balances, so it is left out here too.
      const rule = transaction.purpose === 'L' ? undefined : this.ruleFor(transaction);

      if (!rule || rule.effect === 'none') {
        legs.push(new TableLeg(transaction, condition, 0, null));
      } else if (rule.effect === 'transfer') {
        legs.push(new TableLeg(transaction, condition, 0 - quantity, nameOf(rule, 'D9C')));
        legs.push(new TableLeg(transaction, newCondition, quantity, nameOf(rule, 'D8C')));
      } else {
        const effect = rule.effect === 'increase' ? quantity : 0 - quantity;
        legs.push(
          new TableLeg(
            transaction,
            condition,
            effect,
            nameOf(rule, dic),
            rule.matchLineItem ? transaction.lineItem : '',
          ),
        );
      }
    }
    return sortInOrder(legs);
  }
}

const nameOf = ({ matchAs }: TransactionRule, dic: string): string | null => (matchAs === 'dic' ? dic : matchAs);

class TableLeg implements Leg {
  readonly side: Side;
  readonly day: Day;
  readonly matchAs: string | null;

  constructor(
    readonly transaction: Transaction,
    readonly condition: string,
    readonly effect: number,
    matchAs: string | null,
    readonly lineItem = '',
  ) {
    this.side = transaction.side;
    this.day = transaction.day;
    this.matchAs = effect === 0 ? null : matchAs;
  }

  /** The key's text is built only on demand, since most legs are matched without it. */
  get key(): string {
    const { documentNumber, suffix } = this.transaction;
    return this.matchAs === null ? '' : `${this.effect}|${this.matchAs}|${documentNumber}|${suffix}|${this.lineItem}`;
  }
}

/** Whether two legs have the same key. */
export function sameKey(a: ComparedLeg, b: ComparedLeg): boolean {
  const x = a.transaction;
  const y = b.transaction;
  return (
    a.effect === b.effect &&
    x.documentNumber === y.documentNumber &&
    a.matchAs === b.matchAs &&
    x.suffix === y.suffix &&
    a.lineItem === b.lineItem
  );
}

export function inOrder(a: Leg, b: Leg): number {
  return a.day - b.day || compareText(a.transaction.image, b.transaction.image) || a.effect - b.effect;
}

/** Most stock numbers have a few legs, for which this is several times as quick as the built-in sort. */
function sortInOrder(legs: Leg[]): Leg[] {
  if (legs.length > 32) return legs.sort(inOrder);
  for (let next = 1; next < legs.length; next++) {
    const leg = legs[next] as Leg;
    let at = next;
    for (; at > 0 && inOrder(legs[at - 1] as Leg, leg) > 0; at--) legs[at] = legs[at - 1] as Leg;
    legs[at] = leg;
  }
  return legs;
}

export function toPosting({ transaction, side, effect, day }: Leg): Posting {
  const { dic, documentNumber, image } = transaction;
  return { side, dic, documentNumber, effect, date: toIso(day), image };
}
