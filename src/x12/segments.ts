import { isUtf8 } from 'node:buffer';
import { BLANK } from '../records/ascii.ts';

/** Stands for the component separator, whichever an interchange uses. */
export const COMPONENT = 0x1f;

/** The key of an element that is empty or absent, and of one too long to be a code. */
export const EMPTY = 0;
export const TOO_LONG = -1;

export const upperByte = (byte: number): number => (byte >= 0x61 && byte <= 0x7a ? byte - 0x20 : byte);

/** A code of up to three characters as one integer, so that millions are compared with no string made. */
export const codeKey = (code: string): number => [...code].reduce((key, c) => (key << 8) | c.charCodeAt(0), 0);

function grown(old: Int32Array<ArrayBuffer>, length: number): Int32Array<ArrayBuffer> {
  if (old.length >= length) return old;
  const larger = new Int32Array(Math.max(length, 2 * old.length));
  larger.set(old);
  return larger;
}

/** The segments of one transaction set, without their delimiters. Element 0 of each is its tag. */
export class Segments {
  bytes = Buffer.alloc(0);
  /** Element `k` lies from `bounds[k]` to `bounds[k + 1]`. */
  bounds = new Int32Array(1);
  /** Segment `s` has the elements from `firsts[s]` to `firsts[s + 1]`. */
  firsts = new Int32Array(1);
  tags = new Int32Array(1);
  count = 0;
  /** These two include the segment that is still being read. */
  elements = 0;
  used = 0;

  private words = new Int32Array(0);

  /** Makes room for whatever so many more bytes of a file may hold. */
  reserve(length: number): void {
    if (this.bytes.length < this.used + length) {
      this.words = new Int32Array(Math.ceil(Math.max(this.used + length, 2 * this.bytes.length) / 4));
      const larger = Buffer.from(this.words.buffer);
      this.bytes.copy(larger, 0, 0, this.used);
      this.bytes = larger;
    }
    this.bounds = grown(this.bounds, this.elements + length + 2);
    this.firsts = grown(this.firsts, this.count + (length >> 1) + 3);
    this.tags = grown(this.tags, this.firsts.length);
  }

  clear(): void {
    this.count = this.elements = this.used = 0;
  }

  keepOnlyLast(): void {
    const first = this.firsts[this.count - 1] as number;
    const start = this.bounds[first] as number;
    this.bytes.copyWithin(0, start, this.used);
    this.elements -= first;
    for (let k = 0; k <= this.elements; k++) this.bounds[k] = (this.bounds[first + k] as number) - start;
    this.tags[0] = this.tags[this.count - 1] as number;
    this.firsts[1] = this.elements;
    this.used -= start;
    this.count = 1;
  }

  /** How many elements follow the tag. */
  width(segment: number): number {
    return (this.firsts[segment + 1] as number) - (this.firsts[segment] as number) - 1;
  }

  /** Where an element starts and ends in `bytes`, less the blanks that pad it. Both are 0 if it is absent. */
  start(segment: number, element: number): number {
    return element > this.width(segment) ? 0 : (this.bounds[(this.firsts[segment] as number) + element] as number);
  }

  end(segment: number, element: number): number {
    if (element > this.width(segment)) return 0;
    const k = (this.firsts[segment] as number) + element;
    let end = this.bounds[k + 1] as number;
    while (end > (this.bounds[k] as number) && this.bytes[end - 1] === BLANK) end--;
    return end;
  }

  key(segment: number, element: number): number {
    const end = this.end(segment, element);
    let at = this.start(segment, element);
    if (end - at > 3) return TOO_LONG;
    let key = EMPTY;
    for (; at < end; at++) key = (key << 8) | upperByte(this.bytes[at] as number);
    return key;
  }

  /** NaN unless the element is up to 15 digits. */
  number(segment: number, element: number): number {
    const end = this.end(segment, element);
    let at = this.start(segment, element);
    if (at === end || end - at > 15) return Number.NaN;
    let value = 0;
    for (; at < end; at++) {
      const digit = (this.bytes[at] as number) - 0x30;
      if (digit < 0 || digit > 9) return Number.NaN;
      value = value * 10 + digit;
    }
    return value;
  }

  components(segment: number, element: number): string[] {
    const bytes = this.bytes.subarray(this.start(segment, element), this.end(segment, element));
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').split(String.fromCharCode(COMPONENT));
  }

  text(segment: number, element: number): string {
    return this.components(segment, element).join('>');
  }

  /** Mixes all that is held into a digest. It tells a repeat from an accident, and is no defence against forgery. */
  mixInto(digest: number): number {
    let mixed = digest ^ this.elements;
    for (let at = 0; at < this.used >> 2; at++) {
      mixed = Math.imul(mixed ^ (this.words[at] as number), 0x9e3779b1);
      mixed ^= mixed >>> 15;
    }
    for (let at = this.used & ~3; at < this.used; at++)
      mixed = Math.imul(mixed ^ (this.bytes[at] as number), 0x01000193);
    return mixed;
  }
}
