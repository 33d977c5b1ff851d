import type { Requested } from '../qlr/corrective-records.ts';
import { COMPLETE, lapsesAfter, SPECIAL } from '../qlr/inventories.ts';
import { inventoryPolicyOf } from '../qlr/policy.ts';
import type { CountRecord } from '../records/counts.ts';
import { type Day, toIso } from '../records/dates.ts';
import { type Activity, type Item, isValidCondition } from '../records/model.ts';
import { refusal } from '../records/refusal.ts';
import { isDeleted } from './endings.ts';
import { type Inventory, type InventoryTerms, isCounted } from './model.ts';

/** 207402a: C for a special inventory and E for a spot one; D and F for the same in one condition. */
export function typeOf(condition: string | null, spot: boolean): string {
  if (condition === null) return spot ? 'E' : SPECIAL;
  return spot ? 'F' : 'D';
}

export const earliestCutoff = ({ policy }: InventoryTerms, day: Day): Day => day + inventoryPolicyOf(policy).noticeDays;

/** A DJA writes the year with one digit, and a count could not be told from another year's much further ahead. */
const MOST_DAYS_AHEAD = 366;

/** 207402a: the depot has at least ten days' notice. */
export function checkCutoff(terms: InventoryTerms, cutoff: Day, day: Day): void {
  const earliest = earliestCutoff(terms, day);
  if (cutoff < earliest) {
    const notice = `at least ${earliest - day} days after the request of ${toIso(day)}`;
    throw refusal('invalid-dates', `The cutoff must be ${notice}, so ${toIso(earliest)} or later (207402a).`);
  }
  if (cutoff > day + MOST_DAYS_AHEAD)
    throw refusal('invalid-dates', `The cutoff must be within a year of the request of ${toIso(day)}.`);
}

export interface InventoryAsked {
  nsn: string;
  condition: string | null;
  spot: boolean;
  cutoff: Day;
  day: Day;
}

/** 207402c: the validity check of a monitor's request. */
export function checkRequest(terms: InventoryTerms, asked: InventoryAsked, item: Item | undefined): Requested {
  const { nsn, condition, cutoff } = asked;
  checkCutoff(terms, cutoff, asked.day);
  if (!item) throw refusal('cannot-inventory', `${nsn} is not in the catalog. Check it, or send the item first.`);
  if (isDeleted(item))
    throw refusal('cannot-inventory', `${nsn} is deleted or managed elsewhere: its key code is ${item.keyCode}.`);
  if (condition !== null && !isValidCondition(condition, terms.policy.validConditions))
    throw refusal('cannot-inventory', `"${condition}" is not a condition. Leave it out to have all of them counted.`);
  if (condition !== null && !isCounted(condition))
    throw refusal('cannot-inventory', 'Inventories leave out conditions H and K (207402e).');
  return { nsn, unit: item.unit, condition, type: typeOf(condition, asked.spot), cutoff };
}

/** 207402g, 207601c: the Navy's and the Air Force's complete and sample inventories are special ones to the owner. */
export const isConverted = ({ operator }: Activity, type: string): boolean =>
  (operator === 'navy' || operator === 'air-force') && (type === COMPLETE || type === 'B');

/** The type and the time limit of an inventory, once the depot has given it a type. A converted one has 35 days. */
export function asNotified(terms: InventoryTerms, type: string, cutoff: Day): Pick<Inventory, 'type' | 'lapsesAfter'> {
  const converted = isConverted(terms.activity, type);
  return { type: converted ? SPECIAL : type, lapsesAfter: lapsesAfter(terms, converted ? COMPLETE : type, cutoff) };
}

/** An item's latest inventory, as a DJB or a CK4 finds it. */
export interface LatestInventory extends Pick<Inventory, 'cutoff' | 'openedOn' | 'condition'> {
  isUnderWay: boolean;
  /** A run or the schedule asked for it, the depot has not yet answered, and so its cutoff is only a proposal. */
  isProposed: boolean;
}

/** 207701c(1): a DJB opens an inventory, or gives its cutoff to one that was generated. Otherwise it is refused (C9). */
export function effectOfNotice(
  { cutoff, condition }: Pick<CountRecord, 'cutoff' | 'condition'>,
  latest: LatestInventory | undefined,
): 'opens' | 'overlays' | 'repeats' | 'refused' {
  if (condition !== '' && !isCounted(condition)) return 'refused';
  if (!latest) return 'opens';
  if (latest.isUnderWay && latest.isProposed && (cutoff as Day) >= latest.openedOn) return 'overlays';
  if (cutoff === latest.cutoff) return 'repeats';
  return latest.isUnderWay || (cutoff as Day) < latest.openedOn ? 'refused' : 'opens';
}

/** 207701f: whether a CK4 that came on that day is about this inventory. */
export function isCancelledBy(
  latest: LatestInventory,
  { cutoff, condition }: Pick<CountRecord, 'cutoff' | 'condition'>,
  day: Day,
): boolean {
  const isOfIt = (cutoff ?? latest.cutoff) === latest.cutoff && (condition === '' || condition === latest.condition);
  return latest.isUnderWay && day >= latest.openedOn && isOfIt;
}
