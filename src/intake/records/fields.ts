import { BLANK } from '../../records/ascii.ts';
import { type Day, parseIso, resolveShortDate } from '../../records/dates.ts';
import type { Positions } from '../../records/layouts.ts';

// Checks of one field of a row. They run millions of times, so they read bytes and build no string.

const HYPHEN = 0x2d;
const ZERO = 0x30;
const THOUSANDS = 0x4d;

/** A field's positions as offsets: from `start` up to, but not including, `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export function rangesOf<Field extends string>(layout: Record<Field, Positions>): Record<Field, Range> {
  const ranges = Object.entries<Positions>(layout).map(([field, [from, to]]) => [field, { start: from - 1, end: to }]);
  return Object.fromEntries(ranges);
}

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const byte of Buffer.from(characters)) set[byte] = 1;
  return set;
}

const DIGITS = byteSet('0123456789');
const LETTERS_AND_DIGITS = byteSet('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ');
const DIGITS_OR_OVERPUNCH = byteSet('0123456789}JKLMNOPQR');

function skip(set: Uint8Array, bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && set[bytes[at] as number] === 1) at++;
  return at;
}

export function skipBlanks(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] === BLANK) at++;
  return at;
}

export const textAt = (row: Buffer, { start, end }: Range): string => row.toString('latin1', start, end);

/** A DIC or a RIC as one integer. */
export function keyAt(row: Buffer, { start }: Range): number {
  return ((row[start] as number) << 16) | ((row[start + 1] as number) << 8) | (row[start + 2] as number);
}

export const keyOf = (code: string): number => keyAt(Buffer.from(code.padEnd(3)), { start: 0, end: 3 });

export const isBlank = (row: Buffer, { start, end }: Range): boolean => skipBlanks(row, start, end) === end;

export const isCode = (row: Buffer, { start, end }: Range): boolean =>
  skip(LETTERS_AND_DIGITS, row, start, end) === end;

/** Letters and digits from the first position on, then blanks. */
export function isStockNumber(row: Buffer, { start, end }: Range): boolean {
  const after = skip(LETTERS_AND_DIGITS, row, start, end);
  return after > start && skipBlanks(row, after, end) === end;
}

/** Digits, with blanks on either side. */
export function isNumber(row: Buffer, { start, end }: Range): boolean {
  const first = skipBlanks(row, start, end);
  const after = skip(DIGITS, row, first, end);
  return after > first && skipBlanks(row, after, end) === end;
}

/** What `readQuantity` can read. */
export function isQuantity(row: Buffer, { start, end }: Range): boolean {
  if (DIGITS_OR_OVERPUNCH[row[start] as number] !== 1) return false;
  const after = skip(DIGITS, row, start + 1, end);
  return after === end || (after === end - 1 && row[after] === THOUSANDS);
}

const NO_HISTORY_DIGITS = 8;

/** All 8s or all 9s. An activity's field may be narrower than ours, so blanks may follow. */
export function saysNoHistory(row: Buffer, { start, end }: Range): boolean {
  const digit = row[start];
  if (digit !== ZERO + 8 && digit !== ZERO + 9) return false;
  let at = start;
  while (at < end && row[at] === digit) at++;
  return at - start >= NO_HISTORY_DIGITS && skipBlanks(row, at, end) === end;
}

export const NO_DAY = -1;
const ISO_LENGTH = 10;
const RECENT = 512;

/** Reads DDD, YDDD, YYDDD and ISO dates, and resolves each distinct one once. */
export class DayReader {
  /** Pairs of a date's digits and its day, filed by the digits' last bits. */
  private readonly recent = new Int32Array(2 * RECENT);
  private readonly days = new Map<number, Day>();

  constructor(private readonly asOf: Day) {}

  /** NO_DAY unless the bytes are exactly a date. */
  read(bytes: Buffer, start: number, end: number): Day {
    const isIso = end - start === ISO_LENGTH && bytes[start + 4] === HYPHEN && bytes[start + 7] === HYPHEN;
    if (!isIso && end - start > 5) return NO_DAY;
    // The leading 1 keeps 0226 apart from 226.
    let key = 1;
    for (let at = start; at < end; at++) {
      const digit = (bytes[at] as number) - ZERO;
      if (digit >= 0 && digit <= 9) key = key * 10 + digit;
      else if (!isIso || (at !== start + 4 && at !== start + 7)) return NO_DAY;
    }
    const { recent } = this;
    const place = 2 * (key % RECENT);
    if (recent[place] !== key) {
      recent[place] = key;
      recent[place + 1] = this.days.get(key) ?? this.resolve(key, bytes.toString('latin1', start, end));
    }
    return recent[place + 1] as Day;
  }

  private resolve(key: number, text: string): Day {
    const day = parseIso(text) ?? resolveShortDate(text, this.asOf) ?? NO_DAY;
    this.days.set(key, day);
    return day;
  }
}
