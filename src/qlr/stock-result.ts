import type { Unapplied } from '../ledger/sent.ts';
import type { Item } from '../records/model.ts';
import type { Line } from '../records/result.ts';
import type { LineProof } from './line-proof.ts';
import type { Listed } from './open-lines.ts';

/** All that comes of reconciling one stock number. */
export interface StockResult {
  item: Item | undefined;
  /** None when the stock number is not processed. */
  lines: Line[];
  /** How many of its lines are not processed. */
  notProcessed: number;
  duplicateDzh: number;
  /** Its rows of F-024A. */
  listed: Listed[];
  /** Its lines that may be drawn for the sample. */
  candidates: Line[];
  proofs: LineProof[];
  unapplied: Unapplied[];
}
