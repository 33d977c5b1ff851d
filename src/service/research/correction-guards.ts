import { and, eq, gt } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { readLinesAcross } from '../../../db/run-lines.ts';
import { type PastPins, runs } from '../../../db/schema/index.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import type { Terms } from '../../qlr/terms.ts';
import { toDay } from '../../records/dates.ts';
import type { Item } from '../../records/model.ts';
import { type Refusal, refusal } from '../../records/refusal.ts';
import type { Finding, Line } from '../../records/result.ts';
import { awaitsTransaction, type Correction, type LedgerEntry, standing } from '../../research/correction-entries.ts';
import { netEffects } from '../../research/net-effect.ts';
import type { CompleteRun } from '../runs/runs.ts';
import type { CurrentStock } from './current-books.ts';

// No correction or undo may part books that agree. A posted run leaves each line that it compares in agreement, so
// after it an entry must be a wash, counting any transaction that the run had not yet seen.

interface Agreement {
  line: Line & { runId: number };
  terms: Terms;
  past: PastPins;
}

/** A stock number's lines that runs after this one have brought into agreement, earliest first. */
async function agreementsSince(db: Db, run: CompleteRun, nsn: string): Promise<Agreement[]> {
  const later = await db
    .select({ id: runs.id, terms: runs.terms, past: runs.past })
    .from(runs)
    .where(and(eq(runs.ric, run.ric), eq(runs.status, 'posted'), gt(runs.cutoff, run.cutoff)))
    .orderBy(runs.cutoff);
  const lines = await readLinesAcross(
    db,
    later.map(({ id }) => id),
    nsn,
  );
  return later.flatMap(({ id, terms, past }) =>
    lines
      .filter(({ runId, outcome }) => runId === id && ['balanced', 'infloat', 'adjusted'].includes(outcome))
      .map((line) => ({ line, terms: terms as Terms, past: past as PastPins })),
  );
}

const knewOf = ({ past }: Agreement, { id }: LedgerEntry): boolean =>
  id <= past.ledgerThrough || Boolean(past.laterReversals?.includes(id));

const effectsOf = (run: CompleteRun, { records }: Correction): Map<string, number> =>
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
  // The other line of a DAC has sent it.
  const sender = standing(ledger).find(
    (entry) => correction.companion && entry.companion?.id === correction.companion.id,
  );
  if (sender) return (later) => knewOf(later, sender);
  if (finding.cause === 'already-posted') {
    const posted = Math.max(...finding.evidence.map(({ date }) => toDay(date)));
    return ({ terms }) => posted < (terms.policy.matchEarlierPeriods ? terms.cutoff + 1 : terms.windowStart);
  }
  // The researcher has confirmed that someone posted it, or reversed the earlier adjustment, but no history shows that.
  const isByHand = awaitsTransaction(correction) || (finding.cause === 'late-posting' && correction.parts.length === 1);
  return isByHand ? () => false : undefined;
}

export async function checkCorrection(
  db: Db,
  run: CompleteRun,
  line: Line,
  finding: Finding,
  correction: Correction,
  ledger: readonly LedgerEntry[],
): Promise<void> {
  if (correction.records.length === 0) return;
  const net = effectsOf(run, correction).get(line.condition) ?? 0;
  if (finding.cause === 'late-posting' && correction.parts.length > 1 && net !== 0) {
    throw wouldPart(
      run.id,
      'Part of the earlier loss was offset, so the two reversals are no wash. Close the case instead.',
    );
  }
  const since = (await agreementsSince(db, run, line.nsn)).filter((later) => later.line.condition === line.condition);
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
export async function checkUndo(db: Db, run: CompleteRun, undone: LedgerEntry, undo: Correction): Promise<void> {
  const effects = effectsOf(run, undo);
  if (effects.size === 0) return;
  const since = await agreementsSince(db, run, undo.nsn);
  const again = since.find((later) => effects.has(later.line.condition) && knewOf(later, undone));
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
  { sent }: CurrentStock,
  { parts, condition }: Correction,
  ledger: readonly LedgerEntry[],
): void {
  const isUndo = (id: number): boolean => ledger.some((entry) => entry.id === id && entry.undoes !== null);
  const calledOff = sent.some(
    (record) =>
      record.calledOff &&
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
