import type { Db } from '../../../db/client.ts';
import { readRecords } from '../../../db/run-records.ts';
import type { DrillDown } from '../../qlr/drill-down.ts';
import type { Listed } from '../../qlr/open-lines.ts';
import { type Remainder, remainderOf } from '../../qlr/remainder.ts';
import { toIso } from '../../records/dates.ts';
import type { Activity, Item } from '../../records/model.ts';
import type { ExplainedFinding, Finding, Line } from '../../records/result.ts';
import { correctionOf, type HandFinding } from '../../research/by-hand.ts';
import { standing } from '../../research/correction-entries.ts';
import type { DueInEvidence } from '../../research/dues-in.ts';
import { type KeptFinding, keptId, withKept } from '../../research/litigation.ts';
import { dueInOf, explainFinding, explainOpposite } from '../../research/steps.ts';
import { datesOf, type RunDates } from '../../runs/result.ts';
import { linesOfCase } from './case-lines.ts';
import { type Case, caseOfLine } from './cases.ts';
import { Desk } from './desk.ts';
import {
  type LineName,
  type LineResearch,
  type Pairing,
  researchLine,
  type StoredCorrection,
} from './research-line.ts';

export interface ShownFinding extends ExplainedFinding, HandFinding, KeptFinding {
  correctionId: number | null;
  dueIn?: DueInEvidence;
  /** The same finding as it shows on the line of another condition, and the advice for the two together. */
  opposite?: { condition: string; findingId: string; summary: string; steps: string[] };
}

/** A line with all that a researcher is shown about it. */
export interface WholeLine extends Line<ShownFinding>, Omit<DrillDown, 'findings'>, Remainder {
  /** Whether history that arrived after the run has changed them. */
  findingsChanged: boolean;
  run: Activity & RunDates & { id: number; status: string; lookbackStart: string };
  item: Item | undefined;
  /** The stock number's rows of F-024A. */
  records: Listed[];
  corrections: (StoredCorrection & { standing: boolean })[];
  pairings: Pairing[];
  case: Case | undefined;
}

const MOST_RECORDS = 1000;

const gistOf = (findings: readonly Finding[]): string =>
  findings.map(({ id, cause, quantity }) => `${id} ${cause} ${quantity}`).join();

function show({ run, own, ledger, opposites, contracts }: LineResearch, finding: HandFinding): ShownFinding {
  const other = opposites.get(finding);
  const correctionId = correctionOf(finding, ledger, { runId: run.id, condition: own.condition });
  const dueIn = dueInOf(own.line, finding, correctionId === null, contracts);
  const explained = explainFinding(own.line, finding, dueIn);
  return {
    ...explained,
    ...(other && {
      opposite: { condition: other.condition, findingId: other.finding.id, ...explainOpposite(explained, other) },
    }),
    ...(dueIn && { dueIn }),
    correctionId,
  };
}

/** What earlier runs found on a line in condition L, and nobody had corrected by this run's cutoff. */
async function keptFindings(
  desk: Desk,
  { run, own }: LineResearch,
  found: Case,
  refresh: boolean,
): Promise<ShownFinding[]> {
  const lines = await linesOfCase(desk.db, found);
  const kept: ShownFinding[] = [];
  for (const { runId } of lines.slice(
    0,
    lines.findIndex((line) => line.runId === run.id),
  )) {
    const earlier = await researchLine(desk, { runId, nsn: found.nsn, condition: own.condition }, refresh);
    for (const finding of earlier.own.findings.map((each) => show(earlier, each))) {
      const corrected = earlier.ledger.find(({ id }) => id === finding.correctionId);
      if (finding.cause === 'unexplained' || finding.quantity === 0 || (corrected && corrected.date <= run.cutoff))
        continue;
      kept.push({
        ...finding,
        id: keptId(runId, finding.id),
        unmatched: [],
        since: { runId, cutoff: earlier.run.cutoff },
      });
    }
  }
  return kept;
}

/** With `refresh`, the findings are worked out again with what has arrived since the run. */
export async function readDrillDown(db: Db, where: LineName, refresh: boolean): Promise<WholeLine> {
  const { runId, nsn, condition } = where;
  const desk = new Desk(db);
  const [research, ownCase, records] = await Promise.all([
    researchLine(desk, where, refresh),
    caseOfLine(db, runId, where),
    readRecords(db, runId, { to: 'listing', nsn }, MOST_RECORDS),
  ]);
  const { run, item, ledger, pairings, own } = research;
  const { line, arithmetic, history, worked } = own;
  const { terms, status } = run;
  const lasting = ownCase && ownCase.runId !== runId ? ownCase : undefined;
  const kept = lasting ? await keptFindings(desk, research, lasting, refresh) : [];
  const { remaining, remainingValue, mandatory } =
    lasting?.lastCutoff === run.cutoff ? lasting : remainderOf(run, line, ledger);
  const stillStanding = standing(ledger);
  return {
    ...{ ...line, arithmetic, history, item, records, remaining, remainingValue, mandatory },
    findings: withKept<HandFinding>(own.findings, kept).map(
      (finding) => kept.find((each) => each === finding) ?? show(research, finding),
    ),
    findingsChanged: gistOf(worked) !== gistOf(line.findings),
    run: { ...terms.activity, id: runId, status, ...datesOf(terms), lookbackStart: toIso(terms.lookbackStart) },
    corrections: ledger
      .filter((entry) => entry.condition === condition && entry.parts.some((part) => part.runId === runId))
      .map((entry) => ({ ...entry, standing: stillStanding.includes(entry) })),
    pairings: pairings.filter((pairing) => pairing.condition === condition),
    case: ownCase,
  };
}
