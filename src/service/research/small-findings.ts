import { eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { corrections } from '../../../db/schema/index.ts';
import { unitCostOf } from '../../qlr/remainder.ts';
import { type Cents, toCents } from '../../records/money.ts';
import { Refusal, refusal } from '../../records/refusal.ts';
import type { Line } from '../../records/result.ts';
import { standing } from '../../research/correction-entries.ts';
import { type Actor, SERVICE } from '../admin/audit.ts';
import { readControls } from '../approvals/controls.ts';
import { groundsFor } from '../approvals/gate.ts';
import { everyLine } from '../runs/results.ts';
import { getCompleteRun } from '../runs/runs.ts';
import { caseOfLine } from './cases.ts';
import { actOf, enter } from './corrections.ts';
import { Desk } from './desk.ts';
import { draftUndo } from './drafts.ts';
import { type LineName, researchLine } from './research-line.ts';
import { resolveLine } from './resolving.ts';
import { inSlices } from './slices.ts';

// The optional rule that resolves small findings with no person looking. So it takes only lines that leave no doubt.

const NOTE = 'Resolved by the rule for small findings.';

function isSmallAndProven(line: Line, limit: Cents): boolean {
  const { rollForward, findings, reports } = line;
  const isProven = rollForward?.owner?.break === 0 && rollForward.depot?.break === 0 && !rollForward.released;
  const isSmall = ({ quantity }: { quantity: number }): boolean =>
    unitCostOf(line) * BigInt(Math.abs(quantity)) < limit;
  return (
    isProven && reports.every((list) => list === 'F-024F') && toCents(line.value) < limit && findings.every(isSmall)
  );
}

/** Resolves all of a line's findings, or none. */
async function resolveWhole(desk: Desk<ActivityTx>, where: LineName): Promise<boolean> {
  const controls = await readControls(desk.db);
  // A line with a case is in someone's hands, and so is one whose correction by this rule was undone.
  if (controls.autoResolveValue === null || (await caseOfLine(desk.db, where.runId, where))) return false;
  try {
    // The savepoint shares the transaction's connection, so the desk's statements fall inside it.
    return await desk.db.transaction(async () => {
      const research = await researchLine(desk, where, true);
      const { made, left } = await resolveLine(desk, research, {}, (draft, request) => {
        const needsPerson =
          draft.caution || draft.entries.length > 1 || groundsFor(controls, actOf(draft, request)).length > 0;
        if (needsPerson) throw refusal('confirmation-required', 'It needs a person.');
        return enter(desk, SERVICE, draft, { note: NOTE, byRule: true });
      });
      if (left[0]) throw left[0];
      return made.length > 0;
    });
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

/** Returns how many lines it resolved. */
export async function applyRule(db: Db, runId: number): Promise<number> {
  const { autoResolveValue } = await readControls(db);
  if (autoResolveValue === null) return 0;
  const { ric, status } = await getCompleteRun(db, runId);
  if (status !== 'posted') return 0;
  const lines: LineName[] = [];
  for await (const line of everyLine(db, runId, { outcome: 'adjusted' }))
    if (isSmallAndProven(line, toCents(autoResolveValue)))
      lines.push({ runId, nsn: line.nsn, condition: line.condition });
  let resolved = 0;
  for await (const done of inSlices(db, ric, false, lines, resolveWhole)) resolved += Number(done);
  return resolved;
}

/** Undoes what the rule did to a run that is being voided, latest first. */
export async function undoRule(tx: ActivityTx, actor: Actor, runId: number, date: string): Promise<void> {
  const desk = new Desk(tx);
  const made = await tx.select().from(corrections).where(eq(corrections.runId, runId)).orderBy(corrections.id);
  for (const entry of standing(made).reverse()) {
    const draft = await draftUndo(desk, entry.id, entry.date > date ? entry.date : date);
    await enter(desk, actor, draft, { note: 'The run was voided.' });
  }
}
