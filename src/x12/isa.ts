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

export const isLineBreak = (byte: number | undefined): boolean => byte === 0x0a || byte === 0x0d;

const isData = (character: Buffer): boolean => /^[A-Za-z0-9 ]?$/.test(character.toString('latin1'));

/** One byte, or all those of a UTF-8 character. */
function characterAt(bytes: Buffer, at: number): Buffer {
  const lead = bytes[at] ?? 0;
  const whole = bytes.subarray(at, at + (lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc2 ? 2 : 1));
  return lead < 0x80 || isUtf8(whole) ? whole : bytes.subarray(at, at + 1);
}

/** Null unless `bytes` start with a whole ISA. Its separators are counted, since senders trim the padding. */
export function readIsa(bytes: Buffer): Isa | null {
  let at = 0;
  const next = (): Buffer => {
    while (isLineBreak(bytes[at])) at++;
    const character = characterAt(bytes, at);
    at += character.length;
    return character;
  };
  if (`${next()}${next()}${next()}` !== 'ISA') return null;
  const separator = Buffer.from(next());
  const elements = ['ISA'];
  for (let text = ''; elements.length < ISA_ELEMENTS; ) {
    const character = next();
    if (character.length === 0) return null;
    if (character.equals(separator)) {
      elements.push(text);
      text = '';
    } else text += character.toString('latin1');
  }
  const component = Buffer.from(next());
  const lineEnd = isLineBreak(bytes[at]) ? at : null;
  const last = Buffer.from(next());
  // After a line break, a mark is the terminator of an ISA that was wrapped. A letter or an indent starts the next segment.
  const endsWithLine = lineEnd !== null && (isData(last) || last[0] === 0x09);
  const delimiters = endsWithLine ? [separator, component] : [separator, component, last];
  if (delimiters.some(isData) || new Set(delimiters.map((one) => one.toString('hex'))).size < delimiters.length)
    return null;
  return { elements, separator, component, terminator: endsWithLine ? null : last, end: endsWithLine ? lineEnd : at };
}
