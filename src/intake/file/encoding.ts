import { isAscii, isUtf8 } from 'node:buffer';
import type { BatchReader } from '../batch-reader.ts';
import type { Chunks } from './bytes.ts';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'ebcdic-037';

const MARKS: [Encoding, Buffer][] = [
  ['utf-8', Buffer.from('efbbbf', 'hex')],
  ['utf-32le', Buffer.from('fffe0000', 'hex')],
  ['utf-32be', Buffer.from('0000feff', 'hex')],
  ['utf-16le', Buffer.from('fffe', 'hex')],
  ['utf-16be', Buffer.from('feff', 'hex')],
];

/** Code page 037 to Latin-1, which iconv-lite lacks. NEL (15) gives a line feed, and a PC's Ctrl-Z (1A) stays one. */
const CP037 = Buffer.from(
  '000102039c09867f978d8e0b0c0d0e0f101112139d0a088718191a8f1c1d1e1f' +
    '80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a' +
    '20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac' +
    '2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22' +
    'd8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4' +
    'b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7' +
    '7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff' +
    '5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f',
  'hex',
);

function fromEbcdic(bytes: Buffer): string {
  const latin1 = Buffer.allocUnsafe(bytes.length);
  for (let at = 0; at < bytes.length; at++) latin1[at] = CP037[bytes[at] as number] as number;
  return latin1.toString('latin1');
}

/** 'utf-8' stands for any encoding that keeps ASCII as it is: see `decodeText`. */
export function detectEncoding(head: Buffer): { encoding: Encoding; markLength: number } {
  const marked = MARKS.find(([, mark]) => head.subarray(0, mark.length).equals(mark));
  if (marked) return { encoding: marked[0], markLength: marked[1].length };
  const sample = head.subarray(0, 1024);
  const zeros = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) > sample.length / 3 && Math.min(even, odd) < sample.length / 20) {
    return { encoding: odd > even ? 'utf-16le' : 'utf-16be', markLength: 0 };
  }
  const readable = (text: string): number => text.replace(/[^A-Za-z0-9 ]/g, '').length;
  const isEbcdic = readable(fromEbcdic(sample)) > Math.max(sample.length / 2, readable(sample.toString('latin1')));
  return { encoding: isEbcdic ? 'ebcdic-037' : 'utf-8', markLength: 0 };
}

async function decoderFor(encoding: Encoding): Promise<{ write(bytes: Buffer): string; end(): string | undefined }> {
  if (encoding === 'ebcdic-037') return { write: fromEbcdic, end: () => '' };
  if (encoding.startsWith('utf-32')) return (await import('iconv-lite')).default.getDecoder(encoding);
  const decoder = new TextDecoder(encoding);
  return { write: (bytes) => decoder.decode(bytes, { stream: true }), end: () => decoder.decode() };
}

/** Drops the byte-order mark, and turns an encoding that does not keep ASCII into UTF-8. */
export async function* asciiCompatible(chunks: Chunks, encoding: Encoding, markLength: number): AsyncGenerator<Buffer> {
  const decoder = encoding === 'utf-8' ? null : await decoderFor(encoding);
  let skip = markLength;
  let lastByte: number | undefined;
  for await (const chunk of chunks) {
    const bytes = chunk.subarray(skip);
    skip = 0;
    lastByte = bytes.at(-1);
    yield decoder ? Buffer.from(decoder.write(bytes)) : bytes;
  }
  // DOS tools close even a UTF-16 file with one byte of Ctrl-Z, which is no broken character.
  if (decoder && lastByte !== 0x1a) yield Buffer.from(decoder.end() ?? '');
}

/**
 * Whether a table is UTF-8 or Windows-1252 may not show until its last line, so each line is taken on its own: it is
 * UTF-8 if it can be. Text in Windows-1252 almost never can.
 */
export async function decodeText(bytes: Buffer, batch: BatchReader): Promise<string> {
  if (isAscii(bytes)) return bytes.toString('latin1');
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const { default: iconv } = await import('iconv-lite');
  batch.encoding = 'windows-1252';
  return bytes.toString('latin1').replace(/[^\r\n]+/g, (text) => {
    const line = Buffer.from(text, 'latin1');
    return isUtf8(line) ? line.toString('utf8') : iconv.decode(line, 'windows-1252');
  });
}
