import { balance, conditionsOf, difference, type SimulatedStock, shareOf, sum } from '../books.ts';
import type { Dates } from '../schedule.ts';
import { bearingsOn } from '../truth.ts';
import type { OwnerSystem } from './owner-system.ts';

/** What the true books call for on one line at one cutoff. */
export interface Due {
  /** The adjustment by the manual's method, had every file been right and all that was sent been applied. */
  quantity: number;
  /** The part of `quantity` that only the method causes, by backing out a late or rekeyed posting in the window. */
  byMethod: number;
  /** What records that one side has truly lost would add, were they not backed out as if in flight. */
  lostInWindow: number;
  /** Sent, and applied after the cutoff. */
  coming: number;
  /** Sent, and waiting to be sent again or called off. */
  dropped: number;
}

/**
 * The depot has 150 and the owner 100, of which a receipt of 20 is in transit. A gain of 25 is on the feed and not yet
 * applied. Then 150 − 100 − 20 − 25 = 5 is due.
 */
export function dueAtAccountable(stock: SimulatedStock, condition: string, dates: Dates, owner: OwnerSystem): Due {
  const { coming, dropped } = owner.unapplied(stock, condition, dates.cutoff);
  const bearings = bearingsOn(stock, condition, dates);
  const inWindow = sum(bearings.map((bearing) => bearing.inWindow));
  const byMethod = sum(bearings.map(({ cause }) => (cause?.cause.endsWith('-in-infloat') ? cause.quantity : 0)));
  const lostInWindow = sum(bearings.map((each) => (!each.cause && each.movement.loss ? each.inWindow : 0)));
  // A lost record that was posted after the cutoff goes with its correction, which is counted as coming.
  const mendedSince = [...owner.byHand]
    .filter((each) => each.condition === condition && stock.movements.includes(each.movement))
    .flatMap(({ movement }) => (movement.loss ? movement[movement.loss.entry.side] : []))
    .filter(({ day }) => day > dates.cutoff)
    .map((entry) => shareOf(entry, condition));
  const apart = difference(stock, condition, dates.cutoff) + sum(mendedSince);
  return { quantity: apart - inWindow - coming - dropped, byMethod, lostInWindow, coming, dropped };
}

/** 207302e and f: a gain or a loss is due only where one side holds none of the stock number. */
export function dueAtOther(stock: SimulatedStock, condition: string, { cutoff }: Dates, owner: OwnerSystem): Due {
  const atDepot = (each: string): number => balance(stock, 'depot', each, cutoff);
  const atOwner = (each: string): number => {
    const { coming, dropped } = owner.unapplied(stock, each, cutoff);
    return balance(stock, 'owner', each, cutoff) + coming + dropped;
  };
  const oneSided = [atDepot, atOwner].some((held) => conditionsOf(stock).every((each) => held(each) <= 0));
  const quantity = oneSided ? atDepot(condition) - atOwner(condition) : 0;
  return { quantity, byMethod: 0, lostInWindow: 0, ...owner.unapplied(stock, condition, cutoff) };
}

/** The depot's balance less the owner's, once all that is on its way has been posted. */
export function finalDifference(stock: SimulatedStock, condition: string): number {
  return difference(stock, condition, Number.POSITIVE_INFINITY);
}
