import { Parser } from 'saxen';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { Refusal } from '../../records/refusal.ts';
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

function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  return damagedFile(`The workbook is damaged (${error instanceof Error ? error.message.slice(0, 100) : error}).`);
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
        entries.set(entry.fileName.toLowerCase(), entry);
      }
      return new Parts(zip, entries);
    } catch (error) {
      throw asRefusal(error);
    }
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Yields after each piece that it has parsed, so that the caller can keep pace or stop. */
  async *stream(path: string, handler: XmlHandler): AsyncGenerator<void> {
    const entry = this.entries.get(path.toLowerCase());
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
      const xml = (await this.zip.openReadStreamPromise(entry)).setEncoding('utf8');
      for await (const piece of xml as AsyncIterable<string>) {
        for (let at = 0; at < piece.length; at += LIMITS.lineBytes) {
          const slice = piece.slice(at, at + LIMITS.lineBytes);
          // The parser scans an unfinished token again with every piece.
          sinceLastTag += slice.length;
          if (sinceLastTag > LIMITS.chunkBytes) throw damagedFile('The workbook has a cell of over a megabyte.');
          parser.write(slice.replace(/^\uFEFF(?=<\?xml)/, ''));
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
