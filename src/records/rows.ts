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

const character = (image: string, positions: Positions): string => image.charAt(positions[0] - 1);

const dics = new Map<number, string>();

/** One string for each DIC, which is then looked up and compared without being read again. */
function dicIn(image: string, positions: Positions): string {
  const at = positions[0] - 1;
  const code = (image.charCodeAt(at) << 16) | (image.charCodeAt(at + 1) << 8) | image.charCodeAt(at + 2);
  return dics.get(code) ?? (dics.set(code, readField(image, positions)).get(code) as string);
}

// These take rows as Latin-1 text, so that many rows cost one conversion. `at` is where the row starts.

export function decodeDzh(rows: string, at = 0): Dzh {
  const image = rows.slice(at, at + RECORD_LENGTH);
  const flags = rows.charCodeAt(at + FLAGS_OFFSET);
  const { dzh } = LAYOUTS;

  return {
    nsn: readField(image, dzh.nsn),
    unit: readField(image, dzh.unit),
    purpose: character(image, dzh.purpose),
    condition: character(image, dzh.condition),
    quantity: readDigits(readField(image, dzh.quantity)),
    managerOwner: character(image, dzh.managerOwner),
    shelfLife: flags & FLAG.NO_SHELF_LIFE ? null : readField(image, dzh.shelfLife),
    securityCode: flags & FLAG.NO_SECURITY_CODE ? null : readField(image, dzh.securityCode),
    inventoryCategory: flags & FLAG.NO_INVENTORY_CATEGORY ? null : readField(image, dzh.inventoryCategory),
    image,
  };
}

/** All of a DZH but its consecutive number. Runs that predate proof compare this; later ones use `isSameDzh`. */
export const meaningOfDzh = ({ image }: Dzh): string => withField(image, LAYOUTS.dzh.consecutiveNumber, '');

export function decodeTransaction(rows: string, at: number, side: Side, day: Day): Transaction {
  const image = rows.slice(at, at + RECORD_LENGTH);
  const flags = rows.charCodeAt(at + FLAGS_OFFSET);
  const layout = LAYOUTS.transaction;
  const dic = dicIn(image, side === 'depot' ? LAYOUTS.dzk.originalDic : layout.dic);
  const quantity =
    flags & FLAG.WIDE_QUANTITY
      ? Buffer.from(rows.slice(at, at + ROW_WIDTH), 'latin1').readInt32LE(WIDE_QUANTITY_OFFSET)
      : readQuantity(readField(image, layout.quantity));
  if (quantity === null) throw new Error(`A stored record has no quantity: ${image}`);
  const transaction: Transaction = {
    side,
    dic,
    nsn: readField(image, layout.nsn),
    quantity,
    documentNumber: readField(image, layout.documentNumber),
    suffix: readField(image, layout.suffix),
    lineItem: readField(image, layout.lineItem),
    advice: dic === 'DAC' ? '' : readField(image, layout.advice),
    purpose: character(image, layout.purpose),
    condition: character(image, layout.condition),
    newCondition: dic === 'DAC' ? character(image, layout.newCondition) : '',
    managementCode: readField(image, layout.managementCode),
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
