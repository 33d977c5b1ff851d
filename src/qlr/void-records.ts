import { type AdjustmentDic, adjustmentRecord } from '../adjustments/records.ts';
import type { SentRecord } from '../ledger/sent.ts';
import { reversedByHandAmong } from '../ledger/shown.ts';
import { groupBy, sum } from '../records/collections.ts';
import { LAST_DAY } from '../records/dates.ts';
import type { Item } from '../records/model.ts';
import { fieldsOf } from '../records/owner-record.ts';
import { splitQuantity } from '../records/quantity.ts';
import type { Outbound } from '../records/result.ts';
import type { Current } from './drill-down.ts';
import { sentLegsOf } from './sent-ledger.ts';
import type { Terms } from './terms.ts';

const REMARKS = 'RUN VOIDED';

/**
 * The reversals of one stock number's adjustments in a run that is voided, less what the owner has reversed by hand or
 * will never apply. Undefined if the item's unit has changed, since they would then be posted in the wrong one.
 */
export function voidRecords(
  terms: Terms,
  adjustments: readonly SentRecord[],
  { history, sent, item }: Current & { item: Item | undefined },
): Outbound[] | undefined {
  const unitOf = ({ transaction }: SentRecord): string => fieldsOf(transaction).unit;
  if (item && adjustments.some((record) => unitOf(record) !== item.unit)) return undefined;
  return [...groupBy(adjustments, ({ transaction }) => transaction.condition)].flatMap(([condition, own]) => {
    const legs = sentLegsOf(terms, history, sent, condition);
    const byHand = reversedByHandAmong(history.gainsAndLosses(condition, LAST_DAY), legs);
    const neverApplied = (record: SentRecord): boolean =>
      record.calledOff && !legs.find((leg) => leg.record.id === record.id)?.shown;
    // Latest first: a loss is put back before the gain that offset it is taken away, so no balance dips below 0.
    return own.toReversed().flatMap((record) => {
      const { dic, documentNumber, quantity, nsn, purpose } = record.transaction;
      const reversed = sum(byHand, ({ transaction: t }) => (t.documentNumber === documentNumber ? -t.quantity : 0));
      const account = { nsn, condition, purpose, unitOfIssue: unitOf(record) };
      return splitQuantity(neverApplied(record) ? 0 : quantity - reversed).map((size) =>
        adjustmentRecord(terms, account, dic as AdjustmentDic, -size, REMARKS, documentNumber),
      );
    });
  });
}
