import { BLANK } from '../../records/ascii.ts';
import { type Day, toDdd, toYddd } from '../../records/dates.ts';
import { LAYOUTS, type Positions, RECORD_LENGTH } from '../../records/layouts.ts';
import { LARGEST_BALANCE, readQuantity } from '../../records/quantity.ts';
import {
  FLAG,
  FLAGS_OFFSET,
  LACKS,
  LACKS_OFFSET,
  LARGEST_WIDE_QUANTITY,
  lackedFields,
  putQuantity,
} from '../../records/rows.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault } from '../fault.ts';
import { widthOf } from '../overrides.ts';
import { NO_DAY, rangesOf, saysNoHistory } from '../records/fields.ts';
import { RecordRules } from '../records/rules.ts';
import { notCarried } from '../records/transcode.ts';
import { balanceField } from './balance-rows.ts';
import {
  checkLineItem,
  readActivity,
  readCode,
  readDocumentNumber,
  readFlag,
  readOwnStockNumber,
  readRic,
  readUnit,
} from './codes.ts';
import { columnName } from './columns.ts';
import type { Conventions } from './conventions.ts';
import type { DateReader } from './dates.ts';
import type { Header } from './header.ts';
import { readInteger } from './numbers.ts';
import type { Row } from './row.ts';

const { dzh: DZH, dzk: DZK, transaction: TRANSACTION } = LAYOUTS;
const DOCUMENT_NUMBER = rangesOf(DZK).documentNumber;

type Copied = readonly (readonly [column: string, positions: Positions])[];

function copied<Field extends string>(layout: Record<Field, Positions>, ...fields: NoInfer<Field>[]): Copied {
  return fields.map((field) => [columnName(field), layout[field]]);
}

/** The fields that go into the image as they are. */
const DZH_CODES = copied(
  DZH,
  'requestType',
  'managerOwner',
  'shelfLife',
  'securityCode',
  'purpose',
  'condition',
  'inventoryCategory',
);
const MOVEMENT = ['suffix', 'lineItem', 'purpose', 'condition', 'managementCode'] as const;
const DZK_CODES = copied(DZK, ...MOVEMENT, 'historyCode', 'originalDic');
const TRANSACTION_CODES = copied(TRANSACTION, ...MOVEMENT, 'inventoryType');

/** A depot's table needs no `dic` column: history is what has an original DIC or a document number. */
export function dicOf(row: Row, batch: BatchReader): string {
  const dic = row.code('dic');
  if (dic !== '' || batch.options.kind !== 'depot') return dic;
  return row.code('original_dic') || row.code('document_number') ? 'DZK' : 'DZH';
}

export const cutoffColumn = (row: Row): string => (row.has('cutoff') || !row.has('date') ? 'cutoff' : 'date');

/** Turns a table row into the row of its 80-column twin, which then meets the same rules. */
export class RecordRows {
  private readonly rules: RecordRules;
  private readonly image: Buffer;
  private readonly decreases = { plain: 0, withMinus: 0, firstLine: 0 };
  private lacked: { header: Header; fields: number } | undefined;

  constructor(
    private readonly batch: BatchReader,
    private readonly conventions: Conventions,
    private readonly dates: DateReader,
  ) {
    this.rules = new RecordRules(batch);
    this.image = this.rules.row;
  }

  take(row: Row): void {
    const { batch, rules } = this;
    this.image.fill(BLANK, 0, RECORD_LENGTH).fill(0, RECORD_LENGTH);
    const dic = dicOf(row, batch);
    if (dic === '') throw row.missing('dic');
    if (!/^[A-Z0-9]{3}$/.test(dic)) throw row.fault('bad-dic', 'dic', 'is not a DIC. Write its three characters.');
    this.put(DZH.dic, dic);
    const layout = rules.layout();
    const ric = readActivity(row, batch);
    this.put(DZH.ricFrom, ric);
    this.put(DZH.ricTo, readRic(row, 'ric_to') || batch.options.owner);
    const day = layout === 'dzh' ? this.fillDzh(row) : this.fillHistory(row, layout === 'dzk');
    rules.admit(layout, ric, day, row.line);
  }

  private put([from]: Positions, text: string): void {
    for (let at = 0; at < text.length; at++) this.image[from - 1 + at] = text.charCodeAt(at);
  }

  private flag(flags: number): void {
    this.image[FLAGS_OFFSET] = (this.image[FLAGS_OFFSET] ?? 0) | flags;
  }

  private copy(row: Row, codes: Copied): void {
    for (const [column, positions] of codes) this.put(positions, readCode(row, column, widthOf(positions)));
    this.put(DZH.unit, readUnit(row, 'unit'));
  }

  private fillDzh(row: Row): Day {
    // These may be blank, but a row that leaves them out altogether has said nothing about them.
    for (const field of ['unit', 'condition']) if (!row.has(field)) throw row.missing(field);
    this.copy(row, DZH_CODES);
    this.flag(notCarried((field) => row.has(columnName(field))));

    const field = balanceField(row);
    const quantity = readInteger(row, field, this.conventions);
    if (field === 'on_hand' && (readInteger(row, 'quantity', this.conventions) ?? quantity) !== quantity)
      throw row.fault(
        'ambiguous-number',
        'quantity',
        'differs from what is on hand. Say in a mapping which is the balance.',
      );
    if (quantity !== null && quantity > LARGEST_BALANCE) {
      throw row.fault('bad-quantity', field, 'has over ten digits. Check the quantity.');
    }
    const width = widthOf(DZH.quantity);
    if (quantity !== null && quantity >= 0) this.put(DZH.quantity, String(quantity).padStart(width, '0'));
    else this.put(DZH.quantity, unreadable(row.code(field), width));

    const number = row.code('consecutive_number').replace(/\.0+$/, '');
    if (!/^\d{0,7}$/.test(number)) {
      throw row.fault('bad-consecutive-number', 'consecutive_number', 'is not a number of up to seven digits.');
    }
    if (number !== '') this.put(DZH.consecutiveNumber, number.padStart(widthOf(DZH.consecutiveNumber), '0'));

    const named = this.batch.options.cutoff;
    const column = cutoffColumn(row);
    const cutoff = named !== null && this.dates.mayBe(row, column, named) ? named : this.dates.read(row, column);
    if (cutoff !== null) this.put(DZH.cutoff, toYddd(cutoff));
    this.put(DZH.nsn, readOwnStockNumber(row, this.batch, cutoff ?? named ?? 0));
    return cutoff ?? NO_DAY;
  }

  private fillHistory(row: Row, isDzk: boolean): Day {
    this.put(DZK.documentNumber, readDocumentNumber(row, widthOf(DZK.documentNumber)));
    if (isDzk && saysNoHistory(this.image, DOCUMENT_NUMBER)) return NO_DAY;
    if (isDzk && !row.has('history_code')) this.put(DZK.historyCode, 'W');
    this.copy(row, isDzk ? DZK_CODES : TRANSACTION_CODES);

    const dic = row.code(isDzk ? 'original_dic' : 'dic');
    if (dic === '') throw row.missing('original_dic');
    if (dic === 'DAC') this.put(DZK.newCondition, newCondition(row));
    else this.put(DZK.advice, readCode(row, 'advice', widthOf(DZK.advice)));
    if (dic.startsWith('D4')) checkLineItem(row);

    const quantity = this.signedQuantity(row, dic);
    if (quantity !== 0 && !row.has('condition')) throw row.missing('condition');
    putQuantity(this.image, quantity);

    const posted = this.dates.read(row, 'posting_date');
    const given = this.dates.read(row, 'date');
    const date = given ?? posted;
    if (date === null) throw row.missing(row.has('posting_date') ? 'posting_date' : 'date');
    if (isDzk) this.put(DZK.date, toYddd(date));
    else this.put(TRANSACTION.date, toDdd(date));
    if (posted !== null) this.flag(FLAG.POSTING_DATE_GIVEN);
    this.image[LACKS_OFFSET] = this.lackedBy(row.header, isDzk) | (given === null ? LACKS.date : 0);
    this.put(DZK.nsn, readOwnStockNumber(row, this.batch, posted ?? date));
    return posted ?? date;
  }

  /** Worked out once for all the rows that share a header. A DZK has no inventory type to lack. */
  private lackedBy(header: Header, isDzk: boolean): number {
    if (this.lacked?.header !== header)
      this.lacked = { header, fields: lackedFields((field) => header.columns.has(columnName(field))) };
    return isDzk ? this.lacked.fields & ~LACKS.inventoryType : this.lacked.fields;
  }

  private signedQuantity(row: Row, dic: string): number {
    const text = row.code('quantity');
    if (text === '') throw row.missing('quantity');
    const quantity = readInteger(row, 'quantity', this.conventions) ?? readQuantity(text);
    if (quantity === null || Math.abs(quantity) > LARGEST_WIDE_QUANTITY) {
      const advice = 'is not a quantity. Write a whole number up to 2,147,483,647, with a minus for a reversal.';
      throw row.fault('bad-quantity', 'quantity', advice);
    }
    if (readFlag(row, 'reversal')) return -Math.abs(quantity);
    const effect = this.batch.transactions.ruleFor({ dic, advice: '' })?.effect ?? 'none';
    if (quantity === 0 || (effect !== 'decrease' && effect !== 'transfer')) return quantity;
    if (this.batch.options.mapping?.minus !== 'decrease') {
      if (effect === 'decrease') this.noteDecrease(quantity < 0 && !/^[}J-R]/.test(text), row.line);
      return quantity;
    }
    // A signed list shows a transfer twice, out of one condition and into another. The second would undo the first.
    if (effect === 'transfer' && quantity > 0)
      throw row.fault(
        'ambiguous-number',
        'quantity',
        'has no minus. Give a DAC once, as the decrease of its old condition.',
      );
    return -quantity;
  }

  private noteDecrease(hasMinus: boolean, line: number): void {
    if (!hasMinus) this.decreases.plain++;
    else if (this.decreases.withMinus++ === 0) this.decreases.firstLine = line;
  }

  /** One reversal among no other issues is nothing odd. */
  finish(): void {
    const { plain, withMinus, firstLine } = this.decreases;
    if (plain > 0 || withMinus < 2 || this.batch.options.mapping?.minus) return;
    const text = 'Every issue and loss has a minus, and so was read as a reversal. If a minus means a decrease here';
    this.batch.warn(
      'negative-decreases',
      firstLine,
      `${text}, withdraw the batch and send it with a mapping that has "minus": "decrease"`,
    );
  }
}

/** A DZH's unreadable quantity stays in its image where it fits, and never as anything that reads as a number. */
function unreadable(text: string, width: number): string {
  return text.length <= width && /^[ -~]*$/.test(text) && !/^\d+$/.test(text) ? text : '*'.repeat(width);
}

/** A table that mirrors the record may hold it as the advice code, whose position it shares. */
function newCondition(row: Row): string {
  if (row.has('new_condition')) return readCode(row, 'new_condition', 1);
  const advice = readCode(row, 'advice', widthOf(DZK.advice));
  if (advice !== '') return advice.slice(-1);
  throw new Fault('missing-value', 'A DAC needs its new condition. Give it as new_condition.', 'new_condition');
}
