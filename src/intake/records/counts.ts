import type { CountDic, CountRecord } from '../../records/counts.ts';
import { type Day, resolveShortDate } from '../../records/dates.ts';
import { LAYOUTS, readField } from '../../records/layouts.ts';
import { readDigits } from '../../records/quantity.ts';
import type { BatchReader } from '../batch-reader.ts';
import { Fault, otherCutoff, quote } from '../fault.ts';

/** A DJB announces a cutoff that is still to come, so short dates are read from this far ahead. */
export const DAYS_AHEAD = 180;

export function resolveCutoff(text: string, asOf: Day): Day | null {
  return resolveShortDate(text, asOf + DAYS_AHEAD);
}

/** 207601b, 207401a, 207701f: which of these records an activity has no business sending. */
function checkDepot({ dic, ric }: CountRecord, batch: BatchReader): void {
  const activity = batch.options.activities?.get(ric);
  if (!activity?.dds && !(activity?.accountable && dic === 'DKA')) return;
  const message = `${ric} ${activity.dds ? 'is a DDS depot' : 'is accountable'}, so it counts and adjusts by itself and sends no ${dic}.`;
  throw new Fault('counts-by-itself', `${message} Its D8A or D9A comes with the owner's history.`, 'dic');
}

/** What makes a DKA, a DJB or a CK4 good, whether it came as 80 columns or as a table row. */
export function acceptCount(record: CountRecord, batch: BatchReader): void {
  const { dic, condition, unit, inventoryType } = record;
  const named = batch.options.cutoff;
  checkDepot(record, batch);
  if ((dic === 'DKA' || condition !== '') && !batch.isValidCondition(condition)) {
    const message = `${quote(condition)} is not a condition. Write one of ${batch.validConditions}.`;
    throw new Fault('bad-condition', message, 'condition');
  }
  if (dic === 'DKA' && unit === '')
    throw new Fault('missing-value', 'The count has no unit of issue. Fill it in.', 'unit');
  if (!/^[A-Z]?$/.test(inventoryType))
    throw new Fault(
      'bad-code',
      `${quote(inventoryType)} is not a type of inventory. Write one letter.`,
      'inventoryType',
    );
  if (record.cutoff !== null && named !== null && record.cutoff !== named) throw otherCutoff(record.cutoff, named);
  record.cutoff ??= named;
  if (record.cutoff === null && dic !== 'CK4')
    throw new Fault('missing-value', `The ${dic} has no cutoff. Fill it in, or name one for the batch.`, 'cutoff');
  batch.sink.count(record);
}

/** Reads an image in the standard layout, whose DIC, RICs, stock number and unit have been checked. */
export function readCount(image: string, ric: string, asOf: Day): CountRecord {
  const { dka } = LAYOUTS;
  const dic = readField(image, dka.dic) as CountDic;
  const [amount, date] = [readField(image, dka.quantity), readField(image, dka.cutoff)];
  const quantity = dic === 'DKA' ? readDigits(amount) : null;
  if (dic === 'DKA' && quantity === null) {
    const message = `${quote(amount)} is not a count. Write up to ten digits, and 0 if none was found.`;
    throw new Fault('bad-quantity', message, 'quantity');
  }
  const cutoff = date.length === 4 ? resolveCutoff(date, asOf) : null;
  if (date !== '' && cutoff === null) {
    const message = `${quote(date)} is not a cutoff. Write the year's last digit and the day of the year, such as 6226.`;
    throw new Fault('bad-date', message, 'cutoff');
  }
  return {
    dic,
    ric,
    nsn: readField(image, dka.nsn),
    unit: readField(image, dka.unit),
    condition: readField(image, dka.condition),
    quantity,
    cutoff,
    inventoryType: readField(image, dka.inventoryType),
    inventoryLot: dic === 'DKA' ? readField(image, dka.inventoryLot) : '',
  };
}
