import { UTCDateMini } from '@date-fns/utc/date/mini';
import { getDayOfYear } from 'date-fns/getDayOfYear';

/** A calendar day with no time zone: days since 1970-01-01. */
export type Day = number;

const MS_PER_DAY = 86_400_000;
/** Stored days take 16 bits, which spans 1970-01-01 to 2149-06-06. */
export const LAST_DAY: Day = 65_535;

export function dayOf(date: Date): Day {
  return Math.floor(date.getTime() / MS_PER_DAY);
}

/** A date whose local time is UTC, so that date-fns gives the same answers in every time zone. */
export function dateOf(day: Day): Date {
  return new UTCDateMini(day * MS_PER_DAY);
}

/** Null when there is no such date, or it lies outside the stored range. */
export function calendarDay(year: number, month: number, dayOfMonth: number): Day | null {
  const date = new Date(Date.UTC(year, month - 1, dayOfMonth));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === dayOfMonth;
  return exists && year >= 1970 && dayOf(date) <= LAST_DAY ? dayOf(date) : null;
}

export function parseIso(text: string): Day | null {
  const match = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text);
  return match ? calendarDay(Number(match[1]), Number(match[2]), Number(match[3])) : null;
}

/** Reads an ISO date that was validated on its way in. */
export function toDay(iso: string): Day {
  const day = parseIso(iso);
  if (day === null) throw new RangeError(`Not a date: ${iso}`);
  return day;
}

const spellings = new Map<Day, { iso: string; yyddd: string }>();

function spell(day: Day): { iso: string; yyddd: string } {
  let known = spellings.get(day);
  if (!known) {
    const date = dateOf(day);
    const iso = date.toISOString().slice(0, 10);
    known = { iso, yyddd: iso.slice(2, 4) + String(getDayOfYear(date)).padStart(3, '0') };
    spellings.set(day, known);
  }
  return known;
}

export const toIso = (day: Day): string => spell(day).iso;
export const toYyddd = (day: Day): string => spell(day).yyddd;
export const toYddd = (day: Day): string => spell(day).yyddd.slice(1);
export const toDdd = (day: Day): string => spell(day).yyddd.slice(2);

/** DDD, YDDD or YYDDD: the latest such day that is no later than the day after `asOf`. */
export function resolveShortDate(text: string, asOf: Day): Day | null {
  if (!/^\d{3,5}$/.test(text)) return null;
  const ordinal = Number(text.slice(-3));
  const yearDigits = text.slice(0, -3);
  if (ordinal < 1 || ordinal > 366) return null;
  for (let year = dateOf(asOf + 1).getFullYear(); year >= 1970; year--) {
    if (!String(year).endsWith(yearDigits)) continue;
    const day = dayOf(new Date(Date.UTC(year, 0, ordinal)));
    if (day <= asOf + 1 && day <= LAST_DAY && dateOf(day).getFullYear() === year) return day;
  }
  return null;
}
