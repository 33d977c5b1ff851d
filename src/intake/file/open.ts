import { refusal } from '../../records/refusal.ts';
import { LIMITS } from '../limits.ts';
import { bounded, type Chunks, gunzipped, isGzip, peek } from './bytes.ts';
import { asciiCompatible, detectEncoding } from './encoding.ts';

export interface TextFile {
  type: 'text';
  encoding: string;
  /** The start of the text, for telling what it is. */
  head: string;
  /** Whether the text may go on after `head`. */
  hasMore: boolean;
  /** The whole file from its start, recoded where needed so that ASCII characters are ASCII bytes. */
  chunks: Chunks;
}

export type OpenFile = TextFile | { type: 'zip'; encoding: 'utf-8'; bytes: Buffer };

export function workbookTooLarge(): Error {
  return refusal('workbook-too-large', 'The workbook is over 100 MiB, packed or unpacked. Save the sheet as CSV.');
}

/** A zip file is read from its end, so it is the one form that is held whole. */
async function collect(chunks: Chunks): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > LIMITS.workbookBytes) throw workbookTooLarge();
    parts.push(Buffer.from(chunk));
  }
  return Buffer.concat(parts);
}

/** Undoes compression and encoding. */
export async function openFile(source: Chunks): Promise<OpenFile> {
  let { head, chunks } = await peek(source);
  if (isGzip(head)) ({ head, chunks } = await peek(bounded(gunzipped(chunks))));
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04')
    return { type: 'zip', encoding: 'utf-8', bytes: await collect(chunks) };
  const { encoding, markLength } = detectEncoding(head);
  const text = await peek(asciiCompatible(chunks, encoding, markLength));
  const hasMore = text.head.length === LIMITS.headBytes;
  return { type: 'text', encoding, head: text.head.toString('utf8'), hasMore, chunks: text.chunks };
}

/** Opens a file, and lets go of the source however `use` ends. */
export async function withFile<Result>(
  source: AsyncIterable<Uint8Array>,
  use: (file: OpenFile) => Promise<Result>,
): Promise<Result> {
  const raw = bounded(source);
  try {
    return await use(await openFile(raw));
  } finally {
    await raw.return(undefined);
  }
}
