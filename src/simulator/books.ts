import type { Day } from '../records/dates.ts';
import type { Item } from '../records/model.ts';
import type { Side } from '../records/sides.ts';

export const SIDES = ['owner', 'depot'] as const;
export const otherSide = (side: Side): Side => (side === 'owner' ? 'depot' : 'owner');

/** One record in one side's books. */
export interface Entry {
  side: Side;
  dic: string;
  /** Negative for a reversal. */
  quantity: number;
  documentNumber: string;
  condition: string;
  purpose: string;
  /** The day it was posted. */
  day: Day;
  suffix?: string;
  lineItem?: string;
  advice?: string;
  newCondition?: string;
  managementCode?: string;
  /** On a receipt: the day of off-loading, which positions 73-75 carry. */
  offloaded?: Day;
  /** On a record that was handed to the simulator: its 80 columns, which go out again unchanged. */
  image?: string;
  sent?: boolean;
  /** It is in the books, but was damaged on its way into the history file. */
  garbled?: boolean;
}

/**
 * One event in the world, with what each side posted for it. The simulator knows which records belong together, which
 * is just what the engine has to work out.
 */
export interface Movement {
  /** `late`: one side posted it long after the other. `corrected`: the same, and the adjustment was put right too. */
  fate: 'ordinary' | 'lost' | 'late' | 'corrected' | 'rekeyed';
  /** Several where it was re-keyed in lots, all on one day; none while it is lost. */
  owner: Entry[];
  depot: Entry[];
  /** What the side that lost it should have posted, and the first cutoff at which that showed. */
  loss?: { entry: Entry; cutoff: Day };
  violation?: Entry;
}

/** A balance with no record behind it: an opening balance, or a fault that leaves no trace. */
export interface Unrecorded {
  side: Side;
  condition: string;
  quantity: number;
  day: Day;
}

/** Both sides' books for one stock number at one depot. */
export interface SimulatedStock {
  item: Item;
  /** Its usual quantity for one transaction. */
  lot: number;
  /** Events a month. */
  pace: number;
  /** The conditions that ordinary traffic moves, the main one first. */
  conditions: string[];
  purposes: string[];
  /** Held under purpose L, which is in the owner's balances and nowhere else. */
  onLoan: number;
  contract: string;
  deliveries: number;
  movements: Movement[];
  /** What only the owner ever posts: accounting adjustments, purpose changes, in-place issues. */
  ownerOnly: Entry[];
  unrecorded: Unrecorded[];
}

export function effectOn(entry: Entry, condition: string): number {
  if (entry.purpose === 'L') return 0;
  if (entry.dic === 'DAC' && entry.newCondition === condition) return entry.quantity;
  if (entry.condition !== condition) return 0;
  return /^(D[468]|A6|AG6|AR[BL])/.test(entry.dic) ? entry.quantity : -entry.quantity;
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function conditionsMoved(entry: Entry): string[] {
  return entry.newCondition ? [entry.condition, entry.newCondition] : [entry.condition];
}

/** What a record adds to the depot's balance less the owner's, for as long as only its own side holds it. */
export function shareOf(entry: Entry, condition: string): number {
  return entry.side === 'depot' ? effectOn(entry, condition) : -effectOn(entry, condition);
}

export function entriesOf(stock: SimulatedStock, side: Side): Entry[] {
  const entries = side === 'owner' ? [...stock.ownerOnly] : [];
  for (const movement of stock.movements) entries.push(...movement[side]);
  return entries;
}

export function conditionsOf(stock: SimulatedStock): string[] {
  const conditions = new Set(stock.unrecorded.map(({ condition }) => condition));
  for (const side of SIDES) {
    for (const entry of entriesOf(stock, side)) {
      conditions.add(entry.condition);
      if (entry.newCondition) conditions.add(entry.newCondition);
    }
  }
  return [...conditions].sort();
}

export function balance(stock: SimulatedStock, side: Side, condition: string, through: Day): number {
  let total = 0;
  for (const change of stock.unrecorded) {
    if (change.side === side && change.condition === condition && change.day <= through) total += change.quantity;
  }
  for (const entry of entriesOf(stock, side)) if (entry.day <= through) total += effectOn(entry, condition);
  return total;
}

/** The depot's balance less the owner's. */
export function difference(stock: SimulatedStock, condition: string, through: Day): number {
  return balance(stock, 'depot', condition, through) - balance(stock, 'owner', condition, through);
}
