import { BLANK } from '../records/ascii.ts';
import { refusal } from '../records/refusal.ts';
import { ISA_ROOM, type Isa, readIsa } from './isa.ts';
import { X12_LIMITS } from './limits.ts';
import { COMPONENT, codeKey, Segments } from './segments.ts';

export interface SegmentHandler {
  isa(elements: string[]): void;
  /** The segment is the last of `segments`, which keeps it until the handler clears it. */
  segment(tag: number): void;
}

/** What a byte is to the interchange being read. `LEAD` may be the first of a delimiter of several bytes. */
const [DATA, SEPARATOR, SUB_SEPARATOR, TERMINATOR, DROPPED, LEAD] = [0, 1, 2, 3, 4, 5];

const IEA = codeKey('IEA');
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

/** Splits X12 into segments, however it is cut into chunks. Each interchange has its own delimiters. */
export class Tokenizer {
  readonly segments = new Segments();
  /** How many segments have been read. */
  line = 0;

  private readonly roles = new Uint8Array(256);
  private long: [delimiter: Buffer, role: number][] = [];
  private inInterchange = false;
  private inSegment = false;
  /** The end of the last chunk, which cannot be read without more. */
  private rest = Buffer.alloc(0);

  constructor(private readonly handler: SegmentHandler) {}

  push(chunk: Buffer): void {
    this.read(this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk, false);
  }

  end(): void {
    this.read(this.rest, true);
    // Some senders leave out the last terminator. The trailer's own number shows whether it is whole.
    const { segments } = this;
    const hasTag = segments.elements > (segments.firsts[segments.count] as number);
    if (this.inSegment && hasTag && this.tagOf(segments.count) === IEA) this.endSegment();
  }

  private read(input: Buffer, isLast: boolean): void {
    this.segments.reserve(input.length);
    let at = 0;
    while (at < input.length) {
      const next = this.inInterchange ? this.readSegment(input, at, isLast) : this.readHeader(input, at, isLast);
      if (next === at) break;
      at = next;
    }
    this.rest = Buffer.from(input.subarray(at));
    this.checkSize();
  }

  private readHeader(input: Buffer, from: number, isLast: boolean): number {
    let at = from;
    while (at < input.length && ((input[at] as number) <= BLANK || BYTE_ORDER_MARK.includes(input[at] as number))) at++;
    if (at === input.length || (input.length - at < ISA_ROOM && !isLast)) return at;
    const isa = readIsa(input.subarray(at, at + ISA_ROOM));
    if (!isa) {
      const what =
        this.line === 0 ? 'The file starts with' : `Segment ${this.line} ends an interchange, and after it comes`;
      throw refusal('damaged-file', `${what} text that is not a whole ISA segment. Make the file again and resend it.`);
    }
    this.setDelimiters(isa);
    this.inInterchange = true;
    this.line++;
    this.handler.isa(isa.elements);
    return at + isa.end;
  }

  private setDelimiters({ separator, component, terminator }: Isa): void {
    const { roles } = this;
    roles.fill(DATA);
    roles[0x0a] = roles[0x0d] = terminator ? DROPPED : TERMINATOR;
    const all: [Buffer, number][] = [
      [separator, SEPARATOR],
      [component, SUB_SEPARATOR],
    ];
    if (terminator) all.push([terminator, TERMINATOR]);
    for (const [delimiter, role] of all) roles[delimiter[0] as number] = role;
    const leads = all.filter(([delimiter]) => delimiter.length > 1).map(([delimiter]) => delimiter[0]);
    this.long = all.filter(([delimiter]) => leads.includes(delimiter[0])).sort(([a], [b]) => b.length - a.length);
    for (const lead of leads) roles[lead as number] = LEAD;
  }

  /** Reads to the end of a segment, or of the input. Returns how far it came. */
  private readSegment(input: Buffer, from: number, isLast: boolean): number {
    const { roles, segments } = this;
    const { length } = input;
    let at = from;
    if (!this.inSegment) {
      // Line breaks, indentation and empty segments.
      while (at < length && ((input[at] as number) <= BLANK || roles[input[at] as number] === TERMINATOR)) at++;
      if (at === length) return at;
      this.inSegment = true;
    }
    const { bytes, bounds } = segments;
    let { used, elements } = segments;
    let role = DATA;
    while (at < length) {
      const byte = input[at++] as number;
      role = roles[byte] as number;
      if (role === LEAD) {
        if (length - --at < 4 && !isLast) break;
        const found = this.longDelimiterAt(input, at);
        at += found ? found[0].length : 1;
        role = found ? found[1] : DATA;
      }
      if (role === DATA) bytes[used++] = byte;
      else if (role === SEPARATOR) bounds[++elements] = used;
      else if (role === TERMINATOR) break;
      else if (role === SUB_SEPARATOR) bytes[used++] = COMPONENT;
    }
    segments.used = used;
    segments.elements = elements;
    if (role === TERMINATOR) this.endSegment();
    return at;
  }

  private longDelimiterAt(input: Buffer, at: number): [Buffer, number] | undefined {
    return this.long.find(([delimiter]) => delimiter.every((byte, offset) => input[at + offset] === byte));
  }

  /** 0 unless it is two or three capitals and digits. */
  private tagOf(segment: number): number {
    const { bytes, bounds, firsts } = this.segments;
    const start = bounds[firsts[segment] as number] as number;
    const end = bounds[(firsts[segment] as number) + 1] as number;
    if (end - start < 2 || end - start > 3) return 0;
    let tag = 0;
    for (let at = start; at < end; at++) {
      const byte = bytes[at] as number;
      if ((byte < 0x41 || byte > 0x5a) && (byte < 0x30 || byte > 0x39)) return 0;
      tag = (tag << 8) | byte;
    }
    return tag;
  }

  private endSegment(): void {
    const { segments } = this;
    const first = segments.firsts[segments.count] as number;
    this.inSegment = false;
    if (segments.elements === first && segments.used === segments.bounds[first]) return;
    this.checkSize();
    segments.bounds[++segments.elements] = segments.used;
    const tag = this.tagOf(segments.count);
    segments.tags[segments.count] = tag;
    segments.firsts[++segments.count] = segments.elements;
    this.line++;
    if (tag === IEA) this.inInterchange = false;
    this.handler.segment(tag);
  }

  private checkSize(): void {
    const { used, elements, bounds, firsts, count } = this.segments;
    const first = firsts[count] as number;
    if (used - (bounds[first] as number) + elements - first > X12_LIMITS.segmentBytes)
      throw refusal(
        'line-too-long',
        `Segment ${this.line + 1} is over 64 KiB. Check that the ISA names the terminator that the file uses.`,
      );
    if (used + elements > X12_LIMITS.setBytes)
      throw refusal('batch-too-large', 'A transaction set is over 64 MiB. Send its records as several sets.');
  }
}
