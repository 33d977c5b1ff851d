import { type CountRecord, isCountDic } from '../../records/counts.ts';
import type { BatchReader } from '../batch-reader.ts';
import { acceptCount } from '../records/counts.ts';
import { readActivity, readCode, readOwnStockNumber, readRic, readUnit } from './codes.ts';
import type { Conventions } from './conventions.ts';
import type { DateReader } from './dates.ts';
import { readHeld } from './numbers.ts';
import type { Row } from './row.ts';

/** A row with no `dic` is a DKA. */
export function takeCount(row: Row, batch: BatchReader, conventions: Conventions, dates: DateReader): void {
  const { owner, cutoff: named } = batch.options;
  const dic = row.code('dic') || 'DKA';
  if (!isCountDic(dic)) throw row.fault('wrong-record-type', 'dic', 'is not DKA, DJB or CK4. Correct it.');
  const ric = readActivity(row, batch);
  if ((readRic(row, 'ric_to') || owner) !== owner)
    throw row.fault('other-owner', 'ric_to', `is not this owner's RIC, ${owner}. Send the count to its owner.`);
  const quantity = dic === 'DKA' ? readHeld(row, 'quantity', conventions) : null;
  // A blank on a count sheet says that nobody counted, not that nothing was there.
  if (dic === 'DKA' && quantity === null) throw row.missing('quantity');
  const cutoff = named !== null && dates.mayBe(row, 'cutoff', named) ? named : dates.read(row, 'cutoff');
  const record: CountRecord = {
    dic,
    ric,
    nsn: readOwnStockNumber(row, batch, cutoff ?? named ?? 0),
    unit: readUnit(row, 'unit'),
    condition: readCode(row, 'condition', 1),
    quantity,
    cutoff,
    inventoryType: readCode(row, 'inventory_type', 1),
    inventoryLot: readCode(row, 'inventory_lot', 3),
  };
  acceptCount(record, batch);
  batch.accepted++;
}
