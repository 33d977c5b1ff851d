import { isUtf8 } from 'node:buffer';

/** An ISA is 106 characters. The rest allows for line breaks within it, and delimiters of several bytes. */
export const ISA_ROOM = 512;

const ISA_ELEMENTS = 16;

export interface Isa {
  /** ISA01 is at index 1. They keep their padding. */
  elements: string[];
  separator: Buffer;
  component: Buffer;
  /** Null where a line break ends each segment. Otherwise line breaks mean nothing. */
  terminator: Buffer | null;
  /** Where the next segment starts. */
  end: number;
}

const isLineBreak = (byte: number | undefined): boolean => byte === 0x0a || byte === 0x0d;

const isData = (character: string): boolean => /^[A-Za-z0-9 ]?$/.test(character);

/** One byte, or all those of a UTF-8 character, as Latin-1 text. '' past the end. */
function characterAt(bytes: Buffer, at: number): string {
  const lead = bytes[at];
  if (lead === undefined) return '';
  const whole = lead < 0xc2 ? null : bytes.subarray(at, at + (lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2));
  return whole && isUtf8(whole) ? whole.toString('latin1') : String.fromCharCode(lead);
}

/** Null unless `bytes` start with a whole ISA. Its separators are counted, since senders trim the padding. */
export function readIsa(bytes: Buffer): Isa | null {
  let at = 0;
  const next = (): string => {
    while (isLineBreak(bytes[at])) at++;
    const character = characterAt(bytes, at);
    at += character.length;
    return character;
  };
  if (next() + next() + next() !== 'ISA') return null;
  const separator = next();
  const elements = ['ISA'];
  for (let text = ''; elements.length < ISA_ELEMENTS; ) {
    const character = next();
    if (character === '') return null;
    if (character === separator) {
      elements.push(text);
      text = '';
    } else text += character;
  }
  const component = next();
  const lineEnd = isLineBreak(bytes[at]) ? at : null;
  const last = next();
  // After a line break, a mark is the terminator of an ISA that was wrapped. A letter or an indent starts the next segment.
  const endsWithLine = lineEnd !== null && (isData(last) || last === '\t');
  const marks = endsWithLine ? [separator, component] : [separator, component, last];
  if (marks.some(isData) || new Set(marks).size < marks.length) return null;
  const bytesOf = (mark: string): Buffer => Buffer.from(mark, 'latin1');
  const terminator = endsWithLine ? null : bytesOf(last);
  return {
    elements,
    separator: bytesOf(separator),
    component: bytesOf(component),
    terminator,
    end: endsWithLine ? lineEnd : at,
  };
}
