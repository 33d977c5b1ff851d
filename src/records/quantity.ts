const OVERPUNCH = '}JKLMNOPQR';

export const LARGEST_PLAIN_QUANTITY = 99_999;
export const LARGEST_THOUSANDS = 9_999_000;

/** Positions 25-29 as a signed number, negative for a reversal. Null when they hold no quantity. */
export function readQuantity(field: string): number | null {
  const punched = OVERPUNCH.indexOf(field.charAt(0));
  const digits = punched < 0 ? field : punched + field.slice(1);
  if (!/^\d{4}[\dM]$/.test(digits)) return null;
  const size = digits.endsWith('M') ? Number(digits.slice(0, 4)) * 1000 : Number(digits);
  return punched < 0 ? size : 0 - size;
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
