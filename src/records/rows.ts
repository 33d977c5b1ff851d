import { BLANK } from './ascii.ts';
import type { Day } from './dates.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH, readField, withField } from './layouts.ts';
import type { Dzh, Transaction } from './model.ts';
import { fitsQuantityField, readDigits, readQuantity, writeQuantity } from './quantity.ts';
import type { Side } from './sides.ts';

/**
 * A row is an accepted record as it is stored: the image in upper-case ASCII and the standard layout, a byte of flags,
 * a byte of `LACKS`, two bytes of zero, and a quantity that is 0 unless WIDE_QUANTITY is set.
 */
export const ROW_WIDTH = 88;
export const FLAGS_OFFSET = 80;
export const LACKS_OFFSET = 81;
export const WIDE_QUANTITY_OFFSET = 84;

export const LARGEST_WIDE_QUANTITY = 2 ** 31 - 1;

export const FLAG = {
  POSTING_DATE_GIVEN: 1,
  /** A table gave a quantity that five positions cannot hold: it is a little-endian int32, and the image shows *****. */
  WIDE_QUANTITY: 2,
  NO_SHELF_LIFE: 4,
  NO_SECURITY_CODE: 8,
  NO_INVENTORY_CATEGORY: 16,
} as const;

/** The fields in which a transaction's blank means something, for a table or layout that has no place for them. */
export const LACKS = { suffix: 1, lineItem: 2, advice: 4, managementCode: 8, inventoryType: 16, date: 32 } as const;

export function lackedFields(carries: (field: keyof typeof LACKS) => boolean): number {
  const fields = Object.keys(LACKS) as (keyof typeof LACKS)[];
  return fields.reduce((lacks, field) => (carries(field) ? lacks : lacks | LACKS[field]), 0);
}

const character = (rows: string, positions: Positions, at: number): string => rows.charAt(at + positions[0] - 1);

/** Null unless the field is all digits. */
const digitsIn = (rows: string, positions: Positions, at: number): number | null =>
  readDigits(rows, at + positions[0] - 1, at + positions[1]);

const dics = new Map<number, string>();

/** One string for each DIC, which is then looked up and compared without being read again. */
function dicIn(rows: string, positions: Positions, at: number): string {
  const first = at + positions[0] - 1;
  const code = (rows.charCodeAt(first) << 16) | (rows.charCodeAt(first + 1) << 8) | rows.charCodeAt(first + 2);
  return dics.get(code) ?? (dics.set(code, readField(rows, positions, at)).get(code) as string);
}

// These take rows as Latin-1 text, so that many rows cost one conversion. `at` is where the row starts.

const [NSN_FROM, NSN_TO] = LAYOUTS.transaction.nsn;

/** Quicker than reading the row's stock number, and comparing that. */
export function isRowOf(nsn: string, rows: string, at: number): boolean {
  const start = at + NSN_FROM - 1;
  for (let i = 0; i < nsn.length; i++) if (rows.charCodeAt(start + i) !== nsn.charCodeAt(i)) return false;
  return nsn.length > NSN_TO - NSN_FROM || rows.charCodeAt(start + nsn.length) === BLANK;
}

export function decodeDzh(rows: string, at = 0): Dzh {
  const flags = rows.charCodeAt(at + FLAGS_OFFSET);
  const { dzh } = LAYOUTS;
  return {
    nsn: readField(rows, dzh.nsn, at),
    unit: readField(rows, dzh.unit, at),
    purpose: character(rows, dzh.purpose, at),
    condition: character(rows, dzh.condition, at),
    quantity: digitsIn(rows, dzh.quantity, at) ?? readDigits(readField(rows, dzh.quantity, at)),
    managerOwner: character(rows, dzh.managerOwner, at),
    shelfLife: flags & FLAG.NO_SHELF_LIFE ? null : readField(rows, dzh.shelfLife, at),
    securityCode: flags & FLAG.NO_SECURITY_CODE ? null : readField(rows, dzh.securityCode, at),
    inventoryCategory: flags & FLAG.NO_INVENTORY_CATEGORY ? null : readField(rows, dzh.inventoryCategory, at),
    image: rows.slice(at, at + RECORD_LENGTH),
  };
}

/** All of a DZH but its consecutive number. Runs that predate proof compare this; later ones use `isSameDzh`. */
export const meaningOfDzh = ({ image }: Dzh): string => withField(image, LAYOUTS.dzh.consecutiveNumber, '');

/** `nsn` saves reading the stock number, where the caller knows it. */
export function decodeTransaction(rows: string, at: number, side: Side, day: Day, nsn?: string): Transaction {
  const image = rows.slice(at, at + RECORD_LENGTH);
  const flags = rows.charCodeAt(at + FLAGS_OFFSET);
  const layout = LAYOUTS.transaction;
  const dic = dicIn(rows, side === 'depot' ? LAYOUTS.dzk.originalDic : layout.dic, at);
  const quantity =
    flags & FLAG.WIDE_QUANTITY
      ? Buffer.from(rows.slice(at, at + ROW_WIDTH), 'latin1').readInt32LE(WIDE_QUANTITY_OFFSET)
      : (digitsIn(rows, layout.quantity, at) ?? readQuantity(readField(rows, layout.quantity, at)));
  if (quantity === null) throw new Error(`A stored record has no quantity: ${image}`);
  const transaction: Transaction = {
    side,
    dic,
    nsn: nsn ?? readField(rows, layout.nsn, at),
    quantity,
    documentNumber: readField(rows, layout.documentNumber, at),
    suffix: readField(rows, layout.suffix, at),
    lineItem: readField(rows, layout.lineItem, at),
    advice: dic === 'DAC' ? '' : readField(rows, layout.advice, at),
    purpose: character(rows, layout.purpose, at),
    condition: character(rows, layout.condition, at),
    newCondition: dic === 'DAC' ? character(rows, layout.newCondition, at) : '',
    managementCode: readField(rows, layout.managementCode, at),
    day,
    postingDateGiven: (flags & FLAG.POSTING_DATE_GIVEN) !== 0,
    image,
  };
  const lacks = rows.charCodeAt(at + LACKS_OFFSET);
  if (lacks) transaction.lacks = lacks;
  return transaction;
}

/** Writes a transaction's quantity into its row, beside the image if five positions cannot hold it. */
export function putQuantity(row: Buffer, quantity: number): void {
  const fits = fitsQuantityField(quantity);
  const text = fits ? writeQuantity(quantity) : '*****';
  for (let at = 0; at < text.length; at++) row[LAYOUTS.transaction.quantity[0] - 1 + at] = text.charCodeAt(at);
  if (fits) return;
  row.writeInt32LE(quantity, WIDE_QUANTITY_OFFSET);
  (row[FLAGS_OFFSET] as number) |= FLAG.WIDE_QUANTITY;
}
