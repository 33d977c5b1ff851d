import { Parser } from 'saxen';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { Refusal } from '../../records/refusal.ts';
import { startOf } from '../../records/text.ts';
import { damagedFile } from '../fault.ts';
import { workbookTooLarge } from '../file/open.ts';
import { LIMITS } from '../limits.ts';

/** Names come without their namespace prefix. */
export interface XmlHandler {
  open(name: string, attribute: (name: string) => string | undefined): void;
  text?(text: string): void;
  close?(name: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** A link may spell a part's name in another case, or with escapes. */
const partName = (path: string): string =>
  path.toLowerCase().replace(/%([0-7][0-9a-f])/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** XML starts with a byte-order mark or with "<", so its first two bytes tell. */
function encodingOf([first, second]: Buffer): string {
  if (first === 0xfe || first === 0) return 'utf-16be';
  return first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
}

function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return damagedFile(`The workbook is damaged (${error instanceof Error ? startOf(error.message, 100) : error}).`);
}

/** The XML parts of a workbook's zip file. */
export class Parts {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  /** The sizes that the zip file states can be trusted: yauzl stops a part as soon as it inflates past its own. */
  static async open(bytes: Buffer): Promise<Parts> {
    try {
      const zip = await fromBufferPromise(bytes, { validateEntrySizes: true, autoClose: false });
      if (zip.entryCount > 0xffff) throw workbookTooLarge();
      const entries = new Map<string, Entry>();
      let size = 0;
      for await (const entry of zip.eachEntry()) {
        size += entry.uncompressedSize;
        if (size > LIMITS.workbookBytes) throw workbookTooLarge();
        entries.set(partName(entry.fileName), entry);
      }
      return new Parts(zip, entries);
    } catch (error) {
      throw asRefusal(error);
    }
  }

  has(path: string): boolean {
    return this.entries.has(partName(path));
  }

  /** Yields after each piece that it has parsed, so that the caller can keep pace or stop. */
  async *stream(path: string, handler: XmlHandler): AsyncGenerator<void> {
    const entry = this.entries.get(partName(path));
    if (!entry) throw damagedFile('The workbook lacks one of its parts.');
    const parser = new Parser();
    let sinceLastTag = 0;
    parser.on('openTag', (name, attributes, decode) => {
      sinceLastTag = 0;
      handler.open(localName(name), (wanted) => {
        const all = attributes() || {};
        const value = all[wanted] ?? (wanted === 'id' ? all[Object.keys(all).find(isId) ?? ''] : undefined);
        return value && decode(value);
      });
    });
    parser.on('text', (text, decode) => handler.text?.(decode(text)));
    parser.on('cdata', (text) => handler.text?.(text));
    parser.on('closeTag', (name) => handler.close?.(localName(name)));
    parser.on('error', (error) => {
      throw error;
    });
    try {
      let decoder: InstanceType<typeof TextDecoder> | undefined;
      for await (const bytes of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        decoder ??= new TextDecoder(encodingOf(bytes));
        const piece = decoder.decode(bytes, { stream: true });
        for (let at = 0; at < piece.length; at += LIMITS.lineBytes) {
          const slice = piece.slice(at, at + LIMITS.lineBytes);
          // The parser scans an unfinished token again with every piece.
          sinceLastTag += slice.length;
          if (sinceLastTag > LIMITS.chunkBytes) throw damagedFile('The workbook has a cell of over a megabyte.');
          parser.write(slice);
          yield;
        }
      }
      parser.end();
    } catch (error) {
      throw asRefusal(error);
    }
  }

  async read(path: string, handler: XmlHandler): Promise<void> {
    const pieces = this.stream(path, handler);
    while (!(await pieces.next()).done);
  }
}

/** A sheet's link to its part is `r:id`, under whatever prefix the writer chose. */
function isId(attribute: string): boolean {
  return localName(attribute) === 'id';
}
