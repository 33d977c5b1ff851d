import { toIso } from '../../records/dates.ts';
import { DUE_IN_CODES, DUE_IN_DATES, type DueIn } from '../../records/dues-in.ts';
import type { BatchReader } from '../batch-reader.ts';
import { checkLineItem, readActivity, readCode, readDocumentNumber, readOwnStockNumber, readUnit } from './codes.ts';
import { columnName } from './columns.ts';
import type { Conventions } from './conventions.ts';
import type { DateReader } from './dates.ts';
import { readHeld } from './numbers.ts';
import type { Row } from './row.ts';

/** F-184 4f(4): a contract's number with its call. */
const LONGEST_DOCUMENT = 17;
const LINE_ITEM_WIDTH = 6;

const CODES = Object.entries(DUE_IN_CODES).map(([field, width]) => ({ field, column: columnName(field), width }));
const DATES = DUE_IN_DATES.map((field) => ({ field, column: columnName(field) }));

/** A percentage, with a sign for over, short or both on either side of it. Without a sign it allows both. */
const VARIANCE = /^(\+\/?-|[-+B])? ?(\d{1,3})%?([-+B])?$/;

function overPercentOf(row: Row): number {
  const text = row.code('variance').replace('±', 'B');
  const [, before, percent, after] = VARIANCE.exec(text || '0') ?? [];
  if (percent === undefined)
    throw row.fault(
      'bad-variance',
      'variance',
      'is not a variance. Write a whole percentage, such as +10, -05 or B10.',
    );
  return (before ?? after) === '-' ? 0 : Number(percent);
}

export function takeDueIn(row: Row, batch: BatchReader, conventions: Conventions, dates: DateReader): void {
  const ric = readActivity(row, batch);
  const documentNumber = readDocumentNumber(row, LONGEST_DOCUMENT);
  if (documentNumber === '') throw row.missing('document_number');
  checkLineItem(row);
  const codes = CODES.map(({ field, column, width }) => [field, readCode(row, column, width)]);
  const days = DATES.map(({ field, column }) => {
    // The owner's file writes zeros for no date.
    const day = /^0+$/.test(row.code(column)) ? null : dates.read(row, column);
    return [field, day === null ? null : toIso(day)];
  });
  const quantityIn = (column: string): number | null => readHeld(row, column, conventions);
  const dueIn: DueIn = {
    ...Object.fromEntries([...codes, ...days]),
    ric,
    documentNumber,
    lineItem: readCode(row, 'line_item', LINE_ITEM_WIDTH),
    unit: readUnit(row, 'unit'),
    dueQuantity: quantityIn('due_quantity'),
    receivedQuantity: quantityIn('received_quantity'),
    litigationQuantity: quantityIn('litigation_quantity'),
    shippedQuantity: /^9{5,}$/.test(row.code('shipped_quantity')) ? null : quantityIn('shipped_quantity'),
    variance: row.code('variance'),
    overPercent: overPercentOf(row),
    nsn: readOwnStockNumber(row, batch, batch.options.asOf),
  };
  if (dueIn.dueQuantity === null && !dueIn.type.startsWith('L')) throw row.missing('due_quantity');
  batch.sink.dueIn(dueIn);
  batch.accepted++;
}
