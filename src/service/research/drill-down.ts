import type { Db } from '../../../db/client.ts';
import { readRecords } from '../../../db/run-records.ts';
import type { DrillDown } from '../../qlr/drill-down.ts';
import type { Listed } from '../../qlr/open-lines.ts';
import { type Remainder, remainderOf } from '../../qlr/remainder.ts';
import { toIso } from '../../records/dates.ts';
import type { Activity, Item } from '../../records/model.ts';
import type { ExplainedFinding, Finding, Line } from '../../records/result.ts';
import { resolvedBy, standing } from '../../research/correction-entries.ts';
import { explainFinding } from '../../research/steps.ts';
import { datesOf, type RunDates } from '../../runs/result.ts';
import { getLine } from '../runs/results.ts';
import { getCompleteRun } from '../runs/runs.ts';
import { type Case, caseOfLine } from './cases.ts';
import { readLedger, researchLine, type StoredCorrection } from './research-line.ts';

/** A line with all that a researcher is shown about it. */
export interface WholeLine
  extends Line<ExplainedFinding & { correctionId: number | null }>,
    Omit<DrillDown, 'findings'>,
    Remainder {
  /** Whether history that arrived after the run has changed them. */
  findingsChanged: boolean;
  run: Activity & RunDates & { id: number; status: string; lookbackStart: string };
  item: Item | undefined;
  /** The stock number's rows of F-024A. */
  records: Listed[];
  corrections: (StoredCorrection & { standing: boolean })[];
  case: Case | undefined;
}

const MOST_RECORDS = 1000;

const gistOf = (findings: readonly Finding[]): string =>
  findings.map(({ id, cause, quantity }) => `${id} ${cause} ${quantity}`).join();

/** With `refresh`, the findings are worked out again with what has arrived since the run. */
export async function readDrillDown(
  db: Db,
  where: { runId: number; nsn: string; condition: string },
  refresh: boolean,
): Promise<WholeLine> {
  const { runId, nsn, condition } = where;
  const run = await getCompleteRun(db, runId);
  const line = await getLine(db, runId, nsn, condition);
  const [{ findings, ...worked }, ledger, ownCase, records] = await Promise.all([
    researchLine(db, run, line, refresh),
    readLedger(db, run.ric, nsn),
    caseOfLine(db, runId, line),
    readRecords(db, runId, { to: 'listing', nsn }, MOST_RECORDS),
  ]);
  const { terms, status } = run;
  const stillStanding = standing(ledger);
  return {
    ...line,
    ...worked,
    findings: findings.map((finding) => ({
      ...explainFinding(line, finding),
      correctionId: resolvedBy(ledger, where, finding.unmatched)?.id ?? null,
    })),
    findingsChanged: gistOf(findings) !== gistOf(line.findings),
    run: { ...terms.activity, id: runId, status, ...datesOf(terms), lookbackStart: toIso(terms.lookbackStart) },
    records,
    corrections: ledger
      .filter((entry) => entry.condition === condition && entry.parts.some((part) => part.runId === runId))
      .map((entry) => ({ ...entry, standing: stillStanding.includes(entry) })),
    ...remainderOf(run, line, ledger),
    case: ownCase,
  };
}
