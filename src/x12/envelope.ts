import { refusal } from '../records/refusal.ts';
import type { PartnerId } from '../records/x12.ts';
import { X12_LIMITS } from './limits.ts';
import { codeKey, type Segments } from './segments.ts';
import { type SegmentHandler, Tokenizer } from './tokenizer.ts';

/** Why a set, a group or an interchange is not whole. */
export interface Flaw {
  kind: 'no-trailer' | 'numbers-differ' | 'count-wrong' | 'bad-segment' | 'number-repeated';
  /** A clause, such as "SE01 counts 9 segments, and there are 8". */
  cause: string;
  /** Whether something may be missing that nothing else names. */
  lacksSome: boolean;
}

export interface Interchange {
  /** ISA01 is at index 1. */
  elements: string[];
  number: string;
  sender: PartnerId;
  receiver: PartnerId;
  /** ISA15 is P. */
  isProduction: boolean;
  line: number;
  groups: number;
  /** Of its sets. It and the flaws, which include its groups', are known once it has ended. */
  digest: number;
  flaws: Flaw[];
}

export interface Group {
  /** GS01 is at index 1. */
  elements: string[];
  number: string;
  sets: number;
  /** GE01, or NaN. */
  announced: number;
  flaws: Flaw[];
}

/** It is valid only during the call that it is given to. Segment 0 is its ST. */
export interface TransactionSet {
  interchange: Interchange;
  group: Group;
  segments: Segments;
  /** Where its trailer is, or would be. */
  end: number;
  /** The number in the file of its ST. */
  line: number;
  flaw: Flaw | null;
}

export interface EnvelopeHandler {
  opened?(interchange: Interchange): void;
  set(set: TransactionSet): void;
  groupClosed?(group: Group, interchange: Interchange): void;
  closed?(interchange: Interchange): void;
}

const [ISA, GS, ST, SE, GE, IEA] = ['ISA', 'GS', 'ST', 'SE', 'GE', 'IEA'].map(codeKey);
/** Optional services and acknowledgements, which stand outside any group. */
const SERVICES = ['TA1', 'TA3', 'ISB', 'ISE', 'ISX'].map(codeKey);

const MOST_FLAWS = 5;

const flaw = (kind: Flaw['kind'], cause: string, lacksSome = false): Flaw => ({ kind, cause, lacksSome });

/** Enough of a user's text to know it by. */
export const excerpt = (text: string): string => text.slice(0, 20).replace(/[^ -~]/g, '?') || '(blank)';

/** Senders pad a control number in the header and not in the trailer, or the reverse. */
const unpadded = (number: string): string => number.trim().replace(/^0+(?=\d+$)/, '');

/** The control numbers of a group's sets. They nearly always count up by one, and then cost no memory. */
class SetNumbers {
  private low = 0;
  private high = -1;
  private readonly others = new Set<number | string>();

  isNew(number: number | string): boolean {
    if (this.others.size > 0 && this.others.has(number)) return false;
    if (typeof number === 'string') this.others.add(number);
    else if (this.high < 0) this.low = this.high = number;
    else if (number === this.high + 1) this.high = number;
    else if (number >= this.low && number <= this.high) return false;
    else this.others.add(number);
    return true;
  }
}

/** Checks each trailer's count and control number, and hands over each set once its end is known. */
export class Envelope implements SegmentHandler {
  private readonly tokenizer = new Tokenizer(this);
  private readonly segments = this.tokenizer.segments;
  private interchange: Interchange | null = null;
  private group: Group | null = null;
  private numbers = new SetNumbers();
  /** The line of the open set's ST, and of its first segment with no tag. 0 for none. */
  private setLine = 0;
  private untaggedLine = 0;
  private readonly seen = { groups: 0, interchanges: 0 };

  constructor(private readonly handler: EnvelopeHandler) {}

  push(chunk: Buffer): void {
    this.tokenizer.push(chunk);
  }

  end(): void {
    this.tokenizer.end();
    this.cutShort(this.segments.count);
  }

  isa(elements: string[]): void {
    this.countOne('interchanges');
    const at = (n: number): string => (elements[n] as string).trim();
    this.interchange = {
      ...{ elements, number: at(13), isProduction: at(15) === 'P', line: this.tokenizer.line },
      ...{ sender: { qualifier: at(5), id: at(6) }, receiver: { qualifier: at(7), id: at(8) } },
      ...{ groups: 0, digest: 0, flaws: [] },
    };
    this.handler.opened?.(this.interchange);
  }

  segment(tag: number): void {
    const { segments } = this;
    if (this.setLine > 0) {
      if (tag === SE) {
        this.closeSet(segments.count - 1, true);
        segments.clear();
        return;
      }
      if (tag !== ST && tag !== GE && tag !== GS && tag !== IEA && tag !== ISA) {
        if (tag === 0) this.untaggedLine ||= this.tokenizer.line;
        return;
      }
      this.closeSet(segments.count - 1, false);
      segments.keepOnlyLast();
    }
    if (tag === ST && this.group) {
      this.setLine = this.tokenizer.line;
      this.untaggedLine = 0;
      return;
    }
    this.outsideSet(tag);
    segments.clear();
  }

  private outsideSet(tag: number): void {
    const { segments, tokenizer } = this;
    const elements = (): string[] => Array.from({ length: segments.width(0) + 1 }, (_, n) => segments.text(0, n));
    if (tag === GS) {
      this.closeGroup(false);
      this.countOne('groups');
      this.group = { elements: elements(), number: segments.text(0, 6), sets: 0, announced: Number.NaN, flaws: [] };
      this.numbers = new SetNumbers();
    } else if (tag === GE && this.group) this.closeGroup(true);
    else if (tag === IEA) this.closeInterchange(true);
    else if (tag === ISA) {
      this.cutShort(0);
      this.isa([...elements(), ...new Array<string>(16).fill('')]);
    } else if (this.group || !SERVICES.includes(tag)) {
      const { flaws } = this.interchange as Interchange;
      if (flaws.some(({ kind }) => kind === 'bad-segment')) return;
      const where = this.group ? 'set' : 'group';
      flaws.push(
        flaw('bad-segment', `segment ${tokenizer.line}, ${excerpt(segments.text(0, 0))}, stands outside any ${where}`),
      );
    }
  }

  private countOne(what: 'groups' | 'interchanges'): void {
    if (++this.seen[what] <= X12_LIMITS[what]) return;
    throw refusal(
      'batch-too-large',
      `The file has over ${X12_LIMITS[what].toLocaleString('en-US')} ${what}. Send it as several batches.`,
    );
  }

  private cutShort(end: number): void {
    if (this.setLine > 0) this.closeSet(end, false);
    if (this.interchange) this.closeInterchange(false);
  }

  private closeSet(end: number, hasTrailer: boolean): void {
    const { segments, setLine: line } = this;
    const [interchange, group] = [this.interchange as Interchange, this.group as Group];
    if (++group.sets > X12_LIMITS.setsInGroup)
      throw refusal(
        'batch-too-large',
        'A group has more than the 999,999 sets that GE01 can count. Send several groups.',
      );
    this.setLine = 0;
    interchange.digest = segments.mixInto(interchange.digest);
    const number = this.controlNumber(0);
    const isNew = this.numbers.isNew(number);
    let found: Flaw | null = null;
    if (!hasTrailer) found = flaw('no-trailer', 'it has no SE', true);
    else if (segments.number(end, 1) !== end + 1) found = this.wrongCount(end, 'SE01', end + 1, 'segments');
    // Such a set may be the start of one and the end of another.
    else if (this.controlNumber(end) !== number) found = this.otherNumber(end, 'SE02', segments.text(0, 2), true);
    else if (this.untaggedLine > 0)
      found = flaw('bad-segment', `segment ${this.untaggedLine - line + 1} has no tag`, true);
    else if (!isNew) found = flaw('number-repeated', 'an earlier set of its group has the same number');
    this.handler.set({ interchange, group, segments, end, line, flaw: found });
  }

  private controlNumber(segment: number): number | string {
    const number = this.segments.number(segment, 2);
    return Number.isNaN(number) ? this.segments.text(segment, 2).slice(0, 20) : number;
  }

  private wrongCount(trailer: number, element: string, found: number, things: string): Flaw {
    const cause = `${element} counts ${excerpt(this.segments.text(trailer, 1))} ${things}, and there ${found === 1 ? 'is' : 'are'} ${found}`;
    return flaw('count-wrong', cause, !(this.segments.number(trailer, 1) < found));
  }

  private otherNumber(trailer: number, element: string, header: string, lacksSome = false): Flaw {
    const cause = `${element} is ${excerpt(this.segments.text(trailer, 2))}, and the header has ${excerpt(header)}`;
    return flaw('numbers-differ', cause, lacksSome);
  }

  /** The flaws of the GE or IEA that is segment 0. */
  private checkTrailer(tag: string, number: string, found: number, things: string): Flaw[] {
    const { segments } = this;
    return [
      ...(segments.number(0, 1) === found ? [] : [this.wrongCount(0, `${tag}01`, found, things)]),
      ...(unpadded(segments.text(0, 2)) === unpadded(number) ? [] : [this.otherNumber(0, `${tag}02`, number)]),
    ];
  }

  private closeGroup(hasTrailer: boolean): void {
    const { group } = this;
    const interchange = this.interchange as Interchange;
    if (!group) return;
    this.group = null;
    interchange.groups++;
    if (hasTrailer) group.announced = this.segments.number(0, 1);
    group.flaws = hasTrailer
      ? this.checkTrailer('GE', group.number, group.sets, 'sets')
      : [flaw('no-trailer', 'there is no GE')];
    if (interchange.flaws.length < MOST_FLAWS)
      interchange.flaws.push(
        ...group.flaws.map((one) => ({ ...one, cause: `in group ${excerpt(group.number)}, ${one.cause}` })),
      );
    this.handler.groupClosed?.(group, interchange);
  }

  private closeInterchange(hasTrailer: boolean): void {
    const interchange = this.interchange as Interchange;
    this.closeGroup(false);
    this.interchange = null;
    const { number, groups, flaws } = interchange;
    if (hasTrailer) flaws.push(...this.checkTrailer('IEA', number, groups, 'groups'));
    else flaws.push(flaw('no-trailer', 'there is no IEA, so it was cut short'));
    this.handler.closed?.(interchange);
  }
}
