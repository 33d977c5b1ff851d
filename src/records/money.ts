/** Whole cents. A price fits a number; a quantity times a price may not, so values are bigint. */
export type Cents = bigint;

export function extend(quantity: number, priceCents: number): Cents {
  const product = quantity * priceCents;
  return Number.isSafeInteger(product) ? BigInt(product) : BigInt(quantity) * BigInt(priceCents);
}

export function toDecimal(cents: Cents | number): string {
  const value = BigInt(cents);
  const digits = (value < 0n ? -value : value).toString().padStart(3, '0');
  return `${value < 0n ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** For amounts that were validated on their way in: digits, with at most two decimals. */
export function toCents(decimal: string): Cents {
  const point = decimal.indexOf('.');
  return BigInt(point < 0 ? `${decimal}00` : decimal.slice(0, point) + decimal.slice(point + 1).padEnd(2, '0'));
}

/** Cut, not rounded, to one decimal, so that 100.0 never stands beside an error. Never below 0. */
export function percent(part: bigint | number, whole: bigint | number): number | null {
  if (BigInt(whole) === 0n) return null;
  return Math.max(0, Number((BigInt(part) * 1000n) / BigInt(whole)) / 10);
}

/** For people, as in $1,696.00. The amount must not be negative. */
export const dollars = (cents: Cents): string => `$${toDecimal(cents).replace(/\B(?=(\d{3})+\.)/g, ',')}`;
