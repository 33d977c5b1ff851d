import { and, eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { closeCasesOf } from '../../../db/research.ts';
import { approvals, caseLines, caseNotes, cases, questions, runs } from '../../../db/schema/index.ts';
import { isResolved, type Remainder, remainderOf, unitCostOf } from '../../qlr/remainder.ts';
import { sum } from '../../records/collections.ts';
import { toCents, toDecimal } from '../../records/money.ts';
import type { Line } from '../../records/result.ts';
import { withHandWork } from '../../research/by-hand.ts';
import type { LedgerEntry } from '../../research/correction-entries.ts';
import { agrees } from '../../research/litigation.ts';
import type { Actor } from '../admin/audit.ts';
import { lapse } from '../approvals/gate.ts';
import { getLine } from '../runs/results.ts';
import type { CompleteRun } from '../runs/runs.ts';
import { type CaseRow, type CaseStatus, getCase, isActive } from './cases.ts';
import { Desk } from './desk.ts';
import { readLedger, readPairings } from './research-line.ts';

export interface CaseLine {
  runId: number;
  condition: string;
  /** The part of a later run's difference that the case already had. */
  carried: number;
}

/** The line that a case is filed under, and then its others in order of cutoff. An inventory's case has none. */
export async function linesOfCase(db: Db, { id, runId, condition }: CaseRow): Promise<CaseLine[]> {
  if (runId === null) return [];
  const others = await db
    .select({ runId: caseLines.runId, condition: caseLines.condition, carried: caseLines.carried })
    .from(caseLines)
    .innerJoin(runs, eq(runs.id, caseLines.runId))
    .where(eq(caseLines.caseId, id))
    .orderBy(runs.cutoff);
  return [{ runId, condition, carried: 0 }, ...others];
}

type Standing = Remainder & { done: boolean };

/** The difference as the latest run found it, less what has been corrected since. */
function standingOfLasting(parts: readonly (Standing & CaseLine & { line: Line })[]): Standing {
  const hasEnded = agrees(parts.at(-1)?.line.outcome ?? 'litigation');
  const remaining = hasEnded ? 0 : sum(parts, (part) => part.remaining - part.carried);
  const cost = unitCostOf(parts.findLast(({ line }) => line.adjustment !== 0)?.line as Line);
  return {
    remaining,
    remainingValue: toDecimal(cost * BigInt(Math.abs(remaining))),
    mandatory: remaining !== 0,
    done: remaining === 0,
  };
}

async function standingOf(desk: Desk, found: CaseRow, ledger: readonly LedgerEntry[]): Promise<Standing> {
  const parts = [];
  for (const each of await linesOfCase(desk.db, found)) {
    const { runId, condition } = each;
    const line = await getLine(desk.db, runId, found.nsn, condition);
    const paired = (await readPairings(desk.db, runId, found.nsn)).filter((pairing) => pairing.condition === condition);
    const done = isResolved(runId, line, withHandWork(line.findings, paired, ledger, each), ledger);
    parts.push({ ...each, ...remainderOf(await desk.run(runId), line, ledger), done, line });
  }
  if (parts.some(({ runId }) => runId !== found.runId)) return standingOfLasting(parts);
  // Opposite differences are the same stock, so the case stands at the larger and not at their sum.
  const { remaining, remainingValue } = parts.reduce((a, b) =>
    toCents(b.remainingValue) > toCents(a.remainingValue) ? b : a,
  );
  return {
    remaining,
    remainingValue,
    mandatory: parts.some(({ mandatory }) => mandatory),
    done: parts.every(({ done }) => done),
  };
}

/** Nobody is left waiting on cases that are finished. */
export async function stopWaitingOn(tx: ActivityTx, ids: readonly number[]): Promise<void> {
  await tx
    .update(questions)
    .set({ status: 'withdrawn' })
    .where(and(isAmong(questions.caseId, ids), eq(questions.status, 'open')));
  await lapse(
    tx,
    isAmong(
      approvals.subject,
      ids.map((id) => `cases/${id}`),
    ),
  );
}

/** Brings a case into step with its lines and the ledger. `unfinished` is its status if something remains. */
export async function settleCase(
  desk: Desk<ActivityTx>,
  found: CaseRow,
  ledger: readonly LedgerEntry[],
  unfinished: CaseStatus,
): Promise<void> {
  const { done, ...left } = await standingOf(desk, found, ledger);
  const status = done ? 'resolved' : found.status === 'closed' ? 'closed' : unfinished;
  const closedAt = status === 'resolved' || status === 'closed' ? (found.closedAt ?? new Date()) : null;
  const unclosed = status !== 'closed' && { closedBy: null, reason: null };
  await desk.db
    .update(cases)
    .set({ ...left, status, closedAt, ...unclosed })
    .where(eq(cases.id, found.id));
  if (done) await stopWaitingOn(desk.db, [found.id]);
}

/** For a run that is voided: closes its cases, and takes its lines out of earlier ones. Returns how many it closed. */
export async function releaseCases(tx: ActivityTx, actor: Actor, run: CompleteRun, note: string): Promise<number> {
  const closed = await closeCasesOf(tx, run.id, actor.name, note);
  await stopWaitingOn(tx, closed);
  const desk = new Desk(tx);
  for (const { caseId } of await tx
    .delete(caseLines)
    .where(and(eq(caseLines.runId, run.id), eq(caseLines.condition, 'L')))
    .returning()) {
    const found = await getCase(tx, caseId);
    if (found.status === 'closed') continue;
    await settleCase(desk, found, await readLedger(tx, found.ric, found.nsn), isActive(found) ? found.status : 'open');
    await tx.insert(caseNotes).values({ caseId, author: actor.name, text: `Run ${run.id} no longer counts. ${note}` });
  }
  return closed.length;
}
