import type { BatchReader } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import type { Chunks } from '../file/bytes.ts';
import { decodeText } from '../file/encoding.ts';
import { wholeLines } from '../file/line-ends.ts';
import { type Cell, type Header, readHeader } from './header.ts';
import { jsonElements, Nesting } from './json-elements.ts';
import { type Damage, UNPLACED } from './row.ts';
import { TableReader } from './table.ts';

const HEADER_CACHE_SIZE = 256;

/** Null for ordinary text, such as a title in square brackets. */
export function jsonForm(head: string): 'json' | 'json-lines' | null {
  if (/^\s*\[\s*([[{"\]]|$|[\d.]+\s*[,\]])/.test(head)) return 'json';
  if (!/^\s*\{/.test(head)) return null;
  // An object spread over lines has a first line that is not closed, and no object that starts on the second.
  const [first = '', second = '{'] = head.trim().split(/[\r\n]+/, 2);
  return first.trimEnd().endsWith('}') || second.trimStart().startsWith('{') ? 'json-lines' : 'json';
}

export function parseObject(text: string): Record<string, unknown> | null {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null && !Array.isArray(value) ? { ...value } : null;
  } catch {
    return null;
  }
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'string' || (typeof value === 'number' && Number.isFinite(value))) return value;
  return value === null ? '' : JSON.stringify(value);
}

/** Each object brings its own header. */
class JsonRows {
  readonly table: TableReader;
  private readonly headers = new Map<string, Header>();

  constructor(private readonly batch: BatchReader) {
    this.table = new TableReader(batch);
  }

  add(text: string, line: number): void {
    const object = parseObject(text);
    if (!object) {
      const fault = new Fault('bad-json', 'This is not a JSON object. Write it as {"field": "value", …}.');
      this.table.add(line, [], readHeader([], this.batch.options.kind), { fault, text });
      return;
    }
    const header = this.headerOf(Object.keys(object), line);
    this.table.add(line, Object.values(object).map(cellOf), header, damageOf(object, header, text));
  }

  private headerOf(keys: string[], line: number): Header {
    const signature = JSON.stringify(keys);
    let header = this.headers.get(signature);
    if (!header) {
      if (this.headers.size >= HEADER_CACHE_SIZE) this.headers.clear();
      header = readHeader(keys, this.batch.options.kind, this.batch.options.mapping);
      this.table.noteHeader(header, line);
      this.headers.set(signature, header);
    }
    return header;
  }
}

function damageOf(object: Record<string, unknown>, header: Header, text: string): Damage | null {
  if (header.clash) return { fault: new Fault('duplicate-column', `${header.clash} Remove one of them.`), text };
  const unplaced = UNPLACED in object ? String(cellOf(object[UNPLACED])) : '';
  if (unplaced === '') return null;
  const message = `The row could not be split with certainty. Check each field against "${UNPLACED}", then remove that.`;
  return { fault: new Fault('unplaced-text', message), text: unplaced };
}

export async function readJson(chunks: Chunks, batch: BatchReader): Promise<void> {
  const rows = new JsonRows(batch);
  let number = 0;
  for await (const elements of jsonElements(chunks)) {
    for (const element of elements) rows.add(await decodeText(element, batch), ++number);
    await batch.sink.drain();
  }
  rows.table.finish();
}

export async function readJsonLines(chunks: Chunks, batch: BatchReader): Promise<void> {
  const rows = new JsonRows(batch);
  let number = 0;
  for await (const lines of wholeLines(chunks)) {
    for (const line of (await decodeText(lines, batch)).split(/\r\n?|\n/).slice(0, -1)) {
      number++;
      const text = line.trim();
      const nesting = new Nesting();
      for (let at = 0; at < text.length; at++) nesting.step(text.charCodeAt(at));
      if (text === '' || text === '\x1a') batch.skip();
      else rows.add(text, number);
    }
    await batch.sink.drain();
  }
  rows.table.finish();
}
