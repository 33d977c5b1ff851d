import type { LoadedPart } from '../../../db/parts.ts';
import type { Rows } from '../../chunks/chunk.ts';
import { readBalances } from '../../chunks/text.ts';
import { toIso } from '../../records/dates.ts';
import { LAYOUTS, RECORD_LENGTH, readField } from '../../records/layouts.ts';
import type { OwnerBalance } from '../../records/model.ts';
import { transmittalOrder } from '../../reports/listings.ts';

/*
 * How balances, DZH and DZK are written in a listing. Each has a key to sort by, and a record.
 *
 *   Key         The stock number in 15 characters, the rest of the listing's order, then digits that make it unique.
 *   DZH or DZK  Its date, then its 80 columns: "2026-03-10DZH…".
 *   Balance     Its fields, each after a lower-case letter: "cApBuNq120iEA" is condition A, purpose B, not under
 *               inventory, quantity 120, issued in EA. No field is in lower case, so "cA" finds just condition A.
 */

const NSN_WIDTH = 15;
const DATE_WIDTH = 'YYYY-MM-DD'.length;

interface Keyed {
  key: string;
  record: string;
}

/** A record, and the start of its key. */
interface ListingEntry {
  order: string;
  record: string;
}

const digits = (value: number, width: number): string => String(value).padStart(width, '0');

/** `serial` counts the part's records. */
export const keyOf = (order: string, { batchId, cutoff }: LoadedPart, serial: number): string =>
  order + digits(batchId, 10) + digits(cutoff, 5) + digits(serial, 9);

const stockNumberIn = (key: string): string => key.slice(0, NSN_WIDTH).trim();

/** The text that the record of every balance with these codes holds, and that of no other. */
export function codesText({
  condition,
  purpose,
}: {
  condition?: string | undefined;
  purpose?: string | undefined;
}): string {
  return (condition === undefined ? '' : `c${condition}`) + (purpose === undefined ? '' : `p${purpose}`);
}

function balanceEntry(balance: OwnerBalance, ric: string): ListingEntry {
  const { nsn, condition, purpose, underInventory, quantity, unit } = balance;
  return {
    order: nsn.padEnd(NSN_WIDTH) + ric + condition + purpose,
    record: `${codesText(balance)}u${underInventory ? 'Y' : 'N'}q${quantity}${unit && `i${unit}`}`,
  };
}

export function balanceIn({ key, record }: Keyed): OwnerBalance {
  const [, condition = '', purpose = '', underInventory, quantity, unit = ''] = record.split(/[cpuqi]/);
  const nsn = stockNumberIn(key);
  return { nsn, purpose, condition, quantity: Number(quantity), underInventory: underInventory === 'Y', unit };
}

function imageEntry(image: string, date: string, { stream, ric }: LoadedPart): ListingEntry {
  const { nsn, condition } = LAYOUTS.dzh;
  const order =
    stream === 'dzh'
      ? readField(image, nsn).padEnd(NSN_WIDTH) + ric + readField(image, condition).padEnd(1)
      : transmittalOrder(image, date);
  return { order, record: date + image };
}

export function imageIn({ key, record }: Keyed): { nsn: string; date: string; image: string } {
  return { nsn: stockNumberIn(key), date: record.slice(0, DATE_WIDTH), image: record.slice(DATE_WIDTH) };
}

/** One chunk's records. */
export function entriesOf(part: LoadedPart, content: Rows | string): ListingEntry[] {
  if (typeof content === 'string') return readBalances([content]).map((balance) => balanceEntry(balance, part.ric));
  return Array.from(content.days, (day, at) =>
    imageEntry(content.text(at, at + 1).slice(0, RECORD_LENGTH), toIso(day), part),
  );
}
