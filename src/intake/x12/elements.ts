import { BLANK, TILDE } from '../../records/ascii.ts';
import { calendarDay, type Day } from '../../records/dates.ts';
import type { Positions } from '../../records/layouts.ts';
import { upperByte } from '../../x12/segments.ts';
import { Fault, quote } from '../fault.ts';
import { NO_DAY } from '../records/fields.ts';
import { NONE, type RecordScope } from './scope.ts';

/** Where a field was read from. */
export interface Origin {
  segment: number;
  element: number;
  /** No source confirms that it is there, or how it is coded. */
  isAssumed: boolean;
}

const WHOLE_NUMBER = /^-?\d{1,15}(\.0*)?$/;

/**
 * Reads one record's elements into a row. It goes on past a fault, since the rest of a bad record says which stock to
 * hold.
 */
export class Elements {
  /** The record's first. */
  fault: Fault | null = null;
  /** By field. It is kept only while a record is being explained, since most never are. */
  origins: Map<string, Origin> | null = null;

  private readonly days = new Map<number, Day>();

  constructor(
    readonly scope: RecordScope,
    private readonly row: Buffer,
  ) {}

  fail(code: string, field: string | null, message: string): void {
    this.fault ??= new Fault(code, message, field);
  }

  note(field: string, segment: number, element: number, isAssumed = false): void {
    this.origins?.set(field, { segment, element, isAssumed });
  }

  key(segment: number, element: number): number {
    return segment === NONE ? 0 : this.scope.set.segments.key(segment, element);
  }

  text(segment: number, element: number): string {
    return this.scope.set.segments.text(segment, element);
  }

  quoted(segment: number, element: number): string {
    return quote(this.text(segment, element));
  }

  /** The segment of that name. Two that differ in `element` are a fault, since either could be meant. */
  soleSegment(name: number, element: number, field: string): number {
    const found = this.scope.find(name);
    const { second } = this.scope;
    if (second !== NONE && this.text(second, element) !== this.text(found, element)) {
      const both = `${this.quoted(found, element)} and ${this.quoted(second, element)}`;
      this.fail('ambiguous-value', field, `The record gives both ${both}. Remove the segment that is wrong.`);
    }
    return found;
  }

  put([from]: Positions, text: string): void {
    for (let at = 0; at < text.length; at++) this.row[from - 1 + at] = text.charCodeAt(at);
  }

  /** Copies an element as it is, in upper case. Returns whether its segment is there. */
  copy(field: string, positions: Positions, segment: number, element: number, isAssumed = false): boolean {
    if (segment === NONE) return false;
    const { row } = this;
    const { segments } = this.scope.set;
    const { bytes } = segments;
    const start = segments.start(segment, element);
    const length = segments.end(segment, element) - start;
    const first = positions[0] - 1;
    const width = positions[1] - first;
    this.note(field, segment, element, isAssumed);
    let fits = length <= width;
    for (let at = 0; fits && at < length; at++) {
      const byte = bytes[start + at] as number;
      fits = byte >= BLANK && byte <= TILDE;
      row[first + at] = upperByte(byte);
    }
    if (!fits) this.copyWithoutHyphens(field, positions, segment, element);
    return true;
  }

  /** Contract numbers and stock numbers are printed with hyphens that records leave out. */
  private copyWithoutHyphens(field: string, [from, to]: Positions, segment: number, element: number): void {
    const width = to - from + 1;
    const bare = this.text(segment, element).replaceAll('-', '');
    this.row.fill(BLANK, from - 1, to);
    if (width >= 13 && bare.length <= width && /^[A-Za-z0-9]+$/.test(bare)) this.put([from, to], bare.toUpperCase());
    else {
      const size = width === 1 ? 'one plain letter or digit' : `up to ${width} plain letters and digits`;
      this.fail('bad-code', field, `${this.quoted(segment, element)} does not fit. Write ${size}.`);
    }
  }

  /** NaN unless it is a whole number. */
  integer(field: string, segment: number, element: number, isAssumed = false): number {
    this.note(field, segment, element, isAssumed);
    const plain = this.scope.set.segments.number(segment, element);
    if (!Number.isNaN(plain)) return plain;
    const text = this.text(segment, element);
    return WHOLE_NUMBER.test(text) ? Number(text) + 0 : Number.NaN;
  }

  /** NO_DAY where the segment is absent, or the date is none. */
  day(field: string, segment: number, element: number, isAssumed = false): Day {
    if (segment === NONE) return NO_DAY;
    this.note(field, segment, element, isAssumed);
    const digits = this.scope.set.segments.number(segment, element);
    let day = this.days.get(digits);
    if (day === undefined) {
      const isWhole = digits >= 1e7 && digits < 1e8;
      day =
        (isWhole ? calendarDay(Math.floor(digits / 1e4), Math.floor(digits / 100) % 100, digits % 100) : null) ??
        NO_DAY;
      if (day !== NO_DAY) this.days.set(digits, day);
    }
    if (day === NO_DAY)
      this.fail('bad-date', field, `${this.quoted(segment, element)} is not a date. Write it as 20260814.`);
    return day;
  }
}
