import type { AdjustmentTerms } from '../adjustments/records.ts';
import { isReceipt, reversedKey } from '../infloat/legs.ts';
import { toDdd } from '../records/dates.ts';
import { LAYOUTS, readField, writeRecord } from '../records/layouts.ts';
import { readQuantity, writeQuantity } from '../records/quantity.ts';
import { refusal } from '../records/refusal.ts';
import type { Outbound } from '../records/result.ts';
import type { Companion } from './correction-entries.ts';
import type { Resolution } from './corrections.ts';
import { needsLitigationSteps } from './steps.ts';

export const UNDONE = 'CORRECTION UNDONE';

const { transaction: FIELDS } = LAYOUTS;
const COPIED = [
  'nsn',
  'unit',
  'documentNumber',
  'suffix',
  'lineItem',
  'ricFrom',
  'purpose',
  'condition',
  'managementCode',
] as const;

/** A DZK or an owner transaction, written as the owner would post it today. */
function ownerRecord(books: AdjustmentTerms, dic: string, source: string, quantity: number, remarks: string): Outbound {
  const copied = Object.fromEntries(COPIED.map((field) => [field, readField(source, FIELDS[field])]));
  // On a receipt 73-75 is the day of off-loading, which does not change.
  const offLoaded = readField(source, LAYOUTS.dzk.date).slice(-3);
  const image = writeRecord('transaction', {
    ...copied,
    dic,
    ricTo: books.owner,
    quantity: writeQuantity(quantity),
    advice: source.slice(FIELDS.advice[0] - 1, FIELDS.advice[1]),
    date: isReceipt(dic) && offLoaded ? offLoaded : toDdd(books.postingDate),
  });
  const line = { nsn: readField(image, FIELDS.nsn), condition: readField(image, FIELDS.condition) };
  return {
    dic,
    ...line,
    quantity: Math.abs(quantity),
    ...(quantity < 0 && { reversal: true }),
    to: 'owner',
    remarks,
    image,
  };
}

export function reverseRecord(books: AdjustmentTerms, { dic, image, quantity = 0, reversal }: Outbound): Outbound {
  return ownerRecord(books, dic, image, reversal ? quantity : -quantity, UNDONE);
}

/** The transaction that the owner lacks, or the reversal of one that it should not have. */
export function companionOf({ books, runId, line, finding, reverseOwnerTransaction }: Resolution): Companion | null {
  const [record] = finding.evidence;
  const lacking = finding.cause === 'missing-at-owner' && !needsLitigationSteps(line, finding);
  if (!record || !(lacking || reverseOwnerTransaction)) return null;
  const quantity = readQuantity(readField(record.image, FIELDS.quantity));
  if (quantity === null) {
    if (lacking) return null;
    throw refusal(
      'quantity-too-large',
      'This quantity does not fit one record. Reverse the transaction by hand, then confirm.',
    );
  }
  const copy = line.unmatched.slice(0, Number(finding.id)).filter(({ image }) => image === record.image).length;
  const remarks = lacking ? 'MISSING TRANSACTION' : 'TRANSACTION REVERSED';
  return {
    id: `${runId} ${record.date} ${copy} ${record.image}`,
    record: ownerRecord(books, record.dic, record.image, lacking ? quantity : -quantity, remarks),
    key: lacking ? record.key : reversedKey(record.key),
  };
}
