import { isUtf8 } from 'node:buffer';
import { BLANK, TILDE } from '../../records/ascii.ts';
import { type Day, toIso } from '../../records/dates.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH } from '../../records/layouts.ts';
import { FLAG, FLAGS_OFFSET, LACKS_OFFSET } from '../../records/rows.ts';
import { sliceWhole } from '../../records/text.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault, quote } from '../fault.ts';
import type { Chunks } from '../file/bytes.ts';
import { afterLineEnd, CR, LF, wholeLines } from '../file/line-ends.ts';
import { positionsOf } from '../overrides.ts';
import { diagnose } from './clues.ts';
import { NO_DAY, skipBlanks } from './fields.ts';
import { RecordRules } from './rules.ts';
import { isHistory, type RecordLayout, recordsOnLine } from './shape.ts';
import { type Transcoder, transcoder } from './transcode.ts';

const TAB = 0x09;
const LOWER_A = 0x61;
const LOWER_Z = 0x7a;
const CASE_BIT = 0x20;
const RIC_END = LAYOUTS.dzh.ricFrom[1];

/**
 * Copies four bytes at a time for as long as all lie from the blank to the backquote: printable, and not lower case.
 * Returns how many it copied. Adding 1F, or taking away 20, sets the top bit of any byte outside that range.
 */
function copyPlain(source: DataView, from: number, target: DataView, to: number, length: number): number {
  let done = 0;
  for (; done + 4 <= length; done += 4) {
    const word = source.getInt32(from + done, true);
    if (((word | (word + 0x1f1f1f1f) | (word - 0x20202020)) & 0x80808080) !== 0) break;
    target.setInt32(to + done, word, true);
  }
  return done;
}

/** Marks that tools leave around a line, and that move no column: a byte-order mark, a form feed, Ctrl-Z, NULs. */
function withoutMarks(line: string): string {
  let end = line.length;
  while (end > 0 && ' \t\f\0\x1a'.includes(line.charAt(end - 1))) end--;
  return line.slice(0, end).replace(/^[\uFEFF\f]+/, '');
}

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

class RecordReader {
  private readonly rules: RecordRules;
  private readonly row: Buffer;
  private readonly rowWords: DataView;
  private readonly transcoders = new Map<string, Partial<Record<RecordLayout, Transcoder | null>>>();
  private readonly anyOverrides: boolean;
  private line = 0;
  /** Of the line last copied: whether its first 80 bytes are all printable ASCII. */
  private printable = true;

  constructor(private readonly batch: BatchReader) {
    const { layouts, activities } = batch.options;
    this.rules = new RecordRules(batch);
    this.row = this.rules.row;
    this.rowWords = viewOf(this.row);
    this.anyOverrides = Boolean(layouts) || [...(activities?.values() ?? [])].some((activity) => activity.layouts);
  }

  /** `bytes` ends with a line end. */
  read(bytes: Buffer): void {
    const words = viewOf(bytes);
    for (let start = 0; start < bytes.length; ) {
      this.line++;
      let end = start;
      if (bytes[start] === LF) this.batch.skip();
      else {
        end = this.copyLine(bytes, words, start);
        this.take(bytes, start, end);
      }
      start = afterLineEnd(bytes, end);
    }
  }

  /** Copies a line into the row, in upper case and padded with blanks. Returns where the line ends. */
  private copyLine(bytes: Buffer, words: DataView, start: number): number {
    const { row, rowWords } = this;
    const length = Math.min(RECORD_LENGTH, bytes.length - start) | 0;
    this.printable = true;
    let at = 0;
    for (;;) {
      at += copyPlain(words, start + at, rowWords, at, length - at);
      if (at === RECORD_LENGTH) break;
      const byte = bytes[start + at] as number;
      if (byte === LF || byte === CR) {
        for (let rest = at; rest < RECORD_LENGTH; rest++) row[rest] = BLANK;
        return start + at;
      }
      if (byte < BLANK || byte > TILDE) this.printable = false;
      row[at++] = byte >= LOWER_A && byte <= LOWER_Z ? byte - CASE_BIT : byte;
    }
    let end = start + RECORD_LENGTH;
    while (bytes[end] !== LF && bytes[end] !== CR) end++;
    return end;
  }

  private take(bytes: Buffer, start: number, end: number): void {
    const { rules, row, batch } = this;
    if (!this.printable) {
      this.takeUnprintable(lineText(bytes, start, end));
      return;
    }
    if (row[0] === BLANK && skipBlanks(bytes, start, end) === end) {
      batch.skip();
      return;
    }
    try {
      const layout = rules.layout();
      const ric = rules.activity();
      let posted = end - start > RECORD_LENGTH ? this.postingDate(bytes, start + RECORD_LENGTH, end, layout) : NO_DAY;
      row[FLAGS_OFFSET] = 0;
      if (this.anyOverrides) {
        row[LACKS_OFFSET] = 0;
        this.transcoderOf(ric, layout)?.(row);
      }
      if (posted !== NO_DAY && !rules.isPostingDate(posted, layout)) {
        const text = `Text after position 80 reads as ${toIso(posted)}, which is far from the record's own date, so that was used`;
        batch.warn('far-posting-date', this.line, text);
        posted = NO_DAY;
      }
      if (posted !== NO_DAY) row[FLAGS_OFFSET] = (row[FLAGS_OFFSET] as number) | FLAG.POSTING_DATE_GIVEN;
      rules.admit(layout, ric, posted, this.line);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.takeBad(lineText(bytes, start, end), error, null);
      return;
    }
    batch.watch?.({ line: this.line, record: lineText(bytes, start, end), cells: null });
  }

  private postingDate(bytes: Buffer, from: number, to: number, layout: RecordLayout): Day {
    let [start, end] = [from, to];
    while (start < end && (bytes[start] === BLANK || bytes[start] === TAB)) start++;
    while (start < end && (bytes[end - 1] as number) <= BLANK) end--;
    if (start === end) return NO_DAY;
    const day = isHistory(layout) && end - start > 3 ? this.rules.days.read(bytes, start, end) : NO_DAY;
    if (day !== NO_DAY) return day;
    const text = `${quote(lineText(bytes, start, end))} after position 80`;
    throw !isHistory(layout)
      ? new Fault('record-too-long', `${text} is no part of a ${layout.toUpperCase()}. Remove it.`, 'postingDate')
      : new Fault('bad-date', `${text} is not a posting date. Write it as 2026-08-14, 26226 or 6226.`, 'postingDate');
  }

  private transcoderOf(ric: string, layout: RecordLayout): Transcoder | null {
    const known = this.transcoders.get(ric) ?? {};
    if (known[layout] === undefined) {
      known[layout] = transcoder(layout, ric, this.batch.options);
      this.transcoders.set(ric, known);
    }
    return known[layout];
  }

  /** Reads a part of the current line as a record of its own. */
  private takeText(text: string): void {
    const bytes = Buffer.from(`${text}\n`);
    this.take(bytes, 0, this.copyLine(bytes, viewOf(bytes), 0));
  }

  private takeUnprintable(line: string): void {
    const text = withoutMarks(line);
    const at = text.slice(0, RECORD_LENGTH).search(/[^ -~]/);
    if (at < 0) {
      this.takeText(text);
      return;
    }
    const point = (text.codePointAt(at) ?? 0).toString(16).toUpperCase().padStart(4, '0');
    const what = text[at] === '\t' ? 'a tab' : `the character U+${point}`;
    const message = `Position ${at + 1} holds ${what}, which shifts the columns after it.`;
    const fault = new Fault('bad-character', `${message} Use only plain letters, digits and blanks.`);
    this.takeBad(text, fault, [at + 1, at + 1]);
  }

  private takeBad(line: string, fault: Fault, positions: Positions | null): void {
    // One record must not hide another, or that one's stock would not be held.
    const records = recordsOnLine(line, this.batch.options.owner);
    if (records.length === 1) this.reject(line, fault, positions);
    else for (const record of records) this.takeText(record);
  }

  private reject(record: string, found: Fault, faulty: Positions | null): void {
    const { clues, fields, shift } = diagnose(record, this.batch);
    const length = record.trimEnd().length;
    let fault = found;
    let positions = faulty ?? fields.get(found.field ?? '') ?? null;
    if (found.field === 'postingDate') positions = [RECORD_LENGTH + 1, length];
    // A RIC or DIC that cannot be read is often only the sign of another fault.
    const mayHaveMoved = found.field === 'ricFrom' || found.field === 'dic';
    const { onlyRic } = this.batch.options;
    if (mayHaveMoved && shift !== 0 && (onlyRic === null || onlyRic === clues.ric)) fault = shifted(shift);
    else if (found.field === 'ricFrom' && length < RIC_END) fault = tooShort(length);
    if (fault !== found) positions = LAYOUTS.dzh.ricFrom;
    const value = positions && sliceWhole(record, positions[0] - 1, positions[1]);
    this.batch.reject(
      fault,
      { line: this.line, positions: positions && positionsOf(positions), column: null, value, record },
      clues,
    );
    this.batch.watch?.({ line: this.line, record, cells: null });
  }
}

function lineText(bytes: Buffer, start: number, end: number): string {
  const line = bytes.subarray(start, end);
  return line.toString(isUtf8(line) ? 'utf8' : 'latin1');
}

function shifted(shift: number): Fault {
  const [size, way, mend] =
    shift > 0 ? [shift, 'right', 'Remove what was added'] : [-shift, 'left', 'Put back what is missing'];
  const message = `The depot's RIC is ${size} position${size === 1 ? '' : 's'} to the ${way} of 67-69, so the columns have shifted.`;
  return new Fault('shifted-record', `${message} ${mend} before it.`, 'ricFrom');
}

function tooShort(length: number): Fault {
  const message = `The record ends at position ${length}, before the depot's RIC in 67-69. Send all of it.`;
  return new Fault('record-too-short', message, 'ricFrom');
}

export async function readRecords(chunks: Chunks, batch: BatchReader): Promise<void> {
  const reader = new RecordReader(batch);
  for await (const lines of wholeLines(chunks)) {
    reader.read(lines);
    await batch.sink.drain();
  }
}
