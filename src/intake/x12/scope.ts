import type { TransactionSet } from '../../x12/envelope.ts';
import { X12_LIMITS } from '../../x12/limits.ts';
import { codeKey } from '../../x12/segments.ts';
import type { SetRules } from './sets.ts';

/** What a search gives when there is no such segment. */
export const NONE = -1;

/** The segments that are told apart by their first element. */
const QUALIFIED = ['N1', 'N9', 'REF', 'DTM', 'G62', 'LQ'] as const;
const [N1, N9, REF, DTM, G62, LQ] = QUALIFIED.map(codeKey);
const [LM, DF, LS, LE, M4] = ['LM', 'DF', 'LS', 'LE', 'M4'].map(codeKey);

/** A segment's tag, with its qualifier where it has one, as one integer to search for. N9 and REF are as one. */
export function nameOf(tag: string, qualifier = ''): number {
  const place = (QUALIFIED as readonly string[]).indexOf(tag === 'REF' ? 'N9' : tag);
  return place < 0 ? codeKey(tag) : ((place + 1) << 24) | codeKey(qualifier);
}

const PREFIX = { N1: nameOf('N1'), N9: nameOf('N9'), DTM: nameOf('DTM'), G62: nameOf('G62'), LQ: nameOf('LQ') };

/**
 * The segments that bear on one record: the heading's, then its loop's, then its own. The same tag occurs at several
 * depths, and the innermost stands.
 */
export class RecordScope {
  set!: TransactionSet;
  rules!: SetRules;
  /** The segment that starts the record. NONE for a loop, or a set, that has none. */
  record = NONE;
  /** Where a message should point: the record, or else its loop, or else the ST. */
  anchor = 0;
  /** Of the last search: a second segment of that name at the same depth. */
  second = NONE;

  private readonly members = new Int32Array(X12_LIMITS.recordSegments);
  private readonly names = new Int32Array(X12_LIMITS.recordSegments);
  private size = 0;
  private loopStart = 0;
  private ownStart = 0;
  private readonly tagsOf = new Map<SetRules, [record: number, outer: number]>();

  get isTooLarge(): boolean {
    return this.size > X12_LIMITS.recordSegments;
  }

  /** In the order of the file. */
  get all(): number[] {
    return [...this.members.subarray(0, this.size)].sort((a, b) => a - b);
  }

  find(name: number): number {
    const { names, members } = this;
    this.second = NONE;
    for (let at = Math.min(this.size, names.length) - 1; at >= 0; at--) {
      if (names[at] !== name) continue;
      const depthStart = at >= this.ownStart ? this.ownStart : at >= this.loopStart ? this.loopStart : 0;
      let first = at;
      for (let earlier = at - 1; earlier >= depthStart; earlier--) {
        if (names[earlier] !== name) continue;
        this.second = members[first] as number;
        first = earlier;
      }
      return members[first] as number;
    }
    return NONE;
  }

  /** Stops at each record of a set, and at a loop or a set that has none. */
  walk(set: TransactionSet, rules: SetRules, visit: () => void): void {
    this.set = set;
    this.rules = rules;
    if (!this.tagsOf.has(rules))
      this.tagsOf.set(rules, [codeKey(rules.record), rules.outer ? codeKey(rules.outer) : NONE]);
    const [record, outer] = this.tagsOf.get(rules) as [number, number];
    let at = this.next(1, record, outer);
    this.size = 0;
    this.add(1, at, true);
    const headingSize = this.size;
    if (at === set.end) this.visitAlone(0, headingSize, visit);
    while (at < set.end) {
      const loop = at;
      const loopEnd = this.next(at + 1, outer, outer);
      if (set.segments.tags[at] === outer) at = this.next(at + 1, record, outer);
      this.size = this.loopStart = headingSize;
      this.add(loop, at, true);
      if (at === loopEnd) this.visitAlone(loop, headingSize, visit);
      // In an 846 the parties come after the quantities, and are those of the whole loop.
      const hasOwnParties = rules.code !== 846;
      if (!hasOwnParties) this.addParties(at, loopEnd);
      const loopSize = this.size;
      while (at < loopEnd) {
        const end = this.next(at + 1, record, outer);
        this.size = this.ownStart = loopSize;
        this.add(at, end, hasOwnParties);
        this.record = this.anchor = at;
        visit();
        at = end;
      }
    }
  }

  /** Stops at the heading alone. */
  heading(visit: () => void): void {
    const [record, outer] = this.tagsOf.get(this.rules) as [number, number];
    this.size = 0;
    this.add(1, this.next(1, record, outer), true);
    this.visitAlone(0, this.size, visit);
  }

  private visitAlone(anchor: number, headingSize: number, visit: () => void): void {
    [this.record, this.anchor, this.loopStart, this.ownStart] = [NONE, anchor, headingSize, this.size];
    visit();
  }

  /** Past the LE, if a segment is an LS. What lies between them belongs to lots, not to the record. */
  private pastLots(from: number): number {
    const { segments, end } = this.set;
    let at = from;
    while (at < end && segments.tags[at] === LS) {
      let close = at + 1;
      while (close < end && segments.tags[close] !== LE && segments.tags[close] !== LS) close++;
      // An LS that is never closed must not hide the records after it.
      if (close === end || segments.tags[close] === LS) break;
      at = close + 1;
    }
    return at;
  }

  /** The next segment with either tag, or the set's end. */
  private next(from: number, one: number, other: number): number {
    const { segments, end } = this.set;
    for (let at = from; at < end; at++) {
      if (segments.tags[at] === LS) at = this.pastLots(at);
      if (at < end && (segments.tags[at] === one || segments.tags[at] === other)) return at;
    }
    return end;
  }

  private addParties(from: number, to: number): void {
    const { tags } = this.set.segments;
    for (let at = from; at < to; at++) {
      if (tags[at] === LS) at = this.pastLots(at);
      if (at < to && tags[at] === N1) this.add(at, at + 1, true);
    }
  }

  private add(from: number, to: number, withParties: boolean): void {
    const { segments } = this.set;
    let areCodesDods = false;
    for (let at = from; at < to; at++) {
      if (segments.tags[at] === LS) at = this.pastLots(at);
      if (at >= to) break;
      const tag = segments.tags[at] as number;
      let name = tag;
      if (tag === LQ) name = areCodesDods ? PREFIX.LQ | segments.key(at, 1) : 0;
      else if (tag === LM) areCodesDods = segments.key(at, 1) === DF;
      else if (tag === N9 || tag === REF) name = PREFIX.N9 | segments.key(at, 1);
      else if (tag === DTM) name = PREFIX.DTM | segments.key(at, 1);
      else if (tag === G62) name = PREFIX.G62 | segments.key(at, 1);
      else if (tag === N1) {
        if (!withParties) continue;
        name = segments.key(at, 3) === M4 ? PREFIX.N1 | segments.key(at, 1) : 0;
      }
      if (this.size < this.members.length) {
        this.members[this.size] = at;
        this.names[this.size] = name;
      }
      this.size++;
    }
  }
}
