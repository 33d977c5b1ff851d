import { BLANK } from '../../records/ascii.ts';
import { isCountDic } from '../../records/counts.ts';
import { type Day, resolveShortDate, toYddd } from '../../records/dates.ts';
import { KIND_RULES } from '../../records/kinds.ts';
import { LAYOUTS } from '../../records/layouts.ts';
import { readQuantity } from '../../records/quantity.ts';
import { FLAG, FLAGS_OFFSET, ROW_WIDTH } from '../../records/rows.ts';
import type { RecordStream } from '../../records/streams.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault, OtherSideFault, otherCutoff, quote } from '../fault.ts';
import { acceptCount, readCount } from './counts.ts';
import {
  DayReader,
  isBlank,
  isCode,
  isNumber,
  isQuantity,
  isStockNumber,
  keyAt,
  keyOf,
  NO_DAY,
  type Range,
  rangesOf,
  saysNoHistory,
  textAt,
} from './fields.ts';
import { layoutFor, type RecordLayout } from './shape.ts';

const DZH = rangesOf(LAYOUTS.dzh);
const DZK = rangesOf(LAYOUTS.dzk);
const TRANSACTION = rangesOf(LAYOUTS.transaction);
const DZH_KEY = keyOf('DZH');
const DZK_KEY = keyOf('DZK');
const FAR_DAYS = 366;
/** From a record's own date to its posting. */
const LONGEST_DELAY = 60;

/**
 * What makes a DZH, a DZK, a count or an owner transaction good, whether it came as 80 columns or as a table row. A reader
 * fills `row` and calls `layout`, `activity` and `admit`; each throws a Fault for a bad record.
 */
export class RecordRules {
  readonly row = Buffer.alloc(ROW_WIDTH);
  readonly days: DayReader;
  private readonly rics = new Map<number, string>();
  private lastRicKey = -1;
  private lastRic = '';
  private readonly ownerKey: number;
  private readonly fromDepot: boolean;
  /** Null in a batch of counts. */
  private readonly history: RecordStream | null;

  constructor(private readonly batch: BatchReader) {
    const { kind, owner, asOf } = batch.options;
    this.days = new DayReader(asOf);
    this.ownerKey = keyOf(owner);
    const { records } = KIND_RULES[kind];
    if (!records) throw new Error(`A batch of kind ${kind} holds no 80-column records`);
    this.fromDepot = records.family === 'depot';
    this.history = records.history;
  }

  layout(): RecordLayout {
    if (this.history === null) return this.countLayout();
    const dic = keyAt(this.row, DZH.dic);
    const layout = dic === DZH_KEY ? 'dzh' : dic === DZK_KEY ? 'dzk' : 'transaction';
    if (layout === 'transaction' && !isCode(this.row, DZH.dic)) {
      throw this.fault('bad-dic', 'dic', DZH.dic, 'is not a DIC. A record starts with three letters or digits.');
    }
    if (this.fromDepot === (layout === 'transaction')) throw this.wrongType();
    return layout;
  }

  activity(): string {
    const key = keyAt(this.row, DZH.ricFrom);
    if (key !== this.lastRicKey) {
      this.lastRic = this.rics.get(key) ?? this.firstRecordOf(key);
      this.lastRicKey = key;
    }
    return this.lastRic;
  }

  /** `day` is a date given in full, after position 80 or in a table; NO_DAY leaves it to positions 73-76. */
  admit(layout: RecordLayout, ric: string, day: Day, line: number): void {
    const { row } = this;
    this.checkOwner();
    if (layout === 'dzh') this.admitDzh(ric, day, line);
    else if (layout === 'transaction') this.admitHistory(ric, day, TRANSACTION.date);
    else if (layout !== 'dzk') this.admitCount(ric);
    else if (!saysNoHistory(row, DZK.documentNumber)) {
      if (!isCode(row, DZK.originalDic)) {
        const advice = 'is not a DIC. Give the DIC of the transaction that this DZK reports, such as D7A.';
        throw this.fault('bad-dic', 'originalDic', DZK.originalDic, advice);
      }
      this.admitHistory(ric, day, DZK.date);
    }
    this.batch.accepted++;
  }

  /** For what a depot says about its records, which is itself none of them. */
  admitNotice(): void {
    this.checkOwner();
    this.batch.accepted++;
  }

  private checkOwner(): void {
    if (keyAt(this.row, DZH.ricTo) === this.ownerKey) return;
    const advice = `is not this owner's RIC, ${this.batch.options.owner}. Correct it, or send the record to its owner.`;
    throw this.fault('other-owner', 'ricTo', DZH.ricTo, advice);
  }

  private countLayout(): RecordLayout {
    const dic = textAt(this.row, DZH.dic);
    if (isCountDic(dic)) return layoutFor(dic, 'counts');
    throw this.fault('wrong-record-type', 'dic', DZH.dic, 'is not DKA, DJB or CK4. Correct it.');
  }

  private admitCount(ric: string): void {
    const { row, batch } = this;
    this.checkItem();
    acceptCount(readCount(row.toString('latin1'), ric, batch.options.asOf), batch);
  }

  private admitDzh(ric: string, given: Day, line: number): void {
    const { row, batch } = this;
    this.checkItem();
    if (!isNumber(row, DZH.consecutiveNumber) && !isBlank(row, DZH.consecutiveNumber)) {
      const advice = 'is not a consecutive number. Write up to seven digits, or leave it blank.';
      throw this.fault('bad-consecutive-number', 'consecutiveNumber', DZH.consecutiveNumber, advice);
    }
    const cutoff = this.cutoff(given);
    if (!isNumber(row, DZH.quantity)) {
      batch.warn('unreadable-quantity', line, 'A DZH has a blank or non-numeric quantity, so its line is not compared');
    }
    batch.sink.record('dzh', ric, row, cutoff);
  }

  private cutoff(given: Day): Day {
    const { row } = this;
    const named = this.batch.options.cutoff;
    const day = given === NO_DAY ? this.days.read(row, DZH.cutoff.start, DZH.cutoff.end) : given;
    if (day !== NO_DAY && (named === null || day === named)) return day;
    const text = textAt(row, DZH.cutoff);
    if (named !== null && given === NO_DAY && (text.trim() === '' || text === toYddd(named))) {
      row.write(toYddd(named), DZH.cutoff.start, 'latin1');
      return named;
    }
    if (named !== null && day !== NO_DAY) throw otherCutoff(day, named);
    if (text.trim() === '') {
      throw new Fault('missing-value', 'The DZH has no cutoff. Fill it in, or name one for the batch.', 'cutoff');
    }
    const advice = "is not a cutoff. Write the year's last digit and the day of the year, such as 6226.";
    throw this.fault('bad-date', 'cutoff', DZH.cutoff, advice);
  }

  private admitHistory(ric: string, given: Day, date: Range): void {
    const { row } = this;
    this.checkItem();
    if (!isQuantity(row, DZK.quantity) && ((row[FLAGS_OFFSET] as number) & FLAG.WIDE_QUANTITY) === 0) {
      const advice = 'is not a quantity. Write five digits (00050), }0050 for its reversal, or 0120M for thousands.';
      throw this.fault('bad-quantity', 'quantity', DZK.quantity, advice);
    }
    const end = date === DZK.date && row[date.end - 1] === BLANK ? date.end - 1 : date.end;
    const day = given === NO_DAY ? this.days.read(row, date.start, end) : given;
    // A posting date wins, but letters beneath it mean that the condition before them may have moved too.
    if (day === NO_DAY || (given !== NO_DAY && !isNumber(row, date) && !isBlank(row, date))) {
      const advice = 'is not a date. Write the day of the year, 001 to 366, or add a posting date after position 80.';
      throw this.fault('bad-date', 'date', date, advice);
    }
    if (row[DZK.documentNumber.start] === BLANK && isBlank(row, DZK.documentNumber)) this.checkUncompared(ric);
    this.batch.sink.record(this.history as RecordStream, ric, row, day);
  }

  /** Without a document number a transaction could match any other of its size, or look as if it were in flight. */
  private checkUncompared(ric: string): void {
    const { row, batch } = this;
    const dic = textAt(row, this.fromDepot ? DZK.originalDic : TRANSACTION.dic);
    const rule = batch.transactions.ruleFor({ dic, advice: textAt(row, DZK.advice) });
    const movesNothing = readQuantity(textAt(row, DZK.quantity)) === 0 || textAt(row, DZK.purpose) === 'L';
    if (!rule?.matchAs || movesNothing || batch.options.activities?.get(ric)?.accountable === false) return;
    throw new Fault(
      'missing-value',
      'The transaction has no document number to match it by. Fill it in.',
      'documentNumber',
    );
  }

  /**
   * Whether a date after position 80 is one. A sequence number there can read as a date too: 00010 is in the year 2000.
   * So one that is far from the batch's day counts only if the record's own date is shortly before it.
   */
  isPostingDate(posted: Day, layout: RecordLayout): boolean {
    if (Math.abs(this.batch.options.asOf - posted) <= FAR_DAYS) return true;
    const written = textAt(this.row, layout === 'dzk' ? DZK.date : TRANSACTION.date).trim();
    const own = written === '' ? posted : resolveShortDate(written, posted);
    return own !== null && posted - own <= LONGEST_DELAY;
  }

  /** Every layout has the stock number and the unit in the same place. */
  private checkItem(): void {
    const { row } = this;
    if (!isStockNumber(row, DZH.nsn)) this.dropHyphens();
    if (!isCode(row, DZH.unit) && !isBlank(row, DZH.unit)) {
      throw this.fault('bad-unit', 'unit', DZH.unit, 'is not a unit of issue. Write its two letters, such as EA.');
    }
  }

  private dropHyphens(): void {
    const text = textAt(this.row, DZH.nsn);
    if (!/^[A-Z0-9]+(-[A-Z0-9]+)+ *$/.test(text) || text.replace(/[- ]/g, '').length < 13) {
      const advice = 'is not a stock number. Write up to 15 letters and digits, from the start of the field.';
      throw this.fault('bad-stock-number', 'nsn', DZH.nsn, advice);
    }
    this.row.write(text.replaceAll('-', '').padEnd(text.length), DZH.nsn.start, 'latin1');
  }

  private firstRecordOf(key: number): string {
    const ric = textAt(this.row, DZH.ricFrom);
    this.batch.checkActivity(ric, 'ricFrom');
    this.rics.set(key, ric);
    return ric;
  }

  private wrongType(): Fault {
    const advice = this.fromDepot
      ? `is not DZH or DZK. Correct it, or send the record ${isCountDic(textAt(this.row, DZH.dic)) ? 'in a counts batch' : "with the owner's history"}.`
      : "is a depot's record. Send it in a depot batch.";
    const fault = this.fault('wrong-record-type', 'dic', DZH.dic, advice);
    // Three digits are no DIC of the owner's, but more likely the start of a line number.
    return this.fromDepot && !/^[A-Z]/.test(textAt(this.row, DZH.dic))
      ? fault
      : new OtherSideFault(fault.code, fault.message, fault.field);
  }

  private fault(code: string, field: string, range: Range, advice: string): Fault {
    return new Fault(code, `${quote(textAt(this.row, range))} ${advice}`, field);
  }
}
