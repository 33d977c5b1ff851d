import type { Cause, ErrorKind } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import {
  conditionsOf,
  difference,
  type Movement,
  otherSide,
  SIDES,
  type SimulatedStock,
  shareOf,
  sum,
} from './books.ts';
import type { Dates } from './schedule.ts';

export interface TrueCause {
  cause: Cause;
  quantity: number;
}

export interface TrueLine {
  nsn: string;
  condition: string;
  /** At an accountable depot, the adjustment that is due. At any other, the depot's balance less the owner's. */
  difference: number;
  /** One for each event that bears on the line; they add up to `difference`. None where the depot is not accountable. */
  causes: TrueCause[];
}

export interface Truth {
  /** Every compared line that differs by more than what is in transit, by stock number and condition. */
  lines: TrueLine[];
  /** The Type I, II and III errors that were planted. Other faults can give rise to more. */
  errors: { nsn: string; kind: ErrorKind }[];
  /** The damaged records, each with the record that was meant. */
  badRecords: { nsn: string; record: string; mended: string }[];
}

/** How one event bears on one line at one cutoff. */
export interface Bearing {
  movement: Movement;
  /** Its part of the difference that lies in the infloat window. */
  inWindow: number;
  cause?: TrueCause;
}

function bearingOf(movement: Movement, condition: string, dates: Dates): Bearing | null {
  const dayAt = (side: Side): number => movement[side][0]?.day ?? Number.POSITIVE_INFINITY;
  const share = (side: Side): number => sum(movement[side].map((entry) => shareOf(entry, condition)));
  const seen = SIDES.filter((side) => dayAt(side) >= dates.periodStart && dayAt(side) <= dates.cutoff);
  const [side] = seen;
  if (!side || share(side) === 0 || (seen.length === 2 && movement.fate !== 'rekeyed')) return null;

  const inWindow = sum(seen.filter((each) => dayAt(each) >= dates.windowStart).map(share));
  const as = (cause: Cause, quantity: number): Bearing => ({ movement, inWindow, cause: { cause, quantity } });
  if (seen.length === 2) return inWindow === 0 ? as('same-transaction', 0) : as('rekeyed-in-infloat', -inWindow);

  const otherDay = dayAt(otherSide(side));
  if (inWindow !== 0)
    return otherDay < dates.periodStart ? as('correction-in-infloat', -inWindow) : { movement, inWindow };
  if (movement.fate === 'ordinary') return as('settled-earlier', 0);
  if (movement.fate === 'rekeyed') return as('same-transaction', 0);
  if (movement.fate === 'corrected') return as('corrected-earlier', 0);
  if (movement.fate === 'late') return as(otherDay > dates.cutoff ? 'already-posted' : 'late-posting', share(side));
  if (movement.violation) return as('violated', share(side));
  return as(side === 'depot' ? 'missing-at-owner' : 'missing-at-depot', share(side));
}

export function bearingsOn(stock: SimulatedStock, condition: string, dates: Dates): Bearing[] {
  return stock.movements.flatMap((movement) => bearingOf(movement, condition, dates) ?? []);
}

export function trueLines(stock: SimulatedStock, dates: Dates, accountable: boolean): TrueLine[] {
  const { nsn } = stock.item;
  return conditionsOf(stock).flatMap((condition) => {
    const apart = difference(stock, condition, dates.cutoff);
    if (apart === 0) return [];
    if (!accountable) return [{ nsn, condition, difference: apart, causes: [] }];
    const bearings = bearingsOn(stock, condition, dates);
    const adjustment = apart - sum(bearings.map(({ inWindow }) => inWindow));
    const causes = bearings.flatMap(({ cause }) => cause ?? []);
    const traceless = adjustment - sum(causes.map(({ quantity }) => quantity));
    if (traceless !== 0) causes.push({ cause: 'unexplained', quantity: traceless });
    return adjustment === 0 ? [] : [{ nsn, condition, difference: adjustment, causes }];
  });
}
