import type { AdjustmentTerms } from '../adjustments/records.ts';
import { isReceipt, reversedKey } from '../infloat/legs.ts';
import { toDdd } from '../records/dates.ts';
import { LAYOUTS, readField } from '../records/layouts.ts';
import { fieldsOf, toOwner } from '../records/owner-record.ts';
import { refusal } from '../records/refusal.ts';
import type { Outbound } from '../records/result.ts';
import type { Companion } from './correction-entries.ts';
import { type LedgerEntry, standing } from './correction-entries.ts';
import type { Resolution } from './resolution.ts';
import { needsLitigationSteps } from './steps.ts';

export const UNDONE = 'CORRECTION UNDONE';
export const MISSING = 'MISSING TRANSACTION';

/** A DZK or an owner transaction, written as the owner would post it today. */
export function postedToday(
  terms: Pick<AdjustmentTerms, 'owner' | 'postingDate'>,
  source: Pick<Outbound, 'dic' | 'image'>,
  quantity: number,
  remarks: string,
): Outbound {
  const { dic } = source;
  // On a receipt 73-75 is the day of off-loading, which does not change.
  const offLoaded = readField(source.image, LAYOUTS.dzk.date).slice(-3);
  const date = isReceipt(dic) && offLoaded ? offLoaded : toDdd(terms.postingDate);
  return toOwner({ ...fieldsOf(source), dic, ricTo: terms.owner, quantity, date }, remarks);
}

export function reverseRecord(terms: AdjustmentTerms, record: Outbound): Outbound {
  const { quantity = 0, reversal } = record;
  return postedToday(terms, record, reversal ? quantity : -quantity, UNDONE);
}

/** The transaction that the owner lacks, or the reversal of one that it should not have. */
export function companionOf({ terms, runId, line, finding, reverseOwnerTransaction }: Resolution): Companion | null {
  const [record] = finding.evidence;
  const lacking = finding.cause === 'missing-at-owner' && !needsLitigationSteps(line, finding);
  if (!record || !(lacking || reverseOwnerTransaction)) return null;
  const { quantity } = fieldsOf(record);
  if (quantity === null) {
    if (lacking) return null;
    throw refusal(
      'quantity-too-large',
      'This quantity does not fit one record. Reverse the transaction by hand, then confirm.',
    );
  }
  const copy = line.unmatched.slice(0, Number(finding.id)).filter(({ image }) => image === record.image).length;
  const remarks = lacking ? MISSING : 'TRANSACTION REVERSED';
  return {
    id: `${runId} ${record.date} ${copy} ${record.image}`,
    record: postedToday(terms, record, lacking ? quantity : -quantity, remarks),
    key: lacking ? record.key : reversedKey(record.key),
  };
}

/** Whether a standing correction, other than `but`, has this companion. */
export const isNeeded = (ledger: readonly LedgerEntry[], companion: Companion, but?: LedgerEntry): boolean =>
  standing(ledger).some((entry) => entry !== but && entry.companion?.id === companion.id);

/** A transaction that adds stock goes ahead of the reversal that takes it out again. */
export function inPostingOrder(companionEffect: number, companion: Outbound[], adjustments: Outbound[]): Outbound[] {
  return companionEffect > 0 ? [...companion, ...adjustments] : [...adjustments, ...companion];
}
