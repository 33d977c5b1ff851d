import type { Day } from '../records/dates.ts';
import { toIso } from '../records/dates.ts';
import type { Partners } from '../records/x12.ts';
import { X12_LIMITS } from './limits.ts';

/** A list stands for the components of a composite element. */
export type Element = string | number | readonly string[];

/** Our delimiters, and all that is not printable ASCII. X12 has no escape for them. */
const UNSAFE = /[*>^~]|[^ -~]/g;

/** One segment on a line. No value can end its element: `standIn` takes the place of a character that would. */
export function segment(elements: readonly Element[], standIn = ' '): string {
  const safe = (value: string | number): string => String(value).replace(UNSAFE, standIn);
  const texts = elements.map((element) => (typeof element === 'object' ? element.map(safe).join('>') : safe(element)));
  while (texts.at(-1) === '') texts.pop();
  return `${texts.join('*')}~\n`;
}

export const x12Date = (day: Day): string => toIso(day).replaceAll('-', '');

/** ISA13 has nine digits. */
const CONTROL_NUMBERS = 999_999_999;
const NUMBERING_STARTS = Date.UTC(2026, 0, 1);

/** Numbers never fall behind the clock's seconds, so none comes again after a restore, or with no database at all. */
export const clockNumber = (now: Date): number => Math.max(1, Math.floor((now.getTime() - NUMBERING_STARTS) / 1000));

export interface InterchangeHeading extends Partners {
  /** Counts from 1, and wraps after nine digits. */
  number: number;
  at: Date;
  isProduction: boolean;
  /** GS01 to GS03. */
  group: [code: string, sender: string, receiver: string];
}

/** Writes one interchange in version 4030, a piece at a time, and keeps its counts. */
export class InterchangeWriter {
  private groups = 0;
  private sets = 0;
  private segments = 0;

  constructor(private readonly heading: InterchangeHeading) {}

  /** The first set brings the ISA and GS with it, so an interchange with no set is no text at all. */
  openSet(code: string): string {
    let text = this.groups === 0 ? this.isa() : '';
    if (this.sets === X12_LIMITS.setsInGroup) text += this.ge();
    if (this.groups === 0 || this.sets === X12_LIMITS.setsInGroup) text += this.gs();
    this.sets++;
    this.segments = 0;
    return text + this.add(['ST', code, this.setNumber]);
  }

  add(...segments: readonly Element[][]): string {
    this.segments += segments.length;
    return segments.map((elements) => segment(elements)).join('');
  }

  closeSet(): string {
    return segment(['SE', this.segments + 1, this.setNumber]);
  }

  close(): string {
    return this.groups === 0 ? '' : this.ge() + segment(['IEA', this.groups, this.controlNumber(0).padStart(9, '0')]);
  }

  private get setNumber(): string {
    return String(this.sets).padStart(4, '0');
  }

  private controlNumber(offset: number): string {
    return String(((this.heading.number + offset - 1) % CONTROL_NUMBERS) + 1);
  }

  private get moment(): [date: string, time: string] {
    const digits = this.heading.at.toISOString().replace(/\D/g, '');
    return [digits.slice(0, 8), digits.slice(8, 12)];
  }

  private isa(): string {
    const { sender, receiver, isProduction } = this.heading;
    const fixed = (text: string, width: number): string => text.replace(UNSAFE, ' ').slice(0, width).padEnd(width);
    const ids = [sender, receiver].flatMap(({ qualifier, id }) => [fixed(qualifier, 2), fixed(id, 15)]);
    const [date, time] = this.moment;
    const unsecured = ['00', fixed('', 10), '00', fixed('', 10)];
    const control = ['^', '00403', this.controlNumber(0).padStart(9, '0'), '0', isProduction ? 'P' : 'T', '>'];
    return `${['ISA', ...unsecured, ...ids, date.slice(2), time, ...control].join('*')}~\n`;
  }

  private gs(): string {
    this.sets = 0;
    const group = this.heading.group.map((text) => text.slice(0, 15));
    return segment(['GS', ...group, ...this.moment, this.controlNumber(this.groups++), 'X', '004030']);
  }

  private ge(): string {
    return segment(['GE', this.sets, this.controlNumber(this.groups - 1)]);
  }
}
