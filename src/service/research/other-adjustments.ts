import type { Db } from '../../../db/client.ts';
import { readLinesAcross } from '../../../db/run-lines.ts';
import { readRecords } from '../../../db/run-records.ts';
import { REMARKS } from '../../adjustments/records.ts';
import { type Piece, piecesOf } from '../../adjustments/reversals.ts';
import type { HistoryEntry } from '../../qlr/drill-down.ts';
import { groupBy, sum } from '../../records/collections.ts';
import type { Evidence, Finding, Line, Outbound } from '../../records/result.ts';
import type { Correction } from '../../research/correction-entries.ts';
import { type Adjustment, causedByTwin } from '../../research/corrections.ts';
import type { CompleteRun } from '../runs/runs.ts';

// What other runs, and the owner's own people, have done to the line that a correction is made on.

async function linesAcross(db: Db, some: readonly { id: number }[], line: Line): Promise<(Line & { runId: number })[]> {
  const ids = some.map(({ id }) => id);
  return (await readLinesAcross(db, ids, line.nsn)).filter(({ condition }) => condition === line.condition);
}

export async function postedPieces(db: Db, runId: number, { nsn, condition }: Line): Promise<Piece[]> {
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

/** The adjustment that a late posting's twin caused. A posted run's own findings say so more surely than sizes do. */
export async function earlierAdjustment(
  db: Db,
  run: CompleteRun,
  line: Line,
  finding: Finding,
): Promise<Adjustment | undefined> {
  if (finding.cause !== 'late-posting') return undefined;
  const named = finding.evidence.filter(({ role }) => role === 'earlier-adjustment');
  const adjusted = (await linesAcross(db, run.past.runs, line)).filter(({ outcome }) => outcome === 'adjusted');
  const adjustments: Required<Adjustment>[] = [];
  for (const earlier of adjusted)
    adjustments.push({ runId: earlier.runId, line: earlier, pieces: await postedPieces(db, earlier.runId, line) });
  const isNamed = (piece: Piece): boolean => named.some((posting) => posting.documentNumber === piece.documentNumber);
  return (
    adjustments.find((earlier) => causedByTwin(earlier.line, finding).length > 0) ??
    adjustments.find(({ pieces }) => pieces.some(isNamed)) ??
    (named.length > 0 ? { runId: null, pieces: piecesFromHistory(named) } : undefined)
  );
}

/** What the owner's history shows reversed, beyond what the ledger sent it. */
export function outsideReversals(history: readonly HistoryEntry[], ledger: readonly Correction[]): Piece[] {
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
