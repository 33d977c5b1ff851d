import { LARGEST_BALANCE } from '../../records/quantity.ts';
import type { Conventions } from './conventions.ts';
import type { Row } from './row.ts';

type DecimalMark = '.' | ',';

/** A number as it is written: `digits` still has its marks. `mark` is the decimal mark that it proves. */
interface Written {
  negative: boolean;
  digits: string;
  mark: DecimalMark | 'either' | null;
}

interface Decimal {
  negative: boolean;
  whole: number;
  /** The digits after the decimal mark, without trailing zeros. */
  fraction: string;
}

const LARGEST_PRICE_CENTS = 999_999_999;
const LONGEST_NUMBER = 64;

export const isScientific = (text: string): boolean => /^\d([.,]\d+E\+?|E\+)\d+$/.test(text);

/** 1.23450E+03 shows every digit down to the cent, so it lost none. Null where one may have been rounded away. */
function exactScientific(text: string, decimals: number): number | null {
  const [, whole, fraction = '', exponent] = /^(-?\d)[.,](\d+)E([+-]?\d\d?)$/.exec(text) ?? [];
  return whole && fraction.length - Number(exponent) >= decimals ? Number(`${whole}.${fraction}E${exponent}`) : null;
}

function markOf(digits: string): Written['mark'] | undefined {
  if (/^\d+$/.test(digits)) return null;
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) return 'either';
  if (/^(\d+\.\d*|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)$/.test(digits)) return '.';
  if (/^(\d*,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d+)?)$/.test(digits)) return ',';
  return undefined;
}

function written(text: string): Written | null {
  if (text.length > LONGEST_NUMBER) return null;
  const signed = text.replace(/^([-−+(]?)\s*(?:US ?\$|USD|\$)\s*|\s*(?:USD|\$)(?=\)?$)/, '$1');
  const minus = /^[-−]\s*(.+)$|^(.+)-$|^\((.+)\)$/.exec(signed);
  let digits = (minus ? (minus[1] ?? minus[2] ?? minus[3] ?? '') : signed.replace(/^\+/, '')).trim();
  const spaced = /^\d{1,3}([\s'’]\d{3})+(?:([.,])\d+)?$/.exec(digits);
  if (spaced) digits = digits.replace(/[\s'’]/g, '');
  const mark = markOf(digits);
  return mark === undefined ? null : { negative: minus !== null, digits, mark };
}

const isQuantity = (field: string): boolean => field.endsWith('quantity') || field === 'on_hand';

/** Learns from a cell without reading it. */
export function noteDecimalMark(row: Row, field: string, conventions: Conventions): void {
  const number = typeof row.cell(field) === 'string' ? written(row.code(field)) : null;
  if (number?.mark === '.' || number?.mark === ',') conventions.decimalMark.note(number.mark);
  if (!number || !isQuantity(field)) return;
  if (number.mark === null) conventions.quantities.bare = true;
  if (number.mark === 'either' && /,(?!000)/.test(number.digits)) conventions.quantities.thousandsComma = true;
}

/** A quantity is a whole number, so 2,500 is no 2.5. But 2,000 may be a 2 with three decimals. */
function markOfQuantity(digits: string, { commaDelimited, quantities }: Conventions): DecimalMark | null {
  const hasComma = digits.includes(',');
  if (digits.endsWith('000')) return hasComma && quantities.bare && quantities.thousandsComma ? '.' : null;
  return hasComma ? '.' : commaDelimited ? null : ',';
}

function settle(row: Row, field: string, digits: string, conventions: Conventions): DecimalMark {
  const { decimalMark } = conventions;
  if (decimalMark.given) return decimalMark.given;
  conventions.waitForEvidence();
  const isAmerican = digits.includes(',') && (conventions.commaDelimited || row.code(field).startsWith('$'));
  const mark =
    decimalMark.choose(isAmerican ? '.' : null) ??
    (isQuantity(field) && decimalMark.isUnknown ? markOfQuantity(digits, conventions) : null);
  // One mistyped 1,00 must not turn every 1,000 of such a file into 1.
  if (mark && (mark === '.' || !isAmerican)) return mark;
  const plain = digits.replace(/\D/, '');
  const advice = `may mean ${plain} or a fraction, and the rest of the file does not settle it.`;
  throw row.fault('ambiguous-number', field, `${advice} Write it with no thousands mark and at most two decimals.`);
}

/** Null for a cell that is blank or no number. */
function readDecimal(row: Row, field: string, decimals: number, conventions: Conventions): Decimal | null {
  const cell = exactScientific(row.code(field), decimals) ?? row.cell(field);
  // A spreadsheet keeps 15 digits; any more are the noise of binary fractions.
  const number = written(typeof cell === 'number' ? String(Number(cell.toPrecision(15))) : row.code(field));
  if (!number) {
    if (!isScientific(row.code(field))) return null;
    throw row.fault('scientific-notation', field, 'was rounded by a spreadsheet. Write the number out in full.');
  }
  let mark = number.mark ?? '.';
  if (typeof cell === 'number') mark = '.';
  else if (mark === 'either') mark = settle(row, field, number.digits, conventions);
  else if (number.mark !== null && (conventions.decimalMark.given ?? mark) !== mark) return null;
  else if (number.mark !== null) conventions.decimalMark.note(mark);
  const [whole = '', fraction = ''] = number.digits.split(mark);
  const decimal = { whole: Number(whole.replace(/\D/g, '')), fraction: fraction.replace(/0+$/, '') };
  return { ...decimal, negative: number.negative && (decimal.whole > 0 || decimal.fraction !== '') };
}

/** The digits of `text` from `start` to `end` as a number, or NaN. This is the short way for the usual cell. */
function plainDigits(text: string, start: number, end: number): number {
  let value = start < end ? 0 : Number.NaN;
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** A whole number with its sign. Null for a cell that is blank or holds anything else. */
export function readInteger(row: Row, field: string, conventions: Conventions): number | null {
  const cell = row.cell(field);
  const plain = typeof cell === 'string' ? plainDigits(cell, 0, cell.length) : Number.NaN;
  if (plain >= 0) {
    conventions.quantities.bare = true;
    return plain;
  }
  const decimal = /\$|USD/.test(row.code(field)) ? null : readDecimal(row, field, 0, conventions);
  if (decimal?.fraction !== '') return null;
  return decimal.negative ? -decimal.whole : decimal.whole;
}

/** A quantity that cannot be negative. Null for a blank cell. */
export function readHeld(row: Row, field: string, conventions: Conventions): number | null {
  const quantity = readInteger(row, field, conventions);
  if (quantity === null ? row.code(field) === '' : quantity >= 0 && quantity <= LARGEST_BALANCE) return quantity;
  throw row.fault('bad-quantity', field, 'is not a quantity. Write a whole number of up to ten digits, with no minus.');
}

/** In cents. Null for a blank cell. */
export function readPrice(row: Row, field: string, conventions: Conventions): number | null {
  const cell = row.cell(field);
  if (typeof cell === 'string' && cell.charCodeAt(cell.length - 3) === 0x2e && conventions.decimalMark.given !== ',') {
    const cents = plainDigits(cell, 0, cell.length - 3) * 100 + plainDigits(cell, cell.length - 2, cell.length);
    if (cents <= LARGEST_PRICE_CENTS) {
      conventions.decimalMark.note('.');
      return cents;
    }
  }
  if (row.code(field) === '') return null;
  const price = readDecimal(row, field, 2, conventions);
  if (!price) throw row.fault('bad-price', field, 'is not a price. Write dollars and cents, such as 1234.50.');
  if (price.negative) throw row.fault('bad-price', field, 'is negative. Write a price of 0 or more.');
  if (price.fraction.length > 2) {
    throw row.fault('fraction-of-a-cent', field, 'has a fraction of a cent. Round it to two decimals.');
  }
  const cents = price.whole * 100 + Number(price.fraction.padEnd(2, '0'));
  if (cents > LARGEST_PRICE_CENTS) throw row.fault('bad-price', field, 'is over 9,999,999.99, the highest price.');
  return cents;
}
