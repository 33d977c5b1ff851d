import { and, eq, inArray, isNull, lte, sql } from 'drizzle-orm';
import { type BooksTx, type Db, only, withBooksLock } from '../../../db/client.ts';
import { insertCases } from '../../../db/research.ts';
import { type CASE_STATUSES, caseNotes, cases } from '../../../db/schema/index.ts';
import { isResolved, remainderOf } from '../../qlr/remainder.ts';
import { isTested } from '../../qlr/research-lists.ts';
import { toIso } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Cause, CONTROLS, type Control, type Line, type LineList } from '../../records/result.ts';
import type { LedgerEntry } from '../../research/correction-entries.ts';
import { type Actor, record } from '../admin/audit.ts';
import { getLine } from '../runs/results.ts';
import { type CompleteRun, getCompleteRun } from '../runs/runs.ts';

export type Case = typeof cases.$inferSelect;
type CaseStatus = (typeof CASE_STATUSES)[number];

/** Opens the cases that a posted run calls for, or that of the one line named. Returns how many are new. */
export function openCases(tx: Db, { id, ric, cutoff, terms }: CompleteRun, line?: Line): Promise<number> {
  return insertCases(tx, { runId: id, ric, cutoff, due: toIso(terms.postingDate + terms.policy.researchDays) }, line);
}

export function checkResearchable(run: CompleteRun, line: Line): void {
  if (run.status === 'voided')
    throw refusal('run-voided', `Run ${run.id} is voided, so nothing of it is left to correct.`);
  if (run.status !== 'posted') throw refusal('run-not-posted', `Run ${run.id} is a preview. Post it first.`);
  if (!run.terms.activity.accountable || !isTested(line.outcome)) {
    throw refusal('nothing-to-research', "This line has no accountable activity's adjustment to research.");
  }
}

const ofLine = (runId: number, { nsn, condition }: Line): ReturnType<typeof and> =>
  and(eq(cases.runId, runId), eq(cases.nsn, nsn), eq(cases.condition, condition));

export async function caseOfLine(db: Db, runId: number, line: Line): Promise<Case | undefined> {
  return (await db.select().from(cases).where(ofLine(runId, line)))[0];
}

export function openCase(
  db: Db,
  actor: Actor,
  runId: number,
  nsn: string,
  condition: string,
): Promise<{ id: number; created: boolean }> {
  return withBooksLock(db, async (tx) => {
    const run = await getCompleteRun(tx, runId);
    const line = await getLine(tx, runId, nsn, condition);
    checkResearchable(run, line);
    const created = (await openCases(tx, run, line)) > 0;
    const { id } = (await caseOfLine(tx, runId, line)) as Case;
    if (created) await record(tx, actor, 'case.opened', `cases/${id}`, { runId, nsn, condition });
    return { id, created };
  });
}

/** Brings a line's case into step with the ledger, opening one if there is none. */
export async function followLedger(
  tx: BooksTx,
  run: CompleteRun,
  line: Line,
  ledger: readonly LedgerEntry[],
): Promise<void> {
  await openCases(tx, run, line);
  const known = (await caseOfLine(tx, run.id, line)) as Case;
  const left = remainderOf(run, line, ledger);
  const done = isResolved(run.id, line, ledger);
  const status: CaseStatus = done ? 'resolved' : known.status === 'closed' ? 'closed' : 'in-progress';
  const closedAt = status === 'in-progress' ? null : (known.closedAt ?? new Date());
  await tx
    .update(cases)
    .set({ ...left, status, closedAt })
    .where(eq(cases.id, known.id));
}

export interface CaseFilter {
  /** `active` is open or in progress. */
  status?: CaseStatus | 'active' | undefined;
  ric?: string | undefined;
  runId?: number | undefined;
  nsn?: string | undefined;
  /** '' for nobody's. */
  assignee?: string | undefined;
  cause?: Cause | undefined;
  control?: Control | undefined;
  report?: LineList | undefined;
  mandatory?: boolean | undefined;
  dueBy?: string | undefined;
}

export type QueuePosition = [due: string, control: number, value: string, id: number];
export const queuePosition = ({ due, control, value, id }: Case): QueuePosition => [due, control, value, id];

/** The queue: soonest due first, then the most closely controlled, then the most valuable. */
export function listCases(db: Db, filter: CaseFilter, limit: number, after?: QueuePosition): Promise<Case[]> {
  const { status, ric, runId, nsn, assignee, cause, control, report, mandatory, dueBy } = filter;
  const order = sql`${cases.due}, ${cases.control}, (-${cases.value}), ${cases.id}`;
  const where = and(
    status && (status === 'active' ? inArray(cases.status, ['open', 'in-progress']) : eq(cases.status, status)),
    ric ? eq(cases.ric, ric) : undefined,
    runId ? eq(cases.runId, runId) : undefined,
    nsn ? eq(cases.nsn, nsn) : undefined,
    assignee === undefined ? undefined : assignee ? eq(cases.assignee, assignee) : isNull(cases.assignee),
    cause && eq(cases.cause, cause),
    control && eq(cases.control, CONTROLS.indexOf(control)),
    report && sql`${report} = any(${cases.reports})`,
    mandatory === undefined ? undefined : eq(cases.mandatory, mandatory),
    dueBy ? lte(cases.due, dueBy) : undefined,
    after && sql`(${order}) > (${after[0]}::date, ${after[1]}::smallint, -${after[2]}::numeric, ${after[3]}::int)`,
  );
  return db.select().from(cases).where(where).orderBy(order).limit(limit);
}

export async function getCase(db: Db, id: number): Promise<Case & { notes: (typeof caseNotes.$inferSelect)[] }> {
  const [found] = await db.select().from(cases).where(eq(cases.id, id));
  if (!found) throw notFound(`Case ${id}`);
  return { ...found, notes: await db.select().from(caseNotes).where(eq(caseNotes.caseId, id)).orderBy(caseNotes.id) };
}

export interface CaseChanges {
  assignee?: string | null | undefined;
  /** Only corrections make a case resolved. */
  status?: Exclude<CaseStatus, 'resolved'> | undefined;
  cause?: Cause | null | undefined;
  due?: string | undefined;
  note?: string | undefined;
}

export function changeCase(db: Db, actor: Actor, id: number, { note, ...changes }: CaseChanges): Promise<void> {
  return db.transaction(async (tx) => {
    await getCase(tx, id);
    const closedAt = changes.status && { closedAt: changes.status === 'closed' ? new Date() : null };
    if (Object.keys(changes).length > 0)
      only(
        await tx
          .update(cases)
          .set({ ...changes, ...closedAt })
          .where(eq(cases.id, id))
          .returning(),
      );
    if (note) await tx.insert(caseNotes).values({ caseId: id, author: actor.name, text: note });
    await record(tx, actor, 'case.changed', `cases/${id}`, { ...changes, note });
  });
}
