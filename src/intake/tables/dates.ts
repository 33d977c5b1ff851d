import { calendarDay, type Day, dateOf, LAST_DAY, resolveShortDate, toIso, toYddd } from '../../records/dates.ts';
import type { Conventions } from './conventions.ts';
import type { Row } from './row.ts';

/** What a cell can mean. For a date that names its month or starts with its year, `only` is set. */
interface Readings {
  only?: Day | null;
  monthFirst?: Day | null;
  dayFirst?: Day | null;
  /** Whether a date such as 26-08-14 may start with its year: it may if 26 is this year or last. */
  mayStartWithYear?: boolean;
}

const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER'.split(' ');
const WEEKDAY = /^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?,? +/;
/** The day is taken as written, whatever the time and its zone. */
const TIME = /(T|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([AP]M)?\s*(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?$/;
const LONGEST_DATE = 64;
/** 1990-01-01. A lower serial is more likely a mistyped YYDDD. */
const FIRST_SERIAL_DAY = 7305;
const CACHE_SIZE = 100_000;

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name)) + 1;
}

/** Reads dates as people and spreadsheets write them, each distinct spelling once. */
export class DateReader {
  private readonly cache = new Map<string, Readings>();
  private readonly thisYear: number;

  constructor(
    private readonly asOf: Day,
    private readonly conventions: Conventions,
    /** For dates that may still be to come. */
    private readonly daysAhead = 0,
  ) {
    this.thisYear = dateOf(asOf + daysAhead).getFullYear();
  }

  /** Learns from a cell. Returns its day where it has only one. */
  note(row: Row, field: string): Day | null {
    const { only, monthFirst = null, dayFirst = null, mayStartWithYear } = this.readings(row.code(field));
    if (only !== undefined) return only;
    const { given } = this.conventions.dateOrder;
    if (given) return given === 'month-first' ? monthFirst : dayFirst;
    if (mayStartWithYear) return null;
    if (monthFirst === dayFirst) return monthFirst;
    if (monthFirst !== null && dayFirst !== null) return null;
    this.conventions.dateOrder.note(monthFirst === null ? 'day-first' : 'month-first');
    return monthFirst ?? dayFirst;
  }

  /** Whether `day` is one of the ways to read a cell. */
  mayBe(row: Row, field: string, day: Day): boolean {
    const { only, monthFirst, dayFirst } = this.readings(row.code(field));
    return [only, monthFirst, dayFirst].includes(day) || row.code(field) === toYddd(day);
  }

  /** Null for a blank cell. */
  read(row: Row, field: string): Day | null {
    const text = row.code(field);
    if (text === '') return null;
    const certain = this.note(row, field);
    if (certain !== null) return certain;
    const { monthFirst = null, dayFirst = null, mayStartWithYear } = this.readings(text);
    const mend = 'Write it as year-month-day, such as 2026-08-14.';
    if (this.conventions.dateOrder.given)
      throw row.fault('bad-date', field, `is not a date in the mapping's order. ${mend}`);
    if (mayStartWithYear) throw row.fault('ambiguous-date', field, `may start with its year or end with it. ${mend}`);
    if (monthFirst === null || dayFirst === null) throw row.fault('bad-date', field, `is not a date. ${mend}`);
    this.conventions.waitForEvidence();
    // Where dates are written with points, the day comes first.
    const order = this.conventions.dateOrder.choose(/^\d+\./.test(text) ? 'day-first' : null);
    if (order) return order === 'month-first' ? monthFirst : dayFirst;
    const advice = `may be ${toIso(monthFirst)} or ${toIso(dayFirst)}, and the rest of the file does not settle it.`;
    throw row.fault('ambiguous-date', field, `${advice} ${mend}`);
  }

  private readings(text: string): Readings {
    if (text.length > LONGEST_DATE) return { only: null };
    let known = this.cache.get(text);
    if (!known) {
      if (this.cache.size >= CACHE_SIZE) this.cache.clear();
      known = this.parse(text.replace(WEEKDAY, '').replace(TIME, ''));
      this.cache.set(text, known);
    }
    return known;
  }

  private parse(text: string): Readings {
    // A spreadsheet drops the zeros from day 005.
    if (/^\d{1,4}$/.test(text)) return { only: resolveShortDate(text.padStart(3, '0'), this.asOf + this.daysAhead) };
    if (/^\d{5}([.,]\d+)?$/.test(text)) return { only: this.ordinalOrSerial(text) };
    const iso = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
    if (iso) return { only: this.day(iso[1], Number(iso[2]), iso[3]) };
    const ordinal = /^(\d{4})-?(\d{3})$/.exec(text);
    if (ordinal) {
      const lastDay = this.day(ordinal[1], 12, '31');
      const day = lastDay === null ? null : resolveShortDate(text.replace('-', '').slice(2), lastDay - 1);
      return { only: day };
    }
    const named =
      /^(?<day>\d\d?)(ST|ND|RD|TH|\.)?[-/ ]?(?<month>[A-Z]{3,9})\.?,?[-/ ]?(?<year>\d\d|\d{4})$/.exec(text) ??
      /^(?<month>[A-Z]{3,9})\.?[-/ ](?<day>\d\d?)(ST|ND|RD|TH)?(, ?|[-/ ])(?<year>\d\d|\d{4})$/.exec(text) ??
      /^(?<year>\d{4})[-/ ](?<month>[A-Z]{3,9})[-/ ](?<day>\d\d?)$/.exec(text);
    if (named?.groups) {
      const { year, month = '', day } = named.groups;
      return { only: this.day(year, monthNamed(month), day) };
    }
    const [, first, mark, second, year] = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})$/.exec(text) ?? [];
    if (!year) return { only: null };
    const asYear = mark === '-' && year.length === 2 ? this.day(first, Number(second), year) : null;
    return {
      monthFirst: this.day(year, Number(first), second),
      dayFirst: this.day(year, Number(second), first),
      mayStartWithYear: asYear !== null && Math.abs(this.asOf - asYear) <= 366,
    };
  }

  /** Five digits are YYDDD or a spreadsheet's count of days. The two lie decades apart: the nearer one is meant. */
  private ordinalOrSerial(text: string): Day | null {
    const ordinal = resolveShortDate(text, this.asOf + this.daysAhead);
    const serial = Number(text.slice(0, 5)) + this.conventions.serialEpoch;
    if (serial < FIRST_SERIAL_DAY || serial > Math.min(this.asOf + this.daysAhead + 366, LAST_DAY)) return ordinal;
    return ordinal !== null && Math.abs(this.asOf - ordinal) < Math.abs(this.asOf - serial) ? ordinal : serial;
  }

  /** A year of two digits is the latest such year up to the next one. */
  private day(year: string | undefined, month: number, dayOfMonth: string | undefined): Day | null {
    const latest = this.thisYear + 1;
    const full = year?.length === 2 ? latest - ((latest - Number(year)) % 100) : Number(year);
    return calendarDay(full, month, Number(dayOfMonth));
  }
}
