import type { Db } from '../../../db/client.ts';
import { readLinesAcross } from '../../../db/run-lines.ts';
import { readRecords } from '../../../db/run-records.ts';
import { type Piece, piecesOf } from '../../adjustments/reversals.ts';
import type { Finding, Line, Outbound } from '../../records/result.ts';
import { adjustmentCausedByTwin } from '../../research/other-adjustments.ts';
import type { Adjustment } from '../../research/resolution.ts';
import type { CompleteRun } from '../runs/runs.ts';

async function linesAcross(db: Db, some: readonly { id: number }[], line: Line): Promise<(Line & { runId: number })[]> {
  const ids = some.map(({ id }) => id);
  return (await readLinesAcross(db, ids, line.nsn)).filter(({ condition }) => condition === line.condition);
}

export async function postedPieces(db: Db, runId: number, { nsn, condition }: Line): Promise<Piece[]> {
  const records = await readRecords(db, runId, { to: 'anyone', nsn }, 100_000);
  return piecesOf((records as Outbound[]).filter((posted) => posted.condition === condition));
}

/** The adjustment that a late posting's twin caused. */
export async function earlierAdjustment(
  db: Db,
  run: CompleteRun,
  line: Line,
  finding: Finding,
): Promise<Adjustment | undefined> {
  if (finding.cause !== 'late-posting') return undefined;
  const adjusted = (await linesAcross(db, run.past.runs, line)).filter(({ outcome }) => outcome === 'adjusted');
  const adjustments: Required<Adjustment>[] = [];
  for (const earlier of adjusted)
    adjustments.push({ runId: earlier.runId, line: earlier, pieces: await postedPieces(db, earlier.runId, line) });
  return adjustmentCausedByTwin(finding, adjustments);
}
