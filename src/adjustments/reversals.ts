import { fieldsOf } from '../records/owner-record.ts';
import { splitQuantity } from '../records/quantity.ts';
import type { Outbound } from '../records/result.ts';
import { type Account, type AdjustmentTerms, adjustmentRecord } from './records.ts';

/** A quantity of one adjustment record: what stands of it, or, in the ledger, a change to that. */
export interface Piece {
  dic: 'D8B' | 'D9B';
  documentNumber: string;
  /** On a loss above what was on hand: the D8B that offsets it, which moves with it. */
  offsetDocumentNumber?: string;
  /** Absent where the record has the line's purpose. */
  purpose?: string;
  quantity: number;
}

const keyOf = (piece: Piece): string => `${piece.dic} ${piece.documentNumber}`;

type Posted = Pick<Outbound, 'dic' | 'quantity' | 'image'>;

/**
 * A line's posted records as pieces. They must be in the order of `lossRecords`: the plain loss, then any offsetting
 * D8B, then the D9B that they offset. So a D8B among losses is no piece of its own, but part of a later D9B's.
 */
export function piecesOf(records: readonly Posted[]): Piece[] {
  const isLoss = records.some(({ dic }) => dic === 'D9B');
  const offsets: string[] = [];
  return records.flatMap((record): Piece[] => {
    const { dic, quantity } = record;
    if ((dic !== 'D8B' && dic !== 'D9B') || !quantity) return [];
    const { documentNumber, purpose } = fieldsOf(record);
    if (isLoss && dic === 'D8B') {
      offsets.push(documentNumber);
      return [];
    }
    const offsetDocumentNumber = offsets.shift();
    return [
      { dic, documentNumber, ...(offsetDocumentNumber !== undefined && { offsetDocumentNumber }), purpose, quantity },
    ];
  });
}

export function applyChanges(pieces: readonly Piece[], changes: readonly Piece[]): Piece[] {
  const standing = new Map<string, Piece>();
  for (const piece of [...pieces, ...changes]) {
    const known = standing.get(keyOf(piece));
    standing.set(keyOf(piece), { ...(known ?? piece), quantity: (known?.quantity ?? 0) + piece.quantity });
  }
  return [...standing.values()];
}

/**
 * E-024P 2c: takes a signed part out of an adjustment. It reverses what stands with that sign, and makes a new
 * adjustment of the other sign for any excess.
 */
export function takeOut(standing: readonly Piece[], part: number, nextDocumentNumber: () => string): Piece[] {
  const [same, opposite] = part > 0 ? (['D8B', 'D9B'] as const) : (['D9B', 'D8B'] as const);
  const plainFirst = standing.toSorted((a, b) => Number(!!a.offsetDocumentNumber) - Number(!!b.offsetDocumentNumber));
  const changes: Piece[] = [];
  let left = Math.abs(part);
  for (const piece of plainFirst) {
    const taken = piece.dic === same ? Math.min(left, piece.quantity) : 0;
    if (taken > 0) changes.push({ ...piece, quantity: -taken });
    left -= Math.max(taken, 0);
  }
  for (const quantity of splitQuantity(left)) {
    changes.push({ dic: opposite, documentNumber: nextDocumentNumber(), quantity });
  }
  return changes;
}

/** The records that carry changes to the books. Those that add stock come first, so that no balance dips below 0. */
export function changeRecords(terms: AdjustmentTerms, line: Account, changes: readonly Piece[]): Outbound[] {
  return changes.flatMap(({ dic, documentNumber, offsetDocumentNumber, purpose, quantity }) =>
    splitQuantity(Math.abs(quantity)).flatMap((size) => {
      const account = { ...line, purpose: purpose || line.purpose };
      const signed = Math.sign(quantity) * size;
      const remarks = quantity < 0 ? 'REVERSAL' : 'FURTHER ADJUSTMENT';
      const records = [adjustmentRecord(terms, account, dic, signed, remarks, documentNumber)];
      if (offsetDocumentNumber) {
        records.push(adjustmentRecord(terms, account, 'D8B', signed, `${remarks} (OFFSET)`, offsetDocumentNumber));
      }
      return quantity < 0 ? records : records.reverse();
    }),
  );
}

/** Whether a change is to the document of one of these pieces. */
export const touches = (pieces: readonly Piece[], change: Piece): boolean =>
  pieces.some((piece) => piece.dic === change.dic && piece.documentNumber === change.documentNumber);
