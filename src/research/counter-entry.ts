import type { AdjustmentTerms } from '../adjustments/records.ts';
import { applyChanges, changeRecords, touches } from '../adjustments/reversals.ts';
import { reversedKey } from '../infloat/legs.ts';
import { toIso } from '../records/dates.ts';
import { refusal } from '../records/refusal.ts';
import type { Line } from '../records/result.ts';
import { inPostingOrder, isNeeded, reverseRecord, UNDONE } from './companions.ts';
import { type Correction, type CorrectionPart, type LedgerEntry, standing } from './correction-entries.ts';

function checkStands(entry: LedgerEntry, ledger: readonly LedgerEntry[]): void {
  if (standing(ledger).includes(entry)) return;
  const why =
    entry.undoes === null ? 'has already been undone' : 'is itself a counter-entry; resolve the finding again instead';
  throw refusal('already-undone', `Correction ${entry.id} ${why}.`);
}

function negated(part: CorrectionPart): CorrectionPart {
  const changes = part.changes.map((change) => ({ ...change, quantity: -change.quantity }));
  return { ...part, quantity: -part.quantity, changes };
}

/**
 * Undoing a correction reverses any further adjustment that it made, so that must still stand. If it made a further
 * D8B of 10, and a later correction reversed 4 of those, reversing 10 more would leave the document at -4.
 */
function checkReversible(entry: LedgerEntry, undoing: readonly CorrectionPart[], ledger: readonly LedgerEntry[]): void {
  const onLine = ledger.filter(({ condition }) => condition === entry.condition);
  const changesSoFar = onLine.flatMap(({ parts }) => parts).flatMap(({ changes }) => changes);
  const reversals = undoing.flatMap(({ changes }) => changes).filter(({ quantity }) => quantity < 0);
  const afterwards = applyChanges(changesSoFar, reversals);
  if (!afterwards.some((piece) => piece.quantity < 0 && touches(reversals, piece))) return;
  const message = `A later correction has reversed the adjustment that correction ${entry.id} made. Undo that one first.`;
  throw refusal('undo-later-first', message);
}

/**
 * The entry that puts back all that a correction did. One that sent a missing receipt of 50 and reversed a gain of 50
 * is undone by the gain of 50 again, and then the receipt's reversal.
 */
export function counterEntry(
  terms: AdjustmentTerms,
  line: Line,
  entry: LedgerEntry,
  ledger: readonly LedgerEntry[],
): Correction {
  checkStands(entry, ledger);
  const parts = entry.parts.map(negated);
  checkReversible(entry, parts, ledger);

  // The part that adds stock goes first, so that no balance dips below 0.
  const adjustments = (entry.quantity > 0 ? parts : parts.toReversed())
    .flatMap((part) => changeRecords(terms, line, part.changes))
    .map((record) => ({ ...record, remarks: UNDONE }));
  // The transaction that went with it is reversed too, unless the other line of a DAC still needs it.
  const companion = entry.companion && !isNeeded(ledger, entry.companion, entry) ? entry.companion : null;
  const companionReversal = companion ? [reverseRecord(terms, companion.record)] : [];
  // That transaction and its reversal will both be in the owner's history, and the next run must blame neither.
  const keys = companion ? [companion.key, reversedKey(companion.key)] : [];

  const { runId, nsn, condition, findingId, cause } = entry;
  return {
    ...{ runId, nsn, condition, findingId, cause, parts },
    quantity: -entry.quantity,
    date: toIso(terms.postingDate),
    undoes: entry.id,
    companion: null,
    settles: keys.map((key) => ({ side: 'owner', key })),
    records: inPostingOrder(-entry.quantity, companionReversal, adjustments),
  };
}
