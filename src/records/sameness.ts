import { LAYOUTS, readField } from './layouts.ts';
import type { Dzh, Transaction } from './model.ts';
import { inventoryTypeOf } from './owner-record.ts';
import { LACKS } from './rows.ts';

// Two records are the same when every field that both carry is equal. So a table without the optional columns repeats
// the record file that it was made from.

export interface Sameness<T> {
  isSame(a: T, b: T): boolean;
  /** The fields that every record carries. Records that are the same have equal ones. */
  coreOf(record: T): string;
  /** A bit for each field that the record does not carry. */
  gapsOf(record: T): number;
  /** Every field that has meaning. Among records with the same gaps, it alone tells which are the same. */
  meaningOf(record: T): string;
}

const { unit: UNIT, date: DATE } = LAYOUTS.transaction;

/** Gaps beyond those of `LACKS`. A blank unit or purpose says nothing, where a blank suffix says that there is none. */
const [NO_UNIT, NO_PURPOSE, NO_POSTING_DATE] = [1 << 8, 1 << 9, 1 << 10];
/** Positions 73-76 give only a day of the year. */
const DAYS_IN_A_YEAR = 365;

const unitOf = ({ image }: Transaction): string => readField(image, UNIT);
const ownersInventoryType = ({ side, image }: Transaction): string => (side === 'owner' ? inventoryTypeOf(image) : '');
const dayOfYear = ({ side, image }: Transaction): string =>
  side === 'depot' ? readField(image, LAYOUTS.dzk.date).slice(-3) : readField(image, DATE);

/** Every field of a transaction that has meaning. */
export function meaningOf(t: Transaction): string {
  const identity = `${t.nsn}|${t.dic}|${t.documentNumber}|${t.suffix}|${t.lineItem}|${t.quantity}|${t.day}`;
  const codes = `${t.advice}|${t.purpose}${t.condition}${t.newCondition}${t.managementCode}`;
  return `${identity}|${codes}|${unitOf(t)}|${dayOfYear(t)}|${ownersInventoryType(t)}`;
}

function gapsOf(t: Transaction): number {
  const blanks = (unitOf(t) === '' ? NO_UNIT : 0) | (t.purpose === ' ' ? NO_PURPOSE : 0);
  return (t.lacks ?? 0) | blanks | (t.postingDateGiven ? 0 : NO_POSTING_DATE);
}

/** A receipt off-loaded on the 11th and posted on the 13th agrees with a copy that gives only the 11th. */
function datesAgree(a: Transaction, b: Transaction, gaps: number): boolean {
  if (a.postingDateGiven && b.postingDateGiven)
    return a.day === b.day && ((gaps & LACKS.date) !== 0 || dayOfYear(a) === dayOfYear(b));
  if (a.day === b.day) return true;
  const [posted, other] = a.postingDateGiven ? [a, b] : [b, a];
  const daysLater = posted.day - other.day;
  return posted.postingDateGiven && daysLater > 0 && daysLater < DAYS_IN_A_YEAR && dayOfYear(a) === dayOfYear(b);
}

/** Whether two records are of one lot: the same document, DIC, suffix, line item and condition, whatever the day. */
export function isSameLot(a: Transaction, b: Transaction): boolean {
  const lacks = (a.lacks ?? 0) | (b.lacks ?? 0);
  return (
    a.documentNumber === b.documentNumber &&
    a.dic === b.dic &&
    a.nsn === b.nsn &&
    a.condition === b.condition &&
    a.newCondition === b.newCondition &&
    ((lacks & LACKS.suffix) !== 0 || a.suffix === b.suffix) &&
    ((lacks & LACKS.lineItem) !== 0 || a.lineItem === b.lineItem)
  );
}

export function isSameTransaction(a: Transaction, b: Transaction): boolean {
  if (a.quantity !== b.quantity || !isSameLot(a, b)) return false;
  const gaps = gapsOf(a) | gapsOf(b);
  const agree = (gap: number, x: string, y: string): boolean => (gaps & gap) !== 0 || x === y;
  return (
    datesAgree(a, b, gaps) &&
    agree(NO_UNIT, unitOf(a), unitOf(b)) &&
    agree(NO_PURPOSE, a.purpose, b.purpose) &&
    agree(LACKS.advice, a.advice, b.advice) &&
    agree(LACKS.managementCode, a.managementCode, b.managementCode) &&
    agree(LACKS.inventoryType, ownersInventoryType(a), ownersInventoryType(b))
  );
}

export const TRANSACTIONS: Sameness<Transaction> = {
  isSame: isSameTransaction,
  coreOf: (t) => `${t.nsn}|${t.dic}|${t.documentNumber}|${t.quantity}|${t.condition}`,
  gapsOf,
  meaningOf,
};

/** Null for each that the DZH does not carry. The consecutive number has no meaning, and is not among them. */
function optionalFieldsOf(dzh: Dzh): (string | null)[] {
  const codes = [dzh.unit, dzh.purpose, dzh.managerOwner, readField(dzh.image, LAYOUTS.dzh.requestType)];
  return [...codes.map((code) => code.trim() || null), dzh.shelfLife, dzh.securityCode, dzh.inventoryCategory];
}

/** Whether two DZH of one activity and cutoff say the same. */
export function isSameDzh(a: Dzh, b: Dzh): boolean {
  if (a.nsn !== b.nsn || a.condition !== b.condition || a.quantity !== b.quantity) return false;
  const theirs = optionalFieldsOf(b);
  return optionalFieldsOf(a).every((value, at) => value === null || theirs[at] === null || value === theirs[at]);
}

const coreOfDzh = ({ nsn, condition, quantity }: Dzh): string => `${nsn}|${condition}|${quantity}`;

export const DZH: Sameness<Dzh> = {
  isSame: isSameDzh,
  coreOf: coreOfDzh,
  gapsOf: (dzh) => optionalFieldsOf(dzh).reduce((gaps, value) => 2 * gaps + (value === null ? 1 : 0), 0),
  meaningOf: (dzh) => `${coreOfDzh(dzh)}|${optionalFieldsOf(dzh).join('|')}`,
};
