import { compareText } from '../records/collections.ts';
import { type Day, toIso } from '../records/dates.ts';
import type { Side, Transaction } from '../records/model.ts';
import type { Posting } from '../records/result.ts';

/** A row of the transaction table. The first row that fits a transaction applies. */
export interface TransactionRule {
  /** `_` stands for any last character. */
  dic: string;
  /** Limits the row to these advice codes. */
  advice?: string[] | undefined;
  effect: 'increase' | 'decrease' | 'transfer' | 'none';
  /** `dic` for its own DIC, a name shared with the DICs that it matches, or null when it is never compared. */
  matchAs: string | null;
  matchLineItem?: boolean | undefined;
}

/** A transaction's bearing on one line. A DAC has two. */
export interface Leg {
  transaction: Transaction;
  side: Side;
  day: Day;
  condition: string;
  effect: number;
  /** Equal keys on the two sides match. Null when the leg is never compared. */
  key: string | null;
}

export interface ComparedLeg extends Leg {
  key: string;
}

export const isCompared = (leg: Leg): leg is ComparedLeg => leg.key !== null;
export const isReceipt = (dic: string): boolean => dic.startsWith('D4') || dic.startsWith('D6');
export const otherSide = (side: Side): Side => (side === 'owner' ? 'depot' : 'owner');

/** The key of the transaction that reverses the one with this key. */
export function reversedKey(key: string): string {
  return key.replace(/^-?\d+/, (effect) => String(0 - Number(effect)));
}

export class TransactionTable {
  private readonly byDic = new Map<string, TransactionRule[]>();

  constructor(private readonly rules: readonly TransactionRule[]) {}

  /** Whether every transaction with this DIC has a row, whatever its advice code. */
  alwaysKnows(dic: string): boolean {
    return this.rulesFor(dic).some((rule) => !rule.advice);
  }

  compares(dic: string): boolean {
    return this.rulesFor(dic).find((rule) => !rule.advice)?.matchAs != null;
  }

  ruleFor({ dic, advice }: Transaction): TransactionRule | undefined {
    return this.rulesFor(dic).find((rule) => !rule.advice || rule.advice.includes(advice));
  }

  /** Earliest first, in an order that does not depend on how the records arrived. */
  legsOf(transactions: readonly Transaction[]): Leg[] {
    const legs: Leg[] = [];
    for (const transaction of transactions) {
      const { quantity, condition, newCondition, dic } = transaction;
      // Purpose L is left out of the balances, so it is left out here too.
      const rule = transaction.purpose === 'L' ? undefined : this.ruleFor(transaction);
      const name = (own: string): string | null => (rule?.matchAs === 'dic' ? own : (rule?.matchAs ?? null));
      if (!rule || rule.effect === 'none') {
        legs.push(leg(transaction, condition, 0, null, false));
      } else if (rule.effect === 'transfer') {
        legs.push(leg(transaction, condition, 0 - quantity, name('D9C'), false));
        legs.push(leg(transaction, newCondition, quantity, name('D8C'), false));
      } else {
        const effect = rule.effect === 'increase' ? quantity : 0 - quantity;
        legs.push(leg(transaction, condition, effect, name(dic), rule.matchLineItem === true));
      }
    }
    return legs.sort(inOrder);
  }

  private rulesFor(dic: string): TransactionRule[] {
    let rules = this.byDic.get(dic);
    if (!rules) {
      rules = this.rules.filter((rule) => rule.dic === dic || rule.dic === `${dic.slice(0, 2)}_`);
      this.byDic.set(dic, rules);
    }
    return rules;
  }
}

function leg(t: Transaction, condition: string, effect: number, matchAs: string | null, byLineItem: boolean): Leg {
  const compared = matchAs !== null && effect !== 0;
  const key = compared ? `${effect}|${matchAs}|${t.documentNumber}|${t.suffix}|${byLineItem ? t.lineItem : ''}` : null;
  return { transaction: t, side: t.side, day: t.day, condition, effect, key };
}

export function inOrder(a: Leg, b: Leg): number {
  return a.day - b.day || compareText(a.transaction.image, b.transaction.image) || a.effect - b.effect;
}

export function toPosting({ transaction, side, effect, day }: Leg): Posting {
  const { dic, documentNumber, image } = transaction;
  return { side, dic, documentNumber, effect, date: toIso(day), image };
}
