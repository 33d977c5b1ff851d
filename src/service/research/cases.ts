import { and, asc, desc, eq, getTableColumns, gte, isNull, lte, or, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { type CASE_STATUSES, caseLines, caseNotes, cases } from '../../../db/schema/index.ts';
import { notFound } from '../../records/refusal.ts';
import { type Cause, CONTROLS, type Control, type LineList } from '../../records/result.ts';

export type CaseRow = typeof cases.$inferSelect;
export type CaseStatus = (typeof CASE_STATUSES)[number];

export const IS_ACTIVE = isAmong(cases.status, ['open', 'in-progress']);
export const isActive = ({ status }: CaseRow): boolean => status === 'open' || status === 'in-progress';

const asked = (status: string): SQL<boolean> =>
  sql`exists (select from questions q where q.case_id = cases.id and q.status = ${status})`;
const WAITING = asked('open');
/** Of a run's cases, only a held line's is mandatory from the start without being on a research list. */
const HELD = sql<boolean>`(cases.run_id is not null and cases.mandatory and cases.reports = '{}' and cases.remaining = cases.adjustment)`;

const SHOWN = {
  ...getTableColumns(cases),
  held: HELD,
  waiting: WAITING,
  answered: asked('answered'),
  otherCondition: sql<string | null>`(
    select l.condition from case_lines l where l.case_id = cases.id and l.run_id = cases.run_id)`,
  lastCutoff: sql<string>`coalesce((
    select max(r.cutoff) from case_lines l join runs r on r.id = l.run_id where l.case_id = cases.id), cases.cutoff)::text`,
};

export interface Case extends CaseRow {
  held: boolean;
  /** A question to the depot is open; one has been answered. */
  waiting: boolean;
  answered: boolean;
  /** That of the opposite difference, which shares the case. */
  otherCondition: string | null;
  /** Later than its cutoff where a difference in condition L has lasted. */
  lastCutoff: string;
}

/** The case that a line is filed under, or is a further line of. */
export async function caseOfLine(
  db: Db,
  runId: number,
  { nsn, condition }: Pick<CaseRow, 'nsn' | 'condition'>,
): Promise<Case | undefined> {
  const shared = db
    .select({ id: caseLines.caseId })
    .from(caseLines)
    .where(and(eq(caseLines.runId, runId), eq(caseLines.nsn, nsn), eq(caseLines.condition, condition)));
  const isIts = or(and(eq(cases.runId, runId), eq(cases.condition, condition)), isAmong(cases.id, shared));
  return (
    await db
      .select(SHOWN)
      .from(cases)
      .where(and(eq(cases.nsn, nsn), isIts))
  )[0];
}

export const CASE_ORDERS = ['due', 'value', '-value'] as const;

export interface CaseFilter {
  /** `active` is open or in progress. */
  status?: CaseStatus | 'active' | undefined;
  ric?: string | undefined;
  runId?: number | undefined;
  inventoryId?: number | undefined;
  nsn?: string | undefined;
  /** '' for nobody's. */
  assignee?: string | undefined;
  cause?: Cause | undefined;
  control?: Control | undefined;
  report?: LineList | undefined;
  mandatory?: boolean | undefined;
  waiting?: boolean | undefined;
  /** '' for none. */
  errorClass?: string | undefined;
  dueBy?: string | undefined;
  /** Of what remains. */
  leastValue?: string | undefined;
  mostValue?: string | undefined;
  sort?: (typeof CASE_ORDERS)[number] | undefined;
}

function matching(filter: CaseFilter): SQL | undefined {
  const { status, ric, runId, nsn, assignee, cause, control, report, mandatory, waiting, errorClass, dueBy } = filter;
  const { inventoryId, leastValue, mostValue } = filter;
  return and(
    status && (status === 'active' ? IS_ACTIVE : eq(cases.status, status)),
    ric ? eq(cases.ric, ric) : undefined,
    runId
      ? or(eq(cases.runId, runId), sql`cases.id in (select case_id from case_lines where run_id = ${runId})`)
      : undefined,
    inventoryId ? eq(cases.inventoryId, inventoryId) : undefined,
    nsn ? eq(cases.nsn, nsn) : undefined,
    assignee === undefined ? undefined : assignee ? eq(cases.assignee, assignee) : isNull(cases.assignee),
    errorClass === undefined ? undefined : errorClass ? eq(cases.errorClass, errorClass) : isNull(cases.errorClass),
    cause && eq(cases.cause, cause),
    control && eq(cases.control, CONTROLS.indexOf(control)),
    report && sql`${report} = any(${cases.reports})`,
    mandatory === undefined ? undefined : eq(cases.mandatory, mandatory),
    waiting === undefined ? undefined : sql`${WAITING} = ${waiting}`,
    dueBy ? lte(cases.due, dueBy) : undefined,
    leastValue ? gte(cases.remainingValue, leastValue) : undefined,
    mostValue ? lte(cases.remainingValue, mostValue) : undefined,
  );
}

export type QueuePosition = [due: string, control: number, value: string, id: number];
export const queuePosition = ({ sort = 'due' }: CaseFilter, found: Case): QueuePosition => [
  found.due,
  found.control,
  sort === 'due' ? found.value : found.remainingValue,
  found.id,
];

function ordering(sort: CaseFilter['sort'], after?: QueuePosition): { order: SQL[]; beyond: SQL | undefined } {
  const [due, control, value, id] = after ?? [];
  if (sort === 'value' || sort === '-value') {
    const [direction, past] = sort === 'value' ? [asc, sql`>`] : [desc, sql`<`];
    const beyond = after && sql`(${cases.remainingValue}, ${cases.id}) ${past} (${value}::numeric, ${id}::int)`;
    return { order: [direction(cases.remainingValue), direction(cases.id)], beyond };
  }
  const order = sql`${cases.due}, ${cases.control}, (-${cases.value}), ${cases.id}`;
  return {
    order: [order],
    beyond: after && sql`(${order}) > (${due}::date, ${control}::smallint, -${value}::numeric, ${id}::int)`,
  };
}

/** The queue: by default the soonest due first, then the most closely controlled, then the most valuable. */
export function listCases(db: Db, filter: CaseFilter, limit: number, after?: QueuePosition): Promise<Case[]> {
  const { order, beyond } = ordering(filter.sort, after);
  return db
    .select(SHOWN)
    .from(cases)
    .where(and(matching(filter), beyond))
    .orderBy(...order)
    .limit(limit);
}

export interface CaseTotals {
  ric: string;
  cases: number;
  /** What remains of their adjustments. A held line has none. */
  value: string;
  held: number;
  waiting: number;
  overdue: number;
  overdueValue: string;
  overdueMandatory: number;
}

/** The cases that a filter lets through, added up by activity. */
export function totalCases(db: Db, filter: CaseFilter, today: string): Promise<CaseTotals[]> {
  const isOverdue = sql`${IS_ACTIVE} and ${cases.due} < ${today}`;
  const count = (which: SQL): SQL<number> => sql`count(*) filter (where ${which})::int`;
  const value = (which: SQL): SQL<string> =>
    sql`coalesce(sum(${cases.remainingValue}) filter (where ${which} and not ${HELD}), 0.00)`;
  return db
    .select({
      ...{
        ric: cases.ric,
        cases: count(sql`true`),
        value: value(sql`true`),
        held: count(HELD),
        waiting: count(WAITING),
      },
      ...{ overdue: count(isOverdue), overdueValue: value(isOverdue) },
      overdueMandatory: count(sql`${isOverdue} and ${cases.mandatory}`),
    })
    .from(cases)
    .where(matching(filter))
    .groupBy(cases.ric)
    .orderBy(cases.ric);
}

export async function getCase(db: Db, id: number): Promise<Case> {
  const [found] = await db.select(SHOWN).from(cases).where(eq(cases.id, id));
  if (!found) throw notFound(`Case ${id}`);
  return found;
}

export type CaseNote = typeof caseNotes.$inferSelect;

export function readNotes(db: Db, caseId: number): Promise<CaseNote[]> {
  return db.select().from(caseNotes).where(eq(caseNotes.caseId, caseId)).orderBy(caseNotes.id);
}
