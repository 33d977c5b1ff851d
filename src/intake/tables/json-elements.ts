import { BLANK } from '../../records/ascii.ts';
import { refusal } from '../../records/refusal.ts';
import { damagedFile } from '../fault.ts';
import type { Chunks } from '../file/bytes.ts';
import { lineTooLong } from '../file/line-ends.ts';
import { LIMITS } from '../limits.ts';

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Follows strings and brackets, and no more: JSON.parse judges each element once its end is found. */
export class Nesting {
  depth = 0;
  inString = false;
  private escaped = false;

  step(code: number): void {
    if (this.escaped) this.escaped = false;
    else if (code === QUOTE) this.inString = !this.inString;
    else if (this.inString) this.escaped = code === BACKSLASH;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) this.depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && ++this.depth > LIMITS.jsonDepth) {
      const message = `The JSON is nested over ${LIMITS.jsonDepth} deep. Send one flat object for each row.`;
      throw refusal('json-too-deep', message);
    }
  }
}

/** Finds the elements of an array, or objects that follow one another with no array around them. */
class ElementScanner {
  private nesting = new Nesting();
  private place: 'before' | 'in-array' | 'after' | 'bare' = 'before';
  private readonly element = Buffer.allocUnsafe(LIMITS.lineBytes);
  private size = 0;

  *scan(chunk: Buffer): Generator<Buffer> {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] as number;
      const atTop = this.nesting.depth === 0 && !this.nesting.inString;
      if (this.size === 0 && byte <= BLANK) continue;
      if (this.place === 'after') throw damagedFile('Text follows the end of the JSON array.');
      if (this.place === 'before') {
        this.place = byte === OPEN_ARRAY ? 'in-array' : 'bare';
        if (byte === OPEN_ARRAY) continue;
      }
      if (atTop && (byte === COMMA || byte === CLOSE_ARRAY)) {
        if (byte === CLOSE_ARRAY) this.place = 'after';
        if (this.size > 0) yield this.take();
        continue;
      }
      if (this.size === this.element.length) throw lineTooLong();
      this.element[this.size++] = byte;
      this.nesting.step(byte);
      if (byte === CLOSE_OBJECT && this.nesting.depth <= 0 && !this.nesting.inString) yield this.take();
    }
  }

  *end(): Generator<Buffer> {
    if (this.place === 'in-array')
      throw damagedFile('The JSON array is cut short, or has a quote or bracket unclosed.');
    if (this.size > 0) yield this.take();
  }

  private take(): Buffer {
    const element = Buffer.from(this.element.subarray(0, this.size));
    this.size = 0;
    this.nesting = new Nesting();
    return element;
  }
}

/** The elements that end in each chunk. */
export async function* jsonElements(chunks: Chunks): AsyncGenerator<Iterable<Buffer>> {
  const scanner = new ElementScanner();
  for await (const chunk of chunks) yield scanner.scan(chunk);
  yield scanner.end();
}

/** The first element of a file that starts with this text, if it ends there. */
export function firstElement(head: string): string | null {
  for (const element of new ElementScanner().scan(Buffer.from(head))) return element.toString();
  return null;
}
