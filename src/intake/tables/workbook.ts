import { posix } from 'node:path';
import { damagedFile } from '../fault.ts';
import { lineTooLong } from '../file/line-ends.ts';
import { LIMITS } from '../limits.ts';
import type { Cell } from './header.ts';
import { Parts, type XmlHandler } from './workbook-parts.ts';

// read-excel-file is not used here. It holds a sheet whole, pads it out to its farthest cell, and reads an error such
// as #N/A as a blank. Cell styles are not needed: a date is its serial number, which no time zone can move.

const USUAL_BOOK = 'xl/workbook.xml';
const LAST_COLUMN = 16_384;
const MOST_SHEETS = 256;

export interface Sheet {
  name: string;
  path: string;
}

/** Cells that are merged downwards. The value is in the first. */
export interface Merge {
  column: number;
  line: number;
  lastLine: number;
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
  private isInline = false;

  mark(name: string, isOpen: boolean): void {
    // Some writers give a cell both a value and inline text. The text is what the spreadsheet shows.
    if (name === 'is' && isOpen) [this.value, this.isInline] = ['', true];
    else if (name === 'rPh') this.isPhonetic = isOpen;
    else if (name === 't' || (name === 'v' && !this.isInline)) this.isInside = isOpen && !this.isPhonetic;
  }

  add(text: string): void {
    if (this.isInside) this.value += text;
    if (this.value.length > LIMITS.lineBytes) throw lineTooLong();
  }

  take(): string {
    const { value } = this;
    this.value = '';
    this.isInline = false;
    return value.replace(/_x([0-9A-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

function columnOf(address: string): number {
  let column = 0;
  for (const letter of /^[A-Z]*/.exec(address)?.[0] ?? '') column = column * 26 + letter.charCodeAt(0) - 0x40;
  return column - 1;
}

/** What a part links to. The part '' is the package itself. */
async function linksOf(parts: Parts, path: string): Promise<{ id: string | undefined; type: string; path: string }[]> {
  const folder = posix.dirname(path);
  const list = posix.join(folder, '_rels', `${posix.basename(path)}.rels`);
  const links: Awaited<ReturnType<typeof linksOf>> = [];
  if (!parts.has(list)) return links;
  await parts.read(list, {
    open(_, attribute) {
      const target = (attribute('Target') ?? '').replaceAll('\\', '/');
      const type = posix.basename(attribute('Type') ?? '');
      links.push({ id: attribute('Id'), type, path: posix.join(target.startsWith('/') ? '.' : folder, target) });
    },
  });
  return links;
}

export class Workbook {
  /** The sheets that are not hidden. */
  readonly sheets: Sheet[] = [];
  countsFrom1904 = false;
  /** Its writer stored 0 for each formula, and left the calculating to whoever opens it. */
  private isUncalculated = false;
  private readonly strings: string[] = [];

  private constructor(private readonly parts: Parts) {}

  /** Null for a zip file that is no workbook. */
  static async open(bytes: Buffer): Promise<Workbook | null> {
    const parts = await Parts.open(bytes);
    const main = (await linksOf(parts, '')).find(({ type }) => type === 'officeDocument')?.path ?? USUAL_BOOK;
    if (!parts.has(main) || /\.bin$/i.test(main)) return null;
    const book = new Workbook(parts);
    const links = await linksOf(parts, main);
    const paths = new Map(links.filter(({ type }) => type === 'worksheet').map(({ id, path }) => [id, path]));
    // Another kind of document, such as one of Word.
    if (paths.size === 0 && main !== USUAL_BOOK) return null;
    const stringsPath = links.find(({ type }) => type === 'sharedStrings')?.path ?? '';
    await parts.read(main, {
      open(name, attribute) {
        if (name === 'workbookPr') book.countsFrom1904 ||= /^(1|true)$/.test(attribute('date1904') ?? '');
        if (name === 'calcPr') book.isUncalculated = /^(1|true)$/.test(attribute('fullCalcOnLoad') ?? '');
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

  async merges(sheet: Sheet): Promise<Merge[]> {
    const merges: Merge[] = [];
    await this.parts.read(sheet.path, {
      open(name, attribute) {
        const [, from, line, lastLine] =
          (name === 'mergeCell' && /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(attribute('ref') ?? '')) || [];
        if (from && line !== lastLine)
          merges.push({ column: columnOf(from), line: Number(line), lastLine: Number(lastLine) });
      },
    });
    return merges;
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
        if (name === 'is') type = 'inlineStr';
        hasValue ||= name === 'v' && type === 'str';
      },
      text: (piece) => text.add(piece),
      close: (name) => {
        if (name === 'c') {
          const cell = this.cellOf(type, text.take());
          // A formula that was never calculated has no value, which is neither a blank nor 0.
          const isUnknown = cell === '' ? !hasValue : this.isUncalculated && (cell === 0 || cell === '0');
          if (hasFormula && isUnknown) row.cells[column] = '#FORMULA';
          else if (cell !== '') row.cells[column] = cell;
        } else if (name === 'row' && row.cells.length > 0) ready.push(row);
        else text.mark(name, false);
      },
    };
    for await (const _ of this.parts.stream(sheet.path, handler)) yield ready.splice(0);
  }
}
