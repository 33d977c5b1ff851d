import { and, desc, eq, lt } from 'drizzle-orm';
import { type BooksTx, type Db, only, withBooksLock } from '../../../db/client.ts';
import { corrections } from '../../../db/schema/index.ts';
import { documentNumber } from '../../adjustments/records.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { correctionDay, infloatCaution } from '../../qlr/correction-dates.ts';
import { checkCorrection, checkNotCalledOff, checkUndo, checkUnit } from '../../qlr/correction-guards.ts';
import { type Remainder, remainderOf, unitCostOf } from '../../qlr/remainder.ts';
import { type Day, toDay } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import type { Line, Warning } from '../../records/result.ts';
import type { Correction } from '../../research/correction-entries.ts';
import { valuesOf } from '../../research/correction-values.ts';
import { resolveFinding } from '../../research/corrections.ts';
import { counterEntry } from '../../research/counter-entry.ts';
import { outsideReversals } from '../../research/other-adjustments.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { readActivities, readPolicy } from '../admin/settings.ts';
import { send } from '../cycle/sending.ts';
import { lastPostedRun, type PostedRun } from '../runs/last-posted.ts';
import { getLine } from '../runs/results.ts';
import { type CompleteRun, getCompleteRun } from '../runs/runs.ts';
import { highestSerial, takeSerials } from '../runs/serials.ts';
import { agreementsSince } from './agreements.ts';
import { checkResearchable, followLedger } from './cases.ts';
import { CurrentBooks, type CurrentStock } from './current-books.ts';
import { earlierAdjustment, postedPieces } from './posted-adjustments.ts';
import { readLedger, researchLine, type StoredCorrection } from './research-line.ts';

export interface CorrectionOptions {
  date?: string | undefined;
  /** Go ahead although the date is in an infloat window. */
  acknowledge?: boolean | undefined;
  /** The researcher confirms what the cause asks for. */
  confirm?: boolean | undefined;
  note?: string | undefined;
  /** Work it out and store nothing. */
  preview?: boolean | undefined;
}

export interface CorrectionResult extends Remainder {
  /** A preview's correction has no id. */
  correction: Correction & { id?: number };
  /** What a preview would be refused for. */
  confirmation: string | null;
  caution: Warning | null;
}

async function dateCorrection(
  db: Db,
  run: CompleteRun,
  notBefore: string,
  asked: string | undefined,
): Promise<{ day: Day; caution: Warning | null }> {
  const latest = (await lastPostedRun(db, run.ric)) as PostedRun;
  const day = correctionDay({ asked, notBefore, today: today(), laterRun: latest.id === run.id ? undefined : latest });
  const activity = (await readActivities(db)).get(run.ric) ?? run.terms.activity;
  return { day, caution: infloatCaution(day, activity, await readPolicy(db), toDay(latest.cutoff)) };
}

async function currentStock(db: Db, run: CompleteRun, nsn: string): Promise<CurrentStock> {
  return (await (await CurrentBooks.open(db, run.terms)).read(nsn, ['items'])).of(nsn);
}

interface Draft {
  run: CompleteRun;
  line: Line;
  ledger: StoredCorrection[];
  correction: Correction;
  confirmation: string | null;
  caution: Warning | null;
  /** The document serials that it uses: those after the first of these, through the second. */
  serials: [before: number, last: number];
}

async function enter(tx: BooksTx, actor: Actor, draft: Draft, options: CorrectionOptions): Promise<CorrectionResult> {
  const { run, line, ledger, correction, confirmation, caution, serials } = draft;
  const [serialBefore, lastSerial] = serials;
  const outcome = { confirmation, caution, ...remainderOf(run, line, [...ledger, { ...correction, id: 0 }]) };
  if (options.preview) return { correction, ...outcome };
  if (caution && !options.acknowledge) throw refusal('in-infloat-window', caution.message);
  if (confirmation && !options.confirm) throw refusal('confirmation-required', confirmation);

  const lines = new Map<number, Line>();
  for (const { runId } of correction.parts)
    if (runId !== null) lines.set(runId, await getLine(tx, runId, line.nsn, line.condition));
  const values = valuesOf(correction, (runId) => unitCostOf(lines.get(runId ?? run.id) ?? line));
  const more = { ric: run.ric, bucket: bucketOf(line.nsn), lastSerial, note: options.note, createdBy: actor.name };
  const entry = only(
    await tx
      .insert(corrections)
      .values({ ...correction, ...values, ...more })
      .returning(),
  );
  await takeSerials(tx, run.id, run.terms, serialBefore + 1, lastSerial);
  if (entry.records.length > 0) {
    const { ric, runId, date, records } = entry;
    await send(tx, { source: 'correction', ric, runId, date, records, correctionId: entry.id });
  }
  for (const [runId, touched] of lines)
    await followLedger(tx, await getCompleteRun(tx, runId), touched, [...ledger, entry]);
  const { nsn, condition, cause, quantity, date, undoes } = entry;
  const detail = {
    runId: run.id,
    nsn,
    condition,
    cause,
    quantity,
    date,
    undoes,
    confirmed: confirmation,
    acknowledged: caution?.code,
  };
  await record(tx, actor, undoes ? 'correction.undone' : 'correction.made', `corrections/${entry.id}`, detail);
  return { correction: entry, ...outcome };
}

export interface CorrectionRequest extends CorrectionOptions {
  findingId: string;
  /** The cause that the researcher saw; it is refused if later history has changed that. */
  cause?: string | undefined;
  reverseOwnerTransaction?: boolean | undefined;
}

export function correctFinding(
  db: Db,
  actor: Actor,
  where: { runId: number; nsn: string; condition: string },
  request: CorrectionRequest,
): Promise<CorrectionResult> {
  return withBooksLock(db, async (tx) => {
    const run = await getCompleteRun(tx, where.runId);
    const line = await getLine(tx, run.id, where.nsn, where.condition);
    checkResearchable(run, line);
    // E-024P 5a: look at what was posted since the cutoff before posting anything.
    const { findings, history } = await researchLine(tx, run, line, true);
    const finding = findings.find(({ id }) => id === request.findingId);
    if (!finding) throw notFound(`Finding ${request.findingId} of this line`);
    if (request.cause && request.cause !== finding.cause) {
      throw refusal(
        'finding-changed',
        `With the history now held, the cause is ${finding.cause}. Look at the line again.`,
      );
    }
    const ledger = await readLedger(tx, run.ric, line.nsn);
    const { day, caution } = await dateCorrection(tx, run, run.request.postingDate, request.date);
    const serialBefore = await highestSerial(tx, run.terms);
    let lastSerial = serialBefore;
    const proposal = resolveFinding({
      terms: { ...run.terms, postingDate: day },
      ...{ runId: run.id, line, finding, findings, ledger },
      pieces: await postedPieces(tx, run.id, line),
      earlier: await earlierAdjustment(tx, run, line, finding),
      outsideReversals: outsideReversals(history.owner, ledger),
      reverseOwnerTransaction: request.reverseOwnerTransaction ?? false,
      nextDocumentNumber: () => documentNumber(run.terms, ++lastSerial),
    });
    const stock = await currentStock(tx, run, line.nsn);
    if (proposal.correction.records.length > 0) checkUnit(stock.item, line.unitOfIssue);
    checkNotCalledOff(stock.sent, proposal.correction, ledger);
    checkCorrection(
      { run, ledger, agreements: await agreementsSince(tx, run, line.nsn) },
      finding,
      proposal.correction,
    );
    return enter(tx, actor, { run, line, ledger, ...proposal, caution, serials: [serialBefore, lastSerial] }, request);
  });
}

export function undoCorrection(
  db: Db,
  actor: Actor,
  id: number,
  options: CorrectionOptions,
): Promise<CorrectionResult> {
  return withBooksLock(db, async (tx) => {
    const [found] = await tx.select().from(corrections).where(eq(corrections.id, id));
    if (!found) throw notFound(`Correction ${id}`);
    const run = await getCompleteRun(tx, found.runId);
    const line = await getLine(tx, run.id, found.nsn, found.condition);
    checkResearchable(run, line);
    const ledger = await readLedger(tx, run.ric, line.nsn);
    const { day: postingDate, caution } = await dateCorrection(tx, run, found.date, options.date);
    const undone = ledger.find((entry) => entry.id === id) ?? found;
    const correction = counterEntry({ ...run.terms, postingDate }, line, undone, ledger);
    const stock = await currentStock(tx, run, line.nsn);
    // The owner never applied a correction that was called off, so it has nothing to put back.
    if (stock.sent.some(({ correctionId, calledOff }) => correctionId === id && calledOff)) correction.records = [];
    if (correction.records.length > 0) checkUnit(stock.item, line.unitOfIssue);
    checkUndo({ run, ledger, agreements: await agreementsSince(tx, run, line.nsn) }, undone, correction);
    const serial = await highestSerial(tx, run.terms);
    return enter(
      tx,
      actor,
      { run, line, ledger, correction, confirmation: null, caution, serials: [serial, serial] },
      options,
    );
  });
}

/** Latest first. */
export function listCorrections(
  db: Db,
  { runId, ric, nsn }: { runId?: number | undefined; ric?: string | undefined; nsn?: string | undefined },
  limit: number,
  before?: number,
): Promise<StoredCorrection[]> {
  const where = and(
    runId ? eq(corrections.runId, runId) : undefined,
    ric ? eq(corrections.ric, ric) : undefined,
    nsn ? eq(corrections.nsn, nsn) : undefined,
    before ? lt(corrections.id, before) : undefined,
  );
  return db.select().from(corrections).where(where).orderBy(desc(corrections.id)).limit(limit);
}
