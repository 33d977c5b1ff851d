import { type Activity, type Item, OPERATORS, UNKNOWN_UNIT } from '../../records/model.ts';
import { LARGEST_BALANCE } from '../../records/quantity.ts';
import { absentItemColumns, BORROWED, OPTIONAL_ACTIVITY_FIELDS } from '../../records/updates.ts';
import type { BatchReader } from '../batch-reader.ts';
import { otherCutoff } from '../fault.ts';
import {
  readActivity,
  readCode,
  readFlag,
  readName,
  readOwnStockNumber,
  readRic,
  readStockNumber,
  readUnit,
} from './codes.ts';
import type { Conventions } from './conventions.ts';
import type { DateReader } from './dates.ts';
import type { Header } from './header.ts';
import { readInteger, readPrice } from './numbers.ts';
import type { Row } from './row.ts';
import { RowHash, RowsSeen } from './seen.ts';
import { unitCode } from './units.ts';

// The four kinds that come only as tables. Each function hands one row to the sink, or throws a Fault.

function required(row: Row, field: string, value: string): string {
  if (value === '') throw row.missing(field);
  return value;
}

/** Last month's balances look just like this month's, unless they say so. */
function checkCutoff(row: Row, { options: { cutoff } }: BatchReader, dates: DateReader): void {
  if (cutoff === null || dates.mayBe(row, 'cutoff', cutoff)) return;
  const own = dates.read(row, 'cutoff');
  if (own !== null && own !== cutoff) throw otherCutoff(own, cutoff);
}

export function takeBalance(row: Row, batch: BatchReader, conventions: Conventions, dates: DateReader): void {
  const ric = readActivity(row, batch);
  if (row.has('cutoff')) checkCutoff(row, batch, dates);
  const nsn = readOwnStockNumber(row, batch, batch.options.cutoff ?? 0);
  const purpose = readCode(row, 'purpose', 1) || 'A';
  const condition = row.code('condition');
  if (!batch.isValidCondition(condition)) {
    throw row.fault('bad-condition', 'condition', `is not a condition. Write one of ${batch.validConditions}.`);
  }
  const quantity = readInteger(row, 'quantity', conventions);
  if (quantity === null && row.code('quantity') === '') throw row.missing('quantity');
  if (quantity !== null && quantity < 0) {
    throw row.fault('negative-balance', 'quantity', 'is negative. Correct the balance in the books first.');
  }
  if (quantity === null || quantity > LARGEST_BALANCE) {
    throw row.fault('bad-quantity', 'quantity', 'is not a quantity. Write a whole number of up to ten digits.');
  }
  const underInventory = readFlag(row, 'under_inventory');
  // Not a reject: the column may hold something else, such as an army unit, and the file must still load.
  const unit = row.code('unit') && (unitCode(row.code('unit')) ?? UNKNOWN_UNIT);
  batch.sink.balance(ric, { nsn, purpose, condition, quantity, underInventory, unit });
  batch.accepted++;
}

const absentColumns = new WeakMap<Header, number>();

/** Worked out once for all the rows that share a header. */
function absentFrom(header: Header): number {
  let absent = absentColumns.get(header);
  if (absent === undefined) {
    absent = absentItemColumns((column) => header.columns.has(column));
    absentColumns.set(header, absent);
  }
  return absent;
}

export function takeItem(row: Row, batch: BatchReader, conventions: Conventions): Item {
  const price = readPrice(row, 'standard_price', conventions);
  const cost = readPrice(row, 'acquisition_cost', conventions);
  const nsn = readOwnStockNumber(row, batch, null);
  const either = price ?? cost;
  if (either === null) throw row.missing(row.has('acquisition_cost') ? 'acquisition_cost' : 'standard_price');
  const item: Item = {
    nsn,
    name: readName(row, batch),
    unit: required(row, 'unit_of_issue', readUnit(row, 'unit_of_issue')),
    standardPriceCents: either,
    acquisitionCostCents: cost ?? either,
    securityCode: readCode(row, 'security_code', 1),
    shelfLifeCode: row.has('shelf_life_code') ? readCode(row, 'shelf_life_code', 1) : null,
    inventoryCategory: readCode(row, 'inventory_category', 1),
    keyCode: readCode(row, 'key_code', 2),
    replacedBy: readStockNumber(row, 'replaced_by'),
    managerRic: readRic(row, 'manager_ric'),
    backordered: readFlag(row, 'backordered'),
  };
  const borrowed =
    (price === null ? BORROWED.standardPriceCents : 0) | (cost === null ? BORROWED.acquisitionCostCents : 0);
  batch.sink.item(item, absentFrom(row.header) | borrowed);
  batch.accepted++;
  return item;
}

/** Warns of an item that one file gives twice, with another price, unit or code. */
export class ItemRepeats {
  private readonly seen = new RowsSeen();
  private readonly hash = new RowHash();

  constructor(private readonly batch: BatchReader) {}

  note(item: Item, line: number): void {
    const { hash } = this;
    hash
      .reset()
      .add(item.unit)
      .add(item.securityCode)
      .add(item.shelfLifeCode ?? '');
    hash.add(item.inventoryCategory).add(item.keyCode).add(item.replacedBy).add(item.managerRic);
    const content = Math.imul(hash.low + item.standardPriceCents, 0x01000193) ^ item.acquisitionCostCents;
    const first = this.seen.firstOf(hash.reset().add(item.nsn), content);
    if (first === undefined || first === content) return;
    const text = `An item is given again with another price, unit or code, as ${item.nsn} is. The later row was taken`;
    this.batch.warn('item-repeated', line, text, { nsn: item.nsn });
  }
}

const OPERATOR_BY_NAME = new Map<string, Activity['operator']>([
  ...OPERATORS.map((operator) => [operator.replace('-', '').toUpperCase(), operator] as const),
  ['USAF', 'air-force'],
  ['USMC', 'marine-corps'],
  ['MARINES', 'marine-corps'],
]);

export function takeActivity(row: Row, batch: BatchReader): void {
  const ric = required(row, 'ric', readRic(row, 'ric'));
  required(row, 'accountable', row.code('accountable'));
  const operator = OPERATOR_BY_NAME.get(required(row, 'operator', row.code('operator')).replace(/[-_ ]/g, ''));
  if (!operator) throw row.fault('bad-operator', 'operator', `is not an operator. Write ${OPERATORS.join(', ')}.`);
  const accountable = readFlag(row, 'accountable');
  const lacks = OPTIONAL_ACTIVITY_FIELDS.filter((field) => !row.has(field));
  batch.sink.activity({ ric, name: readName(row, batch), accountable, operator, dds: readFlag(row, 'dds') }, lacks);
  batch.accepted++;
}

export function takeSupplyClass(row: Row, batch: BatchReader): void {
  const fsc = required(row, 'fsc', row.code('fsc')).replace(/\.0+$/, '');
  if (!/^\d{4}$/.test(fsc)) {
    throw row.fault('bad-supply-class', 'fsc', 'is not a supply class. Write its four digits, with any leading zero.');
  }
  batch.sink.supplyClass({ fsc, managerRic: required(row, 'manager_ric', readRic(row, 'manager_ric')) });
  batch.accepted++;
}
