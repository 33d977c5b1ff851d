import { posix } from 'node:path';
import { damagedFile } from '../fault.ts';
import { lineTooLong } from '../file/line-ends.ts';
import { LIMITS } from '../limits.ts';
import type { Cell } from './header.ts';
import { Parts, type XmlHandler } from './workbook-parts.ts';

// read-excel-file is not used here. It holds a sheet whole, pads it out to its farthest cell, and reads an error such
// as #N/A as a blank. Cell styles are not needed: a date is its serial number, which no time zone can move.

const BOOK = 'xl/workbook.xml';
const LINKS = 'xl/_rels/workbook.xml.rels';
const LAST_COLUMN = 16_384;
const MOST_SHEETS = 256;

export interface Sheet {
  name: string;
  path: string;
}

export interface SheetRow {
  line: number;
  /** Sparse: an empty cell is a hole. */
  cells: Cell[];
}

/** Gathers the text of a string, which may come in runs, and leaves out its phonetic guide. */
class Text {
  private value = '';
  private isInside = false;
  private isPhonetic = false;

  mark(name: string, isOpen: boolean): void {
    if (name === 'rPh') this.isPhonetic = isOpen;
    else if (name === 't' || name === 'v') this.isInside = isOpen && !this.isPhonetic;
  }

  add(text: string): void {
    if (this.isInside) this.value += text;
    if (this.value.length > LIMITS.lineBytes) throw lineTooLong();
  }

  take(): string {
    const { value } = this;
    this.value = '';
    return value.replace(/_x([0-9A-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

function columnOf(address: string): number {
  let column = 0;
  for (const letter of /^[A-Z]*/.exec(address)?.[0] ?? '') column = column * 26 + letter.charCodeAt(0) - 0x40;
  return column - 1;
}

export class Workbook {
  /** The sheets that are not hidden. */
  readonly sheets: Sheet[] = [];
  countsFrom1904 = false;
  private readonly strings: string[] = [];

  private constructor(private readonly parts: Parts) {}

  /** Null for a zip file that is no workbook. */
  static async open(bytes: Buffer): Promise<Workbook | null> {
    const parts = await Parts.open(bytes);
    if (!parts.has(BOOK)) return null;
    const book = new Workbook(parts);
    const paths = new Map<string | undefined, string>();
    let stringsPath = '';
    await parts.read(LINKS, {
      open(_, attribute) {
        const target = attribute('Target') ?? '';
        const path = target.startsWith('/') ? target.slice(1) : posix.join('xl', target);
        if (attribute('Type')?.endsWith('/worksheet')) paths.set(attribute('Id'), path);
        else if (attribute('Type')?.endsWith('/sharedStrings')) stringsPath = path;
      },
    });
    await parts.read(BOOK, {
      open(name, attribute) {
        if (name === 'workbookPr') book.countsFrom1904 ||= /^(1|true)$/.test(attribute('date1904') ?? '');
        const path = name === 'sheet' && !/hidden/i.test(attribute('state') ?? '') && paths.get(attribute('id'));
        if (!path || book.sheets.some((sheet) => sheet.path === path)) return;
        if (book.sheets.push({ name: attribute('name') ?? '', path }) > MOST_SHEETS) {
          throw damagedFile(`The workbook has over ${MOST_SHEETS} sheets.`);
        }
      },
    });
    if (parts.has(stringsPath)) await book.readStrings(stringsPath);
    return book;
  }

  private async readStrings(path: string): Promise<void> {
    const text = new Text();
    await this.parts.read(path, {
      open: (name) => text.mark(name, true),
      text: (piece) => text.add(piece),
      close: (name) => (name === 'si' ? this.strings.push(text.take()) : text.mark(name, false)),
    });
  }

  private cellOf(type: string, text: string): Cell {
    if (text === '') return text;
    if (type === 'b') return text === '1' ? 'TRUE' : 'FALSE';
    if (type === 'n') return Number.isFinite(Number(text)) && text.trim() !== '' ? Number(text) : text;
    if (type !== 's') return text;
    const shared = this.strings[Number(text)];
    if (shared === undefined) throw damagedFile('A cell of the workbook points to text that is not there.');
    return shared;
  }

  /** The rows that hold anything, a few at a time. */
  async *rows(sheet: Sheet): AsyncGenerator<SheetRow[]> {
    const ready: SheetRow[] = [];
    const text = new Text();
    let row: SheetRow = { line: 0, cells: [] };
    let column = -1;
    let type = 'n';
    let hasFormula = false;
    let hasValue = false;
    const handler: XmlHandler = {
      open(name, attribute) {
        if (name === 'row') {
          const line = Number(attribute('r'));
          row = { line: Number.isInteger(line) && line > row.line && line < 2 ** 31 ? line : row.line + 1, cells: [] };
          column = -1;
        } else if (name === 'c') {
          column = Math.max(column + 1, columnOf(attribute('r') ?? ''));
          if (column >= LAST_COLUMN) throw damagedFile('The workbook has a cell beyond the last column.');
          type = attribute('t') ?? 'n';
          hasFormula = hasValue = false;
        } else if (name === 'f') hasFormula = true;
        else text.mark(name, true);
        hasValue ||= name === 'v' && type === 'str';
      },
      text: (piece) => text.add(piece),
      close: (name) => {
        if (name === 'c') {
          const cell = this.cellOf(type, text.take());
          if (cell !== '') row.cells[column] = cell;
          // A formula that was never calculated has no value, which is not the same as a blank.
          else if (hasFormula && !hasValue) row.cells[column] = '#FORMULA';
        } else if (name === 'row' && row.cells.length > 0) ready.push(row);
        else text.mark(name, false);
      },
    };
    for await (const _ of this.parts.stream(sheet.path, handler)) yield ready.splice(0);
  }
}
