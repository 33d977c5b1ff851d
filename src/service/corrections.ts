import { and, desc, eq, lt, max } from 'drizzle-orm';
import { type Db, inTurn, only } from '../../db/client.ts';
import { readRecords } from '../../db/lines.ts';
import { corrections, feed } from '../../db/schema/index.ts';
import { documentNumber, REMARKS } from '../adjustments/records.ts';
import { type Piece, piecesOf } from '../adjustments/reversals.ts';
import { bucketOf } from '../blocks/hash.ts';
import { Schedule } from '../qlr/calendar.ts';
import type { HistoryEntry } from '../qlr/drill-down.ts';
import type { Evidence, Finding, Line, Outbound, Warning } from '../qlr/result.ts';
import { groupBy, sum } from '../records/collections.ts';
import { toDay, toIso } from '../records/dates.ts';
import { toDecimal } from '../records/money.ts';
import { notFound, Refusal } from '../records/refusal.ts';
import { type Adjustment, counterEntry, resolveFinding } from '../research/corrections.ts';
import type { Correction } from '../research/ledger.ts';
import { today } from '../runs/today.ts';
import { type Actor, record } from './audit.ts';
import { checkResearchable, followLedger, remainderOf, unitCostOf } from './cases.ts';
import { getLine } from './lines.ts';
import { readLedger, researchLine, type StoredCorrection } from './research.ts';
import { type CompleteRun, getCompleteRun, listRuns } from './runs.ts';
import { readActivities, readPolicy } from './settings.ts';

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

export interface Outcome extends ReturnType<typeof remainderOf> {
  /** With no id on a preview. */
  correction: Correction & { id?: number };
  /** What a preview would be refused for. */
  confirmation: string | null;
  caution: Warning | null;
}

/** E-024P 2e: a correction posted in the infloat window is backed out of the next run as if it were in flight. */
async function infloatCaution(db: Db, run: CompleteRun, date: string): Promise<Warning | null> {
  if (date < run.request.postingDate) {
    throw new Refusal(
      'invalid-dates',
      `A correction cannot be dated before its run's posting date, ${run.request.postingDate}.`,
    );
  }
  const activity = (await readActivities(db)).get(run.ric) ?? run.terms.activity;
  const [latest = run] = await listRuns(db, { ric: run.ric, status: 'posted' }, 1);
  const schedule = new Schedule(activity, await readPolicy(db), toDay(latest.cutoff));
  const cutoff = schedule.windowHolding(toDay(date));
  if (cutoff === undefined || cutoff <= schedule.cutoffInMonth(run.terms.cutoff)) return null;
  const window = `${toIso(schedule.windowStart(cutoff))} to ${toIso(cutoff)}`;
  const risk = 'That run would take the correction to be in flight and adjust the line again (E-024P 2e).';
  return {
    code: 'in-infloat-window',
    message: `${date} is in ${run.ric}'s infloat window, ${window}. ${risk} Date it after the window, or acknowledge.`,
  };
}

async function postedPieces(db: Db, runId: number, { nsn, condition }: Line): Promise<Piece[]> {
  const records = await readRecords(db, runId, { to: 'anyone', nsn }, 100_000);
  return piecesOf((records as Outbound[]).filter((posted) => posted.condition === condition));
}

/** In the owner's history an offsetting pair shows only as a D8B and a D9B of one size among a loss's records. */
function piecesFromHistory(records: readonly Evidence[]): Piece[] {
  const gains = records.some(({ dic }) => dic === 'D9B') ? records.filter(({ dic }) => dic === 'D8B') : [];
  const offsetLosses = new Set<Evidence>();
  const offsetGains = gains.filter((gain) => {
    const loss = records.findLast((other) => other.effect === -gain.effect && !offsetLosses.has(other));
    return loss && offsetLosses.add(loss);
  });
  const marked = (posting: Evidence, remarks: string): Parameters<typeof piecesOf>[0][number] => ({
    ...posting,
    quantity: Math.abs(posting.effect),
    remarks,
  });
  return piecesOf([
    ...records.filter((r) => !offsetLosses.has(r) && !offsetGains.includes(r)).map((r) => marked(r, '')),
    ...offsetGains.map((r) => marked(r, REMARKS.offsetGain)),
    ...[...offsetLosses].map((r) => marked(r, REMARKS.offsetLoss)),
  ]);
}

async function earlierAdjustment(
  db: Db,
  run: CompleteRun,
  line: Line,
  finding: Finding,
): Promise<Adjustment | undefined> {
  const named = finding.evidence.filter(({ role }) => role === 'earlier-adjustment');
  if (named.length === 0) return undefined;
  for (const { id } of run.past.runs) {
    const pieces = await postedPieces(db, id, line);
    if (pieces.some((piece) => named.some((posting) => posting.documentNumber === piece.documentNumber))) {
      return { runId: id, pieces, line: await getLine(db, id, line.nsn, line.condition) };
    }
  }
  return { runId: null, pieces: piecesFromHistory(named) };
}

/** What the owner's history shows reversed, beyond what the ledger sent it. */
function outsideReversals(history: readonly HistoryEntry[], ledger: readonly Correction[]): Piece[] {
  const sent = ledger
    .flatMap((entry) => entry.parts)
    .flatMap((part) => part.changes)
    .filter((change) => change.quantity < 0);
  const reversals = history.filter(({ dic, effect }) => (dic === 'D8B' && effect < 0) || (dic === 'D9B' && effect > 0));
  return [...groupBy(reversals, (entry) => `${entry.dic} ${entry.documentNumber}`).values()].flatMap((group) => {
    const { dic, documentNumber: document } = group[0] as HistoryEntry;
    const ours = sum(sent, (change) =>
      change.dic === dic && change.documentNumber === document ? -change.quantity : 0,
    );
    const beyond = sum(group, (entry) => Math.abs(entry.effect)) - ours;
    return beyond > 0 ? [{ dic: dic as Piece['dic'], documentNumber: document, quantity: -beyond }] : [];
  });
}

/** For the Inventory Control Effectiveness summary. A counter-entry takes back what its correction counted. */
function valuesOf(
  { parts, undoes }: Correction,
  line: Line,
): Pick<StoredCorrection, 'gainsReversed' | 'lossesReversed' | 'furtherGains' | 'furtherLosses'> {
  const direction = undoes === null ? 1 : -1;
  const changes = parts.flatMap((part) => part.changes);
  const value = (dic: Piece['dic'], sign: number): string => {
    const units = sum(changes, (change) =>
      change.dic === dic && change.quantity * direction * sign > 0 ? change.quantity * sign : 0,
    );
    return toDecimal(BigInt(units) * unitCostOf(line));
  };
  return {
    gainsReversed: value('D8B', -1),
    lossesReversed: value('D9B', -1),
    furtherGains: value('D8B', 1),
    furtherLosses: value('D9B', 1),
  };
}

async function lastSerialOf(db: Db, run: CompleteRun): Promise<number> {
  return (
    only(
      await db
        .select({ serial: max(corrections.lastSerial) })
        .from(corrections)
        .where(eq(corrections.runId, run.id)),
    ).serial ?? run.serials
  );
}

interface Draft {
  run: CompleteRun;
  line: Line;
  ledger: StoredCorrection[];
  correction: Correction;
  confirmation: string | null;
  lastSerial: number;
}

async function enter(tx: Db, actor: Actor, draft: Draft, options: CorrectionOptions): Promise<Outcome> {
  const { run, line, ledger, correction, confirmation, lastSerial } = draft;
  const caution = await infloatCaution(tx, run, correction.date);
  const outcome = { confirmation, caution, ...remainderOf(run, line, [...ledger, { ...correction, id: 0 }]) };
  if (options.preview) return { correction, ...outcome };
  if (caution && !options.acknowledge) throw new Refusal(caution.code, caution.message, 409);
  if (confirmation && !options.confirm) throw new Refusal('confirmation-required', confirmation, 409);

  const more = { ric: run.ric, bucket: bucketOf(line.nsn), lastSerial, note: options.note, createdBy: actor.name };
  const entry = only(
    await tx
      .insert(corrections)
      .values({ ...correction, ...valuesOf(correction, line), ...more })
      .returning(),
  );
  if (entry.records.length > 0)
    await tx.insert(feed).values({ source: 'correction', ric: run.ric, runId: run.id, records: entry.records });
  for (const { runId } of entry.parts) {
    if (runId === null) continue;
    await followLedger(tx, await getCompleteRun(tx, runId), await getLine(tx, runId, line.nsn, line.condition), [
      ...ledger,
      entry,
    ]);
  }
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

const dateOf = (run: CompleteRun, { date }: CorrectionOptions): number =>
  date ? toDay(date) : Math.max(today(), run.terms.postingDate);

export function correctFinding(
  db: Db,
  actor: Actor,
  where: { runId: number; nsn: string; condition: string },
  request: CorrectionRequest,
): Promise<Outcome> {
  return inTurn(db, async (tx) => {
    const run = await getCompleteRun(tx, where.runId);
    const line = await getLine(tx, run.id, where.nsn, where.condition);
    checkResearchable(run, line);
    // E-024P 5a: look at what was posted since the cutoff before posting anything.
    const { findings, history } = await researchLine(tx, run, line, true);
    const finding = findings.find(({ id }) => id === request.findingId);
    if (!finding) throw notFound(`Finding ${request.findingId} of this line`);
    if (request.cause && request.cause !== finding.cause) {
      throw new Refusal(
        'finding-changed',
        `With the history now held, the cause is ${finding.cause}. Look at the line again.`,
        409,
      );
    }
    const ledger = await readLedger(tx, run.ric, line.nsn);
    let lastSerial = await lastSerialOf(tx, run);
    const proposal = resolveFinding({
      books: { ...run.terms, postingDate: dateOf(run, request) },
      ...{ runId: run.id, line, finding, ledger },
      pieces: await postedPieces(tx, run.id, line),
      earlier: await earlierAdjustment(tx, run, line, finding),
      outsideReversals: outsideReversals(history.owner, ledger),
      reverseOwnerTransaction: request.reverseOwnerTransaction ?? false,
      nextDocumentNumber: () => documentNumber(run.terms, ++lastSerial),
    });
    return enter(tx, actor, { run, line, ledger, ...proposal, lastSerial }, request);
  });
}

export function undoCorrection(db: Db, actor: Actor, id: number, options: CorrectionOptions): Promise<Outcome> {
  return inTurn(db, async (tx) => {
    const [found] = await tx.select().from(corrections).where(eq(corrections.id, id));
    if (!found) throw notFound(`Correction ${id}`);
    const run = await getCompleteRun(tx, found.runId);
    const line = await getLine(tx, run.id, found.nsn, found.condition);
    const ledger = await readLedger(tx, run.ric, line.nsn);
    const postingDate = options.date ? toDay(options.date) : Math.max(today(), toDay(found.date));
    if (postingDate < toDay(found.date))
      throw new Refusal('invalid-dates', `Correction ${id} is dated ${found.date}, and cannot be undone earlier.`);
    const correction = counterEntry(
      { ...run.terms, postingDate },
      line,
      ledger.find((entry) => entry.id === id) ?? found,
      ledger,
    );
    return enter(
      tx,
      actor,
      { run, line, ledger, correction, confirmation: null, lastSerial: await lastSerialOf(tx, run) },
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
