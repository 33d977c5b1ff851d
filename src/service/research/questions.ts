import { and, desc, eq, getTableColumns, lt, type SQL, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { type ANSWERS, cases, questions, watchItems } from '../../../db/schema/index.ts';
import { toIso } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import type { Finding, Posting } from '../../records/result.ts';
import { correctionOf } from '../../research/by-hand.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { linesOfCase } from './case-lines.ts';
import { type CaseRow, getCase, isActive } from './cases.ts';
import { Desk } from './desk.ts';
import { researchLine } from './research-line.ts';

export type Question = typeof questions.$inferSelect &
  Pick<CaseRow, 'nsn' | 'condition' | 'name'> & {
    runId: number | null;
    inventoryId: number | null;
    cutoff: string | null;
  };

export interface QuestionFilter {
  id?: number;
  caseId?: number | undefined;
  watchItemId?: number | undefined;
  ric?: string | undefined;
  status?: Question['status'] | undefined;
}

/** Latest first. */
export function listQuestions(
  db: Db,
  { id, caseId, watchItemId, ric, status }: QuestionFilter,
  limit: number,
  before?: number,
): Promise<Question[]> {
  const { runId, inventoryId, cutoff } = cases;
  const either = (field: 'nsn' | 'condition' | 'name'): SQL<string> =>
    sql`coalesce(${watchItems[field]}, ${cases[field]})`;
  const where = and(
    id ? eq(questions.id, id) : undefined,
    caseId ? eq(questions.caseId, caseId) : undefined,
    watchItemId ? eq(questions.watchItemId, watchItemId) : undefined,
    ric ? eq(questions.ric, ric) : undefined,
    status && eq(questions.status, status),
    before ? lt(questions.id, before) : undefined,
  );
  return db
    .select({
      ...getTableColumns(questions),
      nsn: either('nsn'),
      condition: either('condition'),
      name: either('name'),
      runId,
      inventoryId,
      cutoff,
    })
    .from(questions)
    .leftJoin(cases, eq(cases.id, questions.caseId))
    .leftJoin(watchItems, eq(watchItems.id, questions.watchItemId))
    .where(where)
    .orderBy(desc(questions.id))
    .limit(limit);
}

export function countOpenQuestions(db: Db, ric: string): Promise<number> {
  return db.$count(questions, and(eq(questions.ric, ric), eq(questions.status, 'open')));
}

/** Another depot's question does not exist, as far as a depot can tell. */
async function getQuestion(db: Db, id: number, onlyRic: string | null = null): Promise<Question> {
  const [found] = await listQuestions(db, { id, ric: onlyRic ?? undefined }, 1);
  if (!found) throw notFound(`Question ${id}`);
  return found;
}

export interface Asking {
  /** A missing-at-depot finding. With neither this nor `text`, the case's first. */
  findingId?: string | undefined;
  /** Which of the case's lines has the finding, where it has two. */
  condition?: string | undefined;
  runId?: number | undefined;
  text?: string | undefined;
  due?: string | undefined;
}

const DAYS_TO_ANSWER = 7;

async function missingAtDepot(db: Db, found: CaseRow, asking: Asking): Promise<Finding> {
  const desk = new Desk(db);
  for (const { runId, condition } of await linesOfCase(db, found)) {
    if ((asking.condition ?? condition) !== condition || (asking.runId ?? runId) !== runId) continue;
    const { own, ledger } = await researchLine(desk, { runId, nsn: found.nsn, condition }, true);
    const finding = own.findings.find(
      (each) =>
        each.cause === 'missing-at-depot' &&
        each.id === (asking.findingId ?? each.id) &&
        !correctionOf(each, ledger, { runId, condition }),
    );
    if (finding) return finding;
  }
  throw refusal(
    'invalid-request',
    `Case ${found.id} has no such open missing-at-depot finding. Say in text what to ask.`,
  );
}

export function wordsFor({ side, dic, documentNumber, effect, date }: Posting): string {
  const record = `${dic} ${documentNumber} for ${Math.abs(effect)} on ${date}`;
  return side === 'owner'
    ? `The owner posted ${record}, and your history does not show it. Did it happen, and have you posted it?`
    : `You posted ${record}, and the owner has no record of it. Did it happen, and is the stock the owner's?`;
}

type NewQuestion = Pick<
  typeof questions.$inferInsert,
  'caseId' | 'watchItemId' | 'ric' | 'record' | 'findingId' | 'text'
>;

export async function fileQuestion(
  tx: ActivityTx,
  actor: Actor,
  asked: NewQuestion,
  due = toIso(today() + DAYS_TO_ANSWER),
): Promise<Question> {
  const { ric, caseId, watchItemId, text } = asked;
  const { id } = only(
    await tx
      .insert(questions)
      .values({ ...asked, due, askedBy: actor.name })
      .returning(),
  );
  await record(tx, actor, 'question.asked', `questions/${id}`, { ric, caseId, watchItemId, text });
  return getQuestion(tx, id);
}

/** The case then waits on the depot. The same question asked again while it is open is that question. */
export function askDepot(
  db: Db,
  actor: Actor,
  caseId: number,
  asking: Asking,
): Promise<{ question: Question; created: boolean }> {
  return withLockOf(db, 'Case', caseId, async (tx) => {
    const found = await getCase(tx, caseId);
    if (!isActive(found)) throw refusal('case-not-active', `Case ${caseId} is ${found.status}. Open it again first.`);
    const finding = asking.findingId || !asking.text ? await missingAtDepot(tx, found, asking) : undefined;
    const [missing = null] = finding?.evidence ?? [];
    const text = asking.text ?? wordsFor(missing as Posting);
    const open = await listQuestions(tx, { caseId, status: 'open' }, 1000);
    const same = open.find((each) =>
      finding
        ? (each.findingId ?? finding.id) === finding.id && each.record?.image === missing?.image
        : each.text === text,
    );
    if (same) return { question: same, created: false };
    await tx.update(cases).set({ status: 'in-progress' }).where(eq(cases.id, caseId));
    const asked = { caseId, ric: found.ric, record: missing, findingId: finding?.id, text };
    return { question: await fileQuestion(tx, actor, asked, asking.due), created: true };
  });
}

function checkOpen({ id, status }: Question): void {
  if (status !== 'open') throw refusal('already-answered', `Question ${id} has already been ${status}.`);
}

/** An answer is evidence for a researcher, and changes no books. Repeating it changes nothing. */
export function answerQuestion(
  db: Db,
  actor: Actor,
  id: number,
  onlyRic: string | null,
  { answer, text }: { answer: (typeof ANSWERS)[number]; text?: string | undefined },
): Promise<Question> {
  return withLockOf(db, 'Question', id, async (tx) => {
    const question = await getQuestion(tx, id, onlyRic);
    if (question.answer === answer && question.answerText === (text ?? null)) return question;
    checkOpen(question);
    if (answer === 'other' && !text) throw refusal('invalid-request', 'The answer other needs its text.');
    const answered = {
      status: 'answered',
      answer,
      answerText: text,
      answeredBy: actor.name,
      answeredAt: new Date(),
    } as const;
    await tx.update(questions).set(answered).where(eq(questions.id, id));
    await record(tx, actor, 'question.answered', `questions/${id}`, { caseId: question.caseId, answer, text });
    return getQuestion(tx, id);
  });
}

export function withdrawQuestion(db: Db, actor: Actor, id: number): Promise<Question> {
  return withLockOf(db, 'Question', id, async (tx) => {
    const question = await getQuestion(tx, id);
    if (question.status === 'withdrawn') return question;
    checkOpen(question);
    await tx.update(questions).set({ status: 'withdrawn' }).where(eq(questions.id, id));
    await record(tx, actor, 'question.withdrawn', `questions/${id}`, { caseId: question.caseId });
    return { ...question, status: 'withdrawn' };
  });
}
