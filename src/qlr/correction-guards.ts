import { TransactionTable } from '../infloat/legs.ts';
import type { SentRecord } from '../ledger/sent.ts';
import { highest } from '../records/collections.ts';
import { toDay } from '../records/dates.ts';
import type { Item } from '../records/model.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import type { Finding, Line } from '../records/result.ts';
import { awaitsTransaction, type Correction, type LedgerEntry, standing } from '../research/correction-entries.ts';
import { netEffects } from '../research/net-effect.ts';
import type { Terms } from './terms.ts';

// No correction or undo may make balances that agree differ. A posted run leaves each line that it compares in agreement, so
// after it an entry must be a wash, counting any transaction that the run had not yet seen.

/** A line that a later run has brought into agreement. */
export interface Agreement {
  line: Line & { runId: number };
  terms: Terms;
  /** Which corrections that run knew of. */
  past: { ledgerThrough: number; laterReversals?: number[] };
}

export const isInAgreement = ({ outcome }: Line): boolean =>
  outcome === 'balanced' || outcome === 'infloat' || outcome === 'adjusted';

/** The run that is corrected, its stock number's corrections, and what later runs have done, earliest first. */
interface Setting {
  run: { id: number; terms: Terms };
  ledger: readonly LedgerEntry[];
  agreements: readonly Agreement[];
}

const knewOf = ({ past }: Agreement, { id }: LedgerEntry): boolean =>
  id <= past.ledgerThrough || Boolean(past.laterReversals?.includes(id));

const effectsOf = (run: Setting['run'], { records }: Correction): Map<string, number> =>
  netEffects(records, new TransactionTable(run.terms.policy.transactions));

function wouldPart(runId: number, advice: string): Refusal {
  const message = `Run ${runId} has since brought this line into agreement, so this would part the books again.`;
  return refusal('adjusted-again', `${message} ${advice}`);
}

/** Where a correction relies on a transaction that it does not send: whether a run had that in its balances. */
function sawTransaction(
  finding: Finding,
  correction: Correction,
  ledger: readonly LedgerEntry[],
): ((later: Agreement) => boolean) | undefined {
  // The correction of a DAC's other line may have sent the transaction.
  const sender = standing(ledger).find(
    (entry) => correction.companion && entry.companion?.id === correction.companion.id,
  );
  if (sender) return (later) => knewOf(later, sender);
  if (finding.cause === 'already-posted') {
    const posted = highest(finding.evidence.map(({ date }) => toDay(date)));
    return ({ terms }) => posted < (terms.policy.matchEarlierPeriods ? terms.cutoff + 1 : terms.windowStart);
  }
  // The researcher has confirmed that someone posted it, or reversed the earlier adjustment, but no history shows that.
  const isByHand = awaitsTransaction(correction) || (finding.cause === 'late-posting' && correction.parts.length === 1);
  return isByHand ? () => false : undefined;
}

export function checkCorrection({ run, ledger, agreements }: Setting, finding: Finding, correction: Correction): void {
  if (correction.records.length === 0) return;
  const net = effectsOf(run, correction).get(correction.condition) ?? 0;
  if (finding.cause === 'late-posting' && correction.parts.length > 1 && net !== 0) {
    throw wouldPart(
      run.id,
      'Part of the earlier loss was offset, so the two reversals are no wash. Close the case instead.',
    );
  }
  const since = agreements.filter((later) => later.line.condition === correction.condition);
  const saw = sawTransaction(finding, correction, ledger);
  const again = (saw && since.find(saw)) ?? since[0];
  const stillToCome = saw && !since.some(saw) ? finding.quantity : 0;
  if (!again || net + stillToCome === 0) return;
  const documentNumber = finding.evidence[0]?.documentNumber;
  const isLate = again.line.findings.some(
    (f) => f.cause === 'late-posting' && f.evidence[0]?.documentNumber === documentNumber,
  );
  throw wouldPart(
    again.line.runId,
    isLate ? "Resolve that run's late-posting finding, which reverses both." : 'Close the case instead.',
  );
}

/** An undo puts back what the last run left, unless a run since has counted on the correction. */
export function checkUndo({ run, agreements }: Setting, undone: LedgerEntry, undo: Correction): void {
  const effects = effectsOf(run, undo);
  const again = agreements.find((later) => effects.has(later.line.condition) && knewOf(later, undone));
  if (again) throw wouldPart(again.line.runId, 'Leave the correction standing.');
}

/** A quantity in the old unit would be posted as one in the new. */
export function checkUnit(item: Item | undefined, unit: string): void {
  if (!item || item.unit === unit) return;
  const message = `The item's unit of issue has changed from ${unit} to ${item.unit}, so no record can go out in ${unit}.`;
  throw refusal('unit-changed', `${message} Put the books right by hand.`);
}

/** The owner never applied what was called off, so there is nothing for it to reverse. */
export function checkNotCalledOff(
  sent: readonly (SentRecord & { runId: number | null })[],
  { parts, condition }: Correction,
  ledger: readonly LedgerEntry[],
): void {
  const isUndo = (id: number): boolean => ledger.some((entry) => entry.id === id && entry.undoes !== null);
  const calledOff = sent.some(
    (record) =>
      record.calledOff &&
      record.source !== 'watch' &&
      record.transaction.condition === condition &&
      parts.some(({ runId }) => runId === record.runId) &&
      (record.correctionId === null || isUndo(record.correctionId)),
  );
  if (calledOff)
    throw refusal(
      'called-off',
      'This adjustment was called off, so there is nothing to reverse. Close the case instead.',
    );
}
