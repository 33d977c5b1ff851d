import { eq } from 'drizzle-orm';
import type { ActivityTx } from '../../../db/locks.ts';
import { corrections } from '../../../db/schema/index.ts';
import { documentNumber } from '../../adjustments/records.ts';
import { correctionDay, infloatCaution } from '../../qlr/correction-dates.ts';
import { checkCorrection, checkNotCalledOff, checkUndo, checkUnit } from '../../qlr/correction-guards.ts';
import { type Naming, nameCause, type Unexplained } from '../../qlr/naming.ts';
import { type Day, toDay } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import type { Line, Warning } from '../../records/result.ts';
import { correctionOf, type HandFinding } from '../../research/by-hand.ts';
import { type Correction, type LedgerEntry, standing } from '../../research/correction-entries.ts';
import { resolveFinding } from '../../research/corrections.ts';
import { counterEntry } from '../../research/counter-entry.ts';
import { describeDuplicate } from '../../research/dues-in.ts';
import { isMisplaced } from '../../research/opposites.ts';
import { outsideReversals } from '../../research/other-adjustments.ts';
import { dueInOf } from '../../research/steps.ts';
import { today } from '../../runs/today.ts';
import type { PostedRun } from '../runs/last-posted.ts';
import { getLine } from '../runs/results.ts';
import type { CompleteRun } from '../runs/runs.ts';
import { claimSerials, highestSerial } from '../runs/serials.ts';
import { agreementsSince } from './agreements.ts';
import type { CurrentStock } from './current-books.ts';
import type { Desk } from './desk.ts';
import { earlierAdjustment, postedPieces } from './posted-adjustments.ts';
import { checkResearchable, type LineResearch, type ResearchedLine, readLedger } from './research-line.ts';

// Working a correction or an undo out, with every check that can refuse it. Nothing here writes.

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

export interface CorrectionRequest extends CorrectionOptions {
  findingId: string;
  /** The cause that the researcher saw; it is refused if later history has changed that. */
  cause?: string | undefined;
  reverseOwnerTransaction?: boolean | undefined;
  /** Resolve the finding's opposite in another condition too. */
  together?: boolean | undefined;
  named?: Naming | undefined;
}

export interface DraftEntry {
  line: Line;
  correction: Correction;
  /** The document serials that it uses: those after the first of these, through the second. */
  serials: [before: number, last: number];
}

export interface Draft {
  run: CompleteRun;
  /** As it is before the entries. */
  ledger: readonly LedgerEntry[];
  /** One, or two where an opposite difference goes with it. The one that puts stock back comes first. */
  entries: DraftEntry[];
  /** The one that was asked for. */
  own: DraftEntry;
  confirmation: string | null;
  caution: Warning | null;
  /** The units that decide whether it needs approval. A part that is named in pieces counts whole each time. */
  unitsAtStake: number;
}

/** The ledger as it would be. A draft has no id yet, and comes after all that any run knows of. */
export const withDrafts = (ledger: readonly LedgerEntry[], entries: readonly DraftEntry[]): LedgerEntry[] => [
  ...ledger,
  ...entries.map(({ correction }, at) => ({ ...correction, id: 2 ** 31 + at })),
];

const entryOn = (entries: readonly DraftEntry[], { condition }: Pick<Line, 'condition'>): DraftEntry =>
  entries.find(({ line }) => line.condition === condition) as DraftEntry;

async function dateCorrection(
  desk: Desk,
  run: CompleteRun,
  notBefore: string,
  asked: string | undefined,
): Promise<{ day: Day; caution: Warning | null }> {
  const latest = (await desk.lastPosted(run.ric)) as PostedRun;
  const day = correctionDay({ asked, notBefore, today: today(), laterRun: latest.id === run.id ? undefined : latest });
  const activity = (await desk.activities()).get(run.ric) ?? run.terms.activity;
  return { day, caution: infloatCaution(day, activity, await desk.policy(), toDay(latest.cutoff)) };
}

async function currentStock(desk: Desk, run: CompleteRun, nsn: string): Promise<CurrentStock> {
  return (await (await desk.current(run)).read(nsn, ['items'])).of(nsn);
}

interface Target {
  on: ResearchedLine;
  finding: HandFinding;
  reverseOwnerTransaction: boolean;
}

function asUnexplained({ on: { line, history, findings }, finding }: Target): Unexplained {
  const named = findings.flatMap(({ namedBy, evidence }) => (namedBy ? evidence : []));
  return { line, finding, known: [...history.owner, ...history.depot, ...named] };
}

/** The findings that a request resolves, and what it asks the researcher to vouch for beyond their causes. */
function targetsOf(
  research: LineResearch,
  request: CorrectionRequest,
): { targets: Target[]; vouched: string[]; unitsAtStake: number } {
  const { run, own, lines, opposites, ledger } = research;
  const { named, reverseOwnerTransaction = false } = request;
  const finding = own.findings.find(({ id }) => id === request.findingId);
  if (!finding) throw notFound(`Finding ${request.findingId} of this line`);
  if (request.cause && request.cause !== finding.cause)
    throw refusal(
      'finding-changed',
      `With the history now held, the cause is ${finding.cause}. Look at the line again.`,
    );
  if (finding.namedBy)
    throw refusal('already-corrected', `Correction ${finding.namedBy} has already resolved this finding.`);

  const first = { on: own, finding, reverseOwnerTransaction };
  const opposite = opposites.get(finding);
  const on = lines.find(({ condition }) => condition === opposite?.condition);
  const isOpen =
    opposite && correctionOf(opposite.finding, ledger, { runId: run.id, condition: opposite.condition }) === null;
  const second = isOpen && on ? { ...first, on, finding: opposite.finding } : undefined;
  const unitsAtStake = Math.abs(finding.quantity);
  if (named) {
    if (finding.cause !== 'unexplained')
      throw refusal('cannot-name', 'Only an unexplained part can be given a cause by hand.');
    const made = nameCause(run.terms, named, asUnexplained(first), second && asUnexplained(second));
    const targets = made.map((each, at) => ({ ...(at === 0 ? first : (second as Target)), finding: each }));
    return {
      targets,
      unitsAtStake,
      vouched: [`you have seen ${named.documentNumber}, and only one side has posted it`],
    };
  }
  if (!request.together || !second) return { targets: [first], unitsAtStake, vouched: [] };
  if (!isMisplaced(finding, second.finding)) return { targets: [first, second], unitsAtStake, vouched: [] };
  // The owner's record is moved to the depot's condition: posted on the one line, and reversed on the other.
  const targets = [first, second].map((each) => ({
    ...each,
    reverseOwnerTransaction: each.finding.cause === 'missing-at-depot',
  }));
  const right = targets.find((each) => !each.reverseOwnerTransaction)?.on.condition;
  return { targets, unitsAtStake, vouched: [`the depot's condition, ${right}, is the right one`] };
}

function sentenceOf(vouched: readonly string[], confirmations: readonly (string | null)[]): string | null {
  const all = new Set([
    ...confirmations.flatMap((text) => text ?? []),
    ...vouched.map((text) => `Confirm that ${text}.`),
  ]);
  return all.size > 0 ? [...all].join(' ') : null;
}

/** `research` must be refreshed: E-024P 5a has one look at what was posted since the cutoff before posting anything. */
export async function draftCorrection(
  desk: Desk<ActivityTx>,
  research: LineResearch,
  request: CorrectionRequest,
): Promise<Draft> {
  const { db } = desk;
  const { run, own } = research;
  const { nsn } = own.line;
  checkResearchable(run, own.line);
  const { targets, vouched, unitsAtStake } = targetsOf(research, request);
  const { day, caution } = await dateCorrection(desk, run, run.request.postingDate, request.date);
  const stock = await currentStock(desk, run, nsn);
  const agreements = (await desk.lastPosted(run.ric))?.id === run.id ? [] : await agreementsSince(db, run, nsn);
  let serial = await claimSerials(db, run.terms);
  const entries: DraftEntry[] = [];
  const confirmations: (string | null)[] = [];
  for (const { on, finding, reverseOwnerTransaction } of targets.sort(
    (a, b) => a.finding.quantity - b.finding.quantity,
  )) {
    const { line, findings, history } = on;
    const ledger = withDrafts(research.ledger, entries);
    const before = serial;
    const { correction, confirmation } = resolveFinding({
      terms: { ...run.terms, postingDate: day },
      ...{ runId: run.id, line, finding, findings, ledger, reverseOwnerTransaction },
      pieces: await postedPieces(db, run.id, line),
      earlier: await earlierAdjustment(db, run, line, finding),
      outsideReversals: outsideReversals(history.owner, ledger),
      nextDocumentNumber: () => documentNumber(run.terms, ++serial),
    });
    if (correction.records.length > 0) checkUnit(stock.item, line.unitOfIssue);
    checkNotCalledOff(stock.sent, correction, ledger);
    checkCorrection({ run, ledger, agreements }, finding, correction);
    const named = request.named ? (finding.evidence[0] ?? null) : null;
    entries.push({ line, correction: { ...correction, named }, serials: [before, serial] });
    confirmations.push(confirmation);
    const dueIn = dueInOf(line, finding, true, research.contracts);
    // A receipt that is only moved to another condition adds nothing to its contract.
    if (dueIn?.suspectedDuplicate && targets.length === 1)
      confirmations.push(
        `${describeDuplicate(dueIn, finding.evidence[0]?.effect ?? 0)} Confirm that it is another delivery.`,
      );
  }
  const confirmation = sentenceOf(vouched, confirmations);
  return {
    run,
    ledger: research.ledger,
    entries,
    own: entryOn(entries, own.line),
    confirmation,
    caution,
    unitsAtStake,
  };
}

/** Corrections that were made together are undone together. */
export async function draftUndo(desk: Desk<ActivityTx>, id: number, date: string | undefined): Promise<Draft> {
  const { db } = desk;
  const [found] = await db.select().from(corrections).where(eq(corrections.id, id));
  if (!found) throw notFound(`Correction ${id}`);
  const run = await desk.run(found.runId);
  const { nsn } = found;
  checkResearchable(run, await getLine(db, run.id, nsn, found.condition));
  const stored = await readLedger(db, run.ric, nsn);
  const { day: postingDate, caution } = await dateCorrection(desk, run, found.date, date);
  const stock = await currentStock(desk, run, nsn);
  const agreements = await agreementsSince(db, run, nsn);
  const serial = await highestSerial(db, run.terms);
  const partners = standing(stored).filter((entry) => entry.id === found.togetherWith || entry.togetherWith === id);
  const entries: DraftEntry[] = [];
  for (const undone of [stored.find((entry) => entry.id === id) ?? found, ...partners].sort(
    (a, b) => b.quantity - a.quantity,
  )) {
    const line = await getLine(db, run.id, nsn, undone.condition);
    const ledger = withDrafts(stored, entries);
    const correction = counterEntry({ ...run.terms, postingDate }, line, undone, ledger);
    // The owner never applied a correction that was called off, so it has nothing to put back.
    if (stock.sent.some(({ correctionId, calledOff }) => correctionId === undone.id && calledOff))
      correction.records = [];
    if (correction.records.length > 0) checkUnit(stock.item, line.unitOfIssue);
    checkUndo({ run, ledger, agreements }, undone, correction);
    entries.push({ line, correction, serials: [serial, serial] });
  }
  const unitsAtStake = Math.abs(found.quantity);
  return { run, ledger: stored, entries, own: entryOn(entries, found), confirmation: null, caution, unitsAtStake };
}
