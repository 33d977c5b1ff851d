import { applyChanges, changeRecords, type Piece, takeOut, touches } from '../adjustments/reversals.ts';
import { subsetsAddingTo } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import { refusal } from '../records/refusal.ts';
import type { Evidence, Finding, Line } from '../records/result.ts';
import { otherSide } from '../records/sides.ts';
import { companionOf, inPostingOrder, isNeeded } from './companions.ts';
import { type Companion, type Correction, type CorrectionPart, partsOn, resolvedBy } from './correction-entries.ts';
import type { Adjustment, Resolution } from './resolution.ts';

export interface Proposal {
  correction: Correction;
  /** What the researcher must confirm before it is made, if anything. */
  confirmation: string | null;
}

function checkResolvable({ finding, line, ledger, runId, reverseOwnerTransaction }: Resolution): void {
  if (finding.cause === 'unexplained') {
    const message =
      'Only a part whose cause is known can be reversed (E-024P 5). Name its cause, or close the case if none is found.';
    throw refusal('nothing-to-correct', message);
  }
  if (finding.quantity === 0) {
    throw refusal('nothing-to-correct', `This finding (${finding.cause}) did not cause any of the adjustment.`);
  }
  if (reverseOwnerTransaction && finding.cause !== 'missing-at-depot') {
    throw refusal('invalid-request', "Only a missing-at-depot finding can reverse the owner's transaction.");
  }
  const earlier = resolvedBy(ledger, { runId, condition: line.condition }, finding.unmatched);
  if (earlier) throw refusal('already-corrected', `Correction ${earlier.id} has already resolved this finding.`);
}

function partOf(resolution: Resolution, adjustment: Adjustment, quantity: number, unmatched: number[]): CorrectionPart {
  const { ledger, line, outsideReversals, nextDocumentNumber } = resolution;
  const { runId, pieces } = adjustment;
  if (line.outcome !== 'adjusted') return { runId, quantity, unmatched, changes: [] };
  const made = partsOn(ledger, runId, line.condition).flatMap((part) => part.changes);
  const own = (change: Piece): boolean => runId !== null || touches(pieces, change);
  const stands = applyChanges(pieces, [...made.filter(own), ...outsideReversals.filter((r) => touches(pieces, r))]);
  return { runId, quantity, unmatched, changes: takeOut(stands, quantity, nextDocumentNumber) };
}

/** The findings of an earlier run's line that a late posting's twin gave rise to, while it stood alone. */
export function causedByTwin(earlier: Line, late: Finding): Finding[] {
  const twin = late.evidence.find((record) => record.role === 'twin');
  const isTwin = (record: Evidence): boolean =>
    record.role === 'unmatched' && record.side === twin?.side && record.key === twin.key;
  return earlier.findings.filter((finding) => finding.quantity === -late.quantity && finding.evidence.some(isTwin));
}

/** The earlier run's share of a late posting, unless a correction there has already taken it out. */
function earlierPart(resolution: Resolution): CorrectionPart[] {
  const { earlier, finding, ledger, line } = resolution;
  if (finding.cause !== 'late-posting' || !earlier) return [];
  const caused = earlier.line ? causedByTwin(earlier.line, finding) : [];
  const open = caused.find(
    (f) => !resolvedBy(ledger, { runId: earlier.runId ?? 0, condition: line.condition }, f.unmatched),
  );
  if (caused.length > 0 && !open) {
    const sent = resolvedBy(
      ledger,
      { runId: earlier.runId ?? 0, condition: line.condition },
      caused[0]?.unmatched ?? [],
    );
    if (!sent?.companion) return [];
    const message = `Correction ${sent.id} sent this transaction too, so the owner has it twice and this adjustment holds the books together.`;
    throw refusal('adjusted-again', `${message} Undo that correction first.`);
  }
  return [partOf(resolution, earlier, -finding.quantity, open?.unmatched ?? [])];
}

/**
 * Whether the line's unexplained part cancels a finding. A missing issue of 30 beside an unexplained gain of 30 suggests
 * that the owner did post the issue, and that only its history lacks it.
 */
function isCancelledOut({ finding, findings }: Resolution): boolean {
  const unexplained = findings.find(({ cause }) => cause === 'unexplained');
  const others = findings.filter((other) => other !== unexplained && other !== finding && other.quantity !== 0);
  if (!unexplained || unexplained.quantity * finding.quantity > 0) return false;
  return subsetsAddingTo(others, ({ quantity }) => quantity, 0 - unexplained.quantity - finding.quantity).length > 0;
}

function confirmationOf(resolution: Resolution, companion: Companion | null): string | null {
  const { finding, line, earlier, outsideReversals } = resolution;
  const needs: string[] = [];
  if (finding.cause === 'violated') needs.push('the violation has been re-entered');
  if (finding.cause === 'missing-at-depot' && !companion) needs.push('the depot has posted the transaction');
  if (finding.cause === 'missing-at-owner' && !companion) needs.push("the owner's terms have been corrected by hand");
  if (finding.cause === 'late-posting' && !earlier && line.outcome === 'adjusted') {
    needs.push('the earlier adjustment, which the history held does not show, has been reversed');
  }
  if (outsideReversals.some((reversal) => touches([...resolution.pieces, ...(earlier?.pieces ?? [])], reversal))) {
    needs.push("the reversal that the owner's history already holds was made for something else");
  }
  const twin = finding.evidence.find(({ role }) => role === 'twin');
  if (finding.cause === 'already-posted' && twin?.documentNumber !== finding.evidence[0]?.documentNumber)
    needs.push(`${twin?.documentNumber} is the same transaction under another document number`);
  if (isCancelledOut(resolution))
    needs.push(
      'the transaction really is missing from the books: an unexplained part cancels it, so only the history may lack it',
    );
  return needs.length > 0 ? `Confirm that ${needs.join(', and that ')}.` : null;
}

/** The transactions that the next run will find unmatched because of this finding, and must not blame. */
function settledBy(finding: Finding, companion: Companion | null): Correction['settles'] {
  if (companion) return [{ side: 'owner', key: companion.key }];
  const { cause, evidence } = finding;
  if (cause === 'late-posting') return [];
  if (cause === 'correction-in-infloat' || cause === 'rekeyed-in-infloat') {
    return evidence.filter(({ role }) => role === 'infloat').map(({ side, key }) => ({ side, key }));
  }
  // The twins are named, since the transaction may have been posted under another key, or in lots.
  if (cause === 'already-posted')
    return evidence.filter(({ role }) => role === 'twin').map(({ side, key }) => ({ side, key }));
  return evidence.slice(0, 1).map(({ side, key }) => ({ side: otherSide(side), key }));
}

/** Once a DAC that the depot lacks is reversed for one of its lines, it is reversed for the other too. */
function sharedReversal(resolution: Resolution): Companion | null {
  const { finding, ledger } = resolution;
  if (finding.cause !== 'missing-at-depot' || !ledger.some((entry) => entry.companion)) return null;
  const reversal = finding.evidence[0]?.dic === 'DAC' && companionOf({ ...resolution, reverseOwnerTransaction: true });
  return reversal && isNeeded(ledger, reversal) ? reversal : null;
}

/** Takes a finding's quantity out of the adjustment, with whatever goes with that for its cause. */
export function resolveFinding(resolution: Resolution): Proposal {
  checkResolvable(resolution);
  const { terms, runId, line, pieces, finding, ledger } = resolution;
  const companion = companionOf(resolution) ?? sharedReversal(resolution);
  const parts = [
    partOf(resolution, { runId, pieces }, finding.quantity, finding.unmatched),
    ...earlierPart(resolution),
  ];
  const byStock = finding.quantity > 0 ? parts.toReversed() : parts;
  const adjustments = byStock.flatMap((part) => changeRecords(terms, line, part.changes));
  const posted = companion && !isNeeded(ledger, companion) ? [companion.record] : [];
  const correction: Correction = {
    runId,
    nsn: line.nsn,
    condition: line.condition,
    findingId: finding.id,
    cause: finding.cause,
    quantity: finding.quantity,
    date: toIso(terms.postingDate),
    undoes: null,
    parts,
    companion,
    settles: settledBy(finding, companion),
    records: inPostingOrder(finding.quantity, posted, adjustments),
  };
  return { correction, confirmation: confirmationOf(resolution, companion) };
}
