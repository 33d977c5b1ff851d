const OVERPUNCH = '}JKLMNOPQR';

export const LARGEST_PLAIN_QUANTITY = 99_999;
export const LARGEST_THOUSANDS = 9_999_000;
export const LARGEST_BALANCE = 9_999_999_999;
/** The most records that a sender may say it sends. */
export const MOST_ANNOUNCED = 9_999_999;

/** Null unless the text is all digits. */
export function readDigits(text: string, from = 0, to = text.length): number | null {
  let value = 0;
  for (let i = from; i < to; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (!(digit >= 0 && digit <= 9)) return null;
    value = value * 10 + digit;
  }
  return from < to ? value : null;
}

/** Positions 25-29 as a signed number, negative for a reversal. Null when they hold no quantity. */
export function readQuantity(field: string): number | null {
  if (field.length !== 5) return null;
  const plain = readDigits(field);
  if (plain !== null) return plain;
  const punched = OVERPUNCH.indexOf(field.charAt(0));
  const digits = punched < 0 ? field : punched + field.slice(1);
  const thousands = digits.endsWith('M');
  const size = readDigits(digits, 0, thousands ? 4 : 5);
  if (size === null) return null;
  return (punched < 0 ? size : 0 - size) * (thousands ? 1000 : 1);
}

export function fitsQuantityField(quantity: number): boolean {
  const size = Math.abs(quantity);
  return size <= LARGEST_PLAIN_QUANTITY || (size <= LARGEST_THOUSANDS && size % 1000 === 0);
}

export function writeQuantity(quantity: number): string {
  if (!fitsQuantityField(quantity)) throw new RangeError(`${quantity} does not fit five positions`);
  const size = Math.abs(quantity);
  const field = (size > LARGEST_PLAIN_QUANTITY ? `${size / 1000}M` : String(size)).padStart(5, '0');
  return quantity < 0 ? OVERPUNCH.charAt(Number(field.charAt(0))) + field.slice(1) : field;
}

/** One piece per record. Thousands are kept for the rare quantity that would take over a hundred plain records. */
export function splitQuantity(size: number): number[] {
  const pieces: number[] = [];
  for (let left = size; left > 0; ) {
    const piece = left > LARGEST_THOUSANDS ? LARGEST_THOUSANDS : Math.min(left, LARGEST_PLAIN_QUANTITY);
    pieces.push(piece);
    left -= piece;
  }
  return pieces;
}
