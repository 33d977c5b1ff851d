import type { Day } from '../../records/dates.ts';
import { NSN_LENGTH } from '../../records/layouts.ts';
import { readDigits } from '../../records/quantity.ts';
import { LONGEST_NAME, startOf } from '../../records/text.ts';
import { type BatchReader, isRic } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import { isScientific } from './numbers.ts';
import type { Row } from './row.ts';
import { unitCode } from './units.ts';

/** What exports write for a missing value, and what a sum under a table is labelled. */
const NO_STOCK_NUMBER = /^(NA|NAN|NULL|NONE|INF|INFINITY|UNDEFINED|UNKNOWN|(SUB|GRAND)?TOTALS?)$/;

/** The digits of a number that a spreadsheet or a data frame has dressed up but not changed. */
function undressed(text: string): string {
  if (/^\d+[.,]0{1,2}$/.test(text)) return text.replace(/[.,]0+$/, '');
  if (/^\d([,.]\d{3}){4}$/.test(text)) return text.replace(/\D/g, '');
  const exact = /^(\d)[.,](\d{12})E\+?12$/.exec(text);
  return exact ? `${exact[1]}${exact[2]}` : text;
}

/** '' for a blank cell. */
export function readStockNumber(row: Row, field: string): string {
  const cell = row.cell(field);
  if (typeof cell === 'string' && (cell === '' || (cell.length === NSN_LENGTH && readDigits(cell) !== null)))
    return cell;
  const text = undressed(row.code(field));
  const isNumber = typeof cell === 'number';
  // 5.30501E+12, once saved again as a number, is six digits and seven zeros.
  if (isScientific(text) || (isNumber && /^\d{6}0{7}$/.test(text))) {
    const advice = 'has lost digits in a spreadsheet. Export it again with the column formatted as text.';
    throw row.fault('scientific-notation', field, advice);
  }
  if (isNumber ? /^\d{1,12}$/.test(text) : /^[1-9]\d{11}$/.test(String(cell).trim())) {
    const advice = 'has under 13 digits, so it may have lost a leading zero. Put the zero back; or, if it is a local';
    throw row.fault('lost-zeros', field, `${advice} stock number, write it as text with a hyphen in it.`);
  }
  const nsn = text.replace(/(?<=[A-Z0-9])[-‐-–\s](?=[A-Z0-9])/g, '');
  if (nsn === '' || (/^[A-Z0-9]{1,15}$/.test(nsn) && !NO_STOCK_NUMBER.test(nsn))) return nsn;
  throw row.fault('bad-stock-number', field, 'is not a stock number. Write up to 15 letters and digits.');
}

/** The stock number that a row is about. `day` is the row's date or cutoff, and null in a catalog. */
export function readOwnStockNumber(row: Row, batch: BatchReader, day: Day | null): string {
  const nsn = readStockNumber(row, 'nsn');
  if (nsn === '' && row.stockNumberAbove !== '') {
    const advice = 'Fill it in. If blanks repeat the one above throughout, say so in a mapping with fillDown.';
    throw new Fault('missing-value', `The row has no nsn. ${advice}`, 'nsn');
  }
  if (nsn === '') throw row.missing('nsn');
  if (nsn.length < NSN_LENGTH && /^[1-9]\d*$/.test(String(row.cell('nsn')).trim())) {
    const text = 'A stock number of under 13 digits was taken as a local one. Check that it has lost no leading zeros';
    batch.warn('short-stock-number', row.line, text, day === null ? { nsn } : { ric: activityOf(row, batch), day });
  }
  return nsn;
}

/** '' for a blank cell. */
export function readUnit(row: Row, field: string): string {
  const text = row.code(field);
  const unit = text === '' ? text : unitCode(text);
  if (unit !== null) return unit;
  throw row.fault('bad-unit', field, 'is not a unit of issue. Write its two-letter code, such as EA.');
}

/** Up to `width` characters that an 80-column record could hold. */
export function readCode(row: Row, field: string, width: number): string {
  const written = row.code(field);
  // A data frame writes the code 0 as 0.0.
  const text = written.length > 2 && written.endsWith('0') ? written.replace(/^(\d+)\.0+$/, '$1') : written;
  let fits = text.length <= width;
  for (let at = 0; fits && at < text.length; at++) fits = text.charCodeAt(at) >= 0x20 && text.charCodeAt(at) <= 0x7e;
  if (fits) return text;
  const size = width === 1 ? 'one plain letter or digit' : `up to ${width} plain letters and digits`;
  throw row.fault('bad-code', field, `is not such a code. Write ${size}.`);
}

/** '' for a blank cell. */
export function readRic(row: Row, field: string): string {
  const ric = row.code(field);
  if (ric === '' || isRic(ric)) return ric;
  throw row.fault('bad-ric', field, 'is not a RIC. Write its three letters and digits.');
}

/** The activity that a row is about, not yet checked. */
export function activityOf(row: Row, batch: BatchReader): string {
  return row.has('ric') ? row.code('ric') : (batch.options.defaultRic ?? batch.options.onlyRic ?? '');
}

export function readActivity(row: Row, batch: BatchReader): string {
  const ric = activityOf(row, batch);
  if (ric === '') throw new Fault('missing-value', "The row names no activity. Give the depot's RIC as ric.", 'ric');
  batch.checkActivity(ric, 'ric');
  return ric;
}

const FLAGS = new Map([
  ...['Y', 'YES', 'T', 'TRUE', '1'].map((word) => [word, true] as const),
  ...['N', 'NO', 'F', 'FALSE', '0', ''].map((word) => [word, false] as const),
]);

/** A blank is no. */
export function readFlag(row: Row, field: string): boolean {
  const text = row.code(field);
  if (text === 'N' || text === '') return false;
  const flag = FLAGS.get(text) ?? FLAGS.get(undressed(text));
  if (flag === undefined) throw row.fault('bad-flag', field, 'is neither yes nor no. Write Y or N.');
  return flag;
}

function onOneLine(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return text
    .replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')
    .replace(/\p{Cs}/gu, '\uFFFD')
    .trim();
}

/** No rule reads a name, so one that is too long is cut, and its row still counts. */
export function readName(row: Row, batch: BatchReader): string {
  const name = onOneLine(String(row.cell('name')).trim());
  if (name.length <= LONGEST_NAME || [...name].length <= LONGEST_NAME) return name;
  batch.warn(
    'name-shortened',
    row.line,
    `A name of over ${LONGEST_NAME} characters was cut short. The file as sent keeps it whole`,
  );
  return `${startOf(name, LONGEST_NAME - 1)}…`;
}

export function readDocumentNumber(row: Row, width: number): string {
  const field = 'document_number';
  const text = row.code(field);
  if (!row.has(field)) throw row.missing(field);
  if (isScientific(text)) {
    const advice = 'has lost digits in a spreadsheet. Export it again with the column formatted as text.';
    throw row.fault('scientific-notation', field, advice);
  }
  // Contract numbers are printed with hyphens that records leave out.
  const bare = text.length > width ? text.replace(/[- ]/g, '') : '';
  return bare.length <= width && /^[A-Z0-9]+$/.test(bare) ? bare : readCode(row, field, width);
}

export function checkLineItem(row: Row): void {
  if (!/^[1-9]\d{0,2}$/.test(row.code('line_item'))) return;
  const advice = 'has lost its leading zeros, so it would match no receipt. Write it as the contract does: 0001.';
  throw row.fault('lost-zeros', 'line_item', advice);
}
