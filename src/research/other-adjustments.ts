import { type Piece, piecesOf } from '../adjustments/reversals.ts';
import { groupBy, sum } from '../records/collections.ts';
import type { Finding, Posting } from '../records/result.ts';
import type { Correction } from './correction-entries.ts';
import { causedByTwin } from './corrections.ts';
import type { Adjustment } from './resolution.ts';

// What earlier runs, and the owner's own people, have done to the line that a correction is made on.

/** In the owner's history an offsetting pair shows only as a D8B and a D9B of one size among a loss's records. */
function piecesFromHistory(records: readonly Posting[]): Piece[] {
  const gains = records.some(({ dic }) => dic === 'D9B') ? records.filter(({ dic }) => dic === 'D8B') : [];
  const offsetLosses = new Set<Posting>();
  const offsetGains = gains.filter((gain) => {
    const loss = records.findLast((other) => other.effect === -gain.effect && !offsetLosses.has(other));
    return loss && offsetLosses.add(loss);
  });
  const asPosted = (posting: Posting): Posting & { quantity: number } => ({
    ...posting,
    quantity: Math.abs(posting.effect),
  });
  const plain = records.filter((record) => !offsetLosses.has(record) && !offsetGains.includes(record));
  // The plain records go one at a time, so that a gain among them is not taken for an offset.
  return [
    ...plain.flatMap((record) => piecesOf([asPosted(record)])),
    ...piecesOf([...offsetGains, ...offsetLosses].map(asPosted)),
  ];
}

/** Of a line's earlier adjustments, the one that a late posting's twin caused. Findings tell more surely than sizes. */
export function adjustmentCausedByTwin(
  late: Finding,
  earlier: readonly Required<Adjustment>[],
): Adjustment | undefined {
  const named = late.evidence.filter(({ role }) => role === 'earlier-adjustment');
  const isNamed = (piece: Piece): boolean => named.some((posting) => posting.documentNumber === piece.documentNumber);
  return (
    earlier.find(({ line }) => causedByTwin(line, late).length > 0) ??
    earlier.find(({ pieces }) => pieces.some(isNamed)) ??
    (named.length > 0 ? { runId: null, pieces: piecesFromHistory(named) } : undefined)
  );
}

/** What the owner's history shows reversed, beyond what the ledger sent it. */
export function outsideReversals(history: readonly Posting[], ledger: readonly Correction[]): Piece[] {
  const sent = ledger
    .flatMap((entry) => entry.parts)
    .flatMap((part) => part.changes)
    .filter((change) => change.quantity < 0);
  const reversals = history.filter(({ dic, effect }) => (dic === 'D8B' && effect < 0) || (dic === 'D9B' && effect > 0));
  return [...groupBy(reversals, (entry) => `${entry.dic} ${entry.documentNumber}`).values()].flatMap((group) => {
    const { dic, documentNumber: document } = group[0] as Posting;
    const ours = sum(sent, (change) =>
      change.dic === dic && change.documentNumber === document ? -change.quantity : 0,
    );
    const beyond = sum(group, (entry) => Math.abs(entry.effect)) - ours;
    return beyond > 0 ? [{ dic: dic as Piece['dic'], documentNumber: document, quantity: -beyond }] : [];
  });
}
