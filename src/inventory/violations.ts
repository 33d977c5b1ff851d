import { dayOfYearIn, ownDayOf } from '../infloat/legs.ts';
import { groupBy, highest } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';

/** 207601a: these hold a count wherever they are for. */
export const holdsEverywhere = (dic: string): boolean => /^(AR|AU)[AB]$/.test(dic);

/** These hold a count at their own activity. */
const holdsHere = (dic: string): boolean => holdsEverywhere(dic) || /^(AG[6J]|AR[KL]|DAC|D[E46789].)$/.test(dic);

/** Deliveries on one contract share a document number, so the record's own date must agree too. */
const identityOf = (t: Transaction): string =>
  [t.dic, t.documentNumber, t.suffix, t.lineItem, t.quantity, dayOfYearIn(t)].join('|');

/** A violation is open until the owner's history has its transaction. Both lists are one stock number's, at one activity. */
export function stillOpen(violations: readonly Transaction[], history: readonly Transaction[]): Transaction[] {
  if (violations.length === 0) return [];
  const posted = groupBy(history, identityOf);
  // The owner may list one violation every day until it is mended, with that day as its posting date.
  const once = groupBy(violations, identityOf);
  return [...once].flatMap(([identity, listed]) => {
    const copies = highest([...groupBy(listed, ({ day }) => day).values()].map((same) => same.length));
    return listed.slice(0, Math.max(0, copies - (posted.get(identity)?.length ?? 0)));
  });
}

/** 207601a: whether an open violation at the inventory's own activity could be in the count and not in the balance. */
export function bearsOnCount(violation: Transaction, cutoff: Day): boolean {
  const isAfter = /^D[467]/.test(violation.dic) && ownDayOf(violation) > cutoff;
  return holdsHere(violation.dic) && !isAfter;
}
