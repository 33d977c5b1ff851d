import { BLANK } from '../../records/ascii.ts';
import { CR, LF, lineTooLong } from '../file/line-ends.ts';
import { LIMITS } from '../limits.ts';

const QUOTE = 0x22;
const INCOMPLETE = -1;
const BROKEN = -2;

/**
 * `broken` is the line's text when its quotes do not pair up; its cells are then only a plain split. `mayHideRows` says
 * that a row of several lines is valid, but would also read as several rows.
 */
export type OnRow = (cells: string[], line: number, broken: string | null, mayHideRows: boolean) => void;

const lineEnds = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;

/**
 * Splits delimited text into rows, as RFC 4180 has it. csv-parse is the tests' oracle but not used here: it takes
 * several times as long, and after a quote that is never closed it loses every later row. This gives up only the line
 * where that quote opens.
 */
export class Splitter {
  /** The header's number of cells, once known. */
  width = 0;
  private readonly separator: number;
  private line = 1;
  /** The start of a row whose quoted cell is still open. */
  private open = '';
  /** The cells of the row last scanned. */
  private cells: string[] = [];
  private hasLineBreak = false;

  constructor(
    private readonly delimiter: string,
    private readonly onRow: OnRow,
  ) {
    this.separator = delimiter.charCodeAt(0);
  }

  /** `lines` ends with a line end. */
  write(lines: string): void {
    this.split(this.open + lines, false);
  }

  end(): void {
    this.split(this.open, true);
  }

  private split(text: string, isLast: boolean): void {
    this.open = '';
    for (let start = 0; start < text.length; ) {
      let end = this.scanRow(text, start);
      if (end === INCOMPLETE && !isLast) {
        this.open = text.slice(start);
        return;
      }
      const multiline = end >= 0 && this.hasLineBreak ? text.slice(start, end) : null;
      if (end < 0 || (multiline !== null && this.cells.length !== this.width && this.swallowsRows(multiline))) {
        for (end = start; text.charCodeAt(end) !== LF && text.charCodeAt(end) !== CR; ) end++;
        const line = text.slice(start, end);
        this.onRow(line.replaceAll('"', '').split(this.delimiter), this.line, line, false);
      } else {
        if (multiline !== null && multiline.length > LIMITS.lineBytes) throw lineTooLong();
        this.onRow(this.cells, this.line, null, multiline !== null && this.swallowsRows(multiline));
        if (multiline !== null) this.line += lineEnds(multiline);
      }
      this.line++;
      start = text.charCodeAt(end) === CR && text.charCodeAt(end + 1) === LF ? end + 2 : end + 1;
    }
  }

  /**
   * For a row of several lines that has the wrong number of cells. A stray quote can be closed by an inch mark further
   * down, and the first and last lines are then each a full row.
   */
  private swallowsRows(row: string): boolean {
    const lines = row.split(/[\r\n]+/);
    const isFull = (line = ''): boolean => line.split(this.delimiter).length >= this.width;
    return this.width > 1 && isFull(lines[0]) && isFull(lines.at(-1));
  }

  /** Fills `cells`, and returns where the row ends. */
  private scanRow(text: string, start: number): number {
    const { separator } = this;
    const cells: string[] = [];
    this.cells = cells;
    this.hasLineBreak = false;
    for (let at = start; ; at++) {
      const from = at;
      let code = text.charCodeAt(at);
      while (code === BLANK) code = text.charCodeAt(++at);
      if (code === QUOTE) {
        at = this.scanQuoted(text, at + 1, start + LIMITS.lineBytes);
        if (at < 0) return at;
        for (code = text.charCodeAt(at); code === BLANK; ) code = text.charCodeAt(++at);
        if (code !== separator && code !== LF && code !== CR) return BROKEN;
      } else {
        while (code !== separator && code !== LF && code !== CR) code = text.charCodeAt(++at);
        cells[cells.length] = text.slice(from, at);
      }
      if (code !== separator) return at;
    }
  }

  /** Adds one quoted cell, and returns the place after its closing quote. */
  private scanQuoted(text: string, from: number, limit: number): number {
    let hasEscapes = false;
    const last = Math.min(text.length, limit);
    for (let at = from; at < last; at++) {
      const code = text.charCodeAt(at);
      if (code === LF || code === CR) this.hasLineBreak = true;
      if (code !== QUOTE) continue;
      if (text.charCodeAt(at + 1) === QUOTE) {
        hasEscapes = true;
        at++;
        continue;
      }
      const cell = text.slice(from, at);
      this.cells.push(hasEscapes ? cell.replaceAll('""', '"') : cell);
      return at + 1;
    }
    return text.length < limit ? INCOMPLETE : BROKEN;
  }
}
