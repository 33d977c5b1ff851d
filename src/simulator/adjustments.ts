import { type Day, toYddd } from '../records/dates.ts';
import { splitQuantity } from '../records/quantity.ts';
import { type Entry, effectOn, type SimulatedStock, sum } from './books.ts';

export function isReconciliationAdjustment(entry: Entry): boolean {
  return /^D[89]B$/.test(entry.dic) && entry.managementCode === 'P';
}

/** The records of a line's adjustment at one cutoff, with their reversals. The document number carries the cutoff. */
export function adjustmentsAt(stock: SimulatedStock, condition: string, cutoff: Day): Entry[] {
  return stock.ownerOnly.filter(
    (entry) =>
      isReconciliationAdjustment(entry) &&
      entry.condition === condition &&
      entry.quantity !== 0 &&
      entry.documentNumber.slice(6, 10) === toYddd(cutoff),
  );
}

type AdjustmentHeading = Pick<Entry, 'documentNumber' | 'condition' | 'day'>;

export function postAdjustment(
  stock: SimulatedStock,
  heading: AdjustmentHeading,
  signed: number,
  reversal = false,
): void {
  const { documentNumber, condition, day } = heading;
  const common = { side: 'owner', documentNumber, condition, day, purpose: 'A', managementCode: 'P' } as const;
  for (const piece of splitQuantity(Math.abs(signed))) {
    stock.ownerOnly.push({ ...common, dic: signed > 0 ? 'D8B' : 'D9B', quantity: reversal ? -piece : piece });
  }
}

/** E-024P 2c: a researcher reverses as much of `part` as the adjustment still holds, and adjusts anew for the rest. */
export function takeOutOfAdjustment(
  stock: SimulatedStock,
  condition: string,
  cutoff: Day,
  part: number,
  day: Day,
): void {
  const records = adjustmentsAt(stock, condition, cutoff);
  const [first] = records;
  if (!first) return;
  const remaining = sum(records.map((entry) => effectOn(entry, condition)));
  const sameSign = Math.sign(part) === Math.sign(remaining);
  const reversed = sameSign ? Math.sign(part) * Math.min(Math.abs(part), Math.abs(remaining)) : 0;
  postAdjustment(stock, { ...first, day }, reversed, true);
  postAdjustment(stock, { ...first, day }, reversed - part);
}
