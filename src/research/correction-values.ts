import type { Piece } from '../adjustments/reversals.ts';
import { sum } from '../records/collections.ts';
import { type Cents, toDecimal } from '../records/money.ts';
import type { Correction } from './correction-entries.ts';

/**
 * A correction's dollars for the Inventory Control Effectiveness summary, each part at the cost that its adjustment had.
 * A counter-entry takes back what its correction counted.
 */
export function valuesOf(
  { parts, undoes }: Correction,
  costOf: (runId: number | null) => Cents,
): Record<'gainsReversed' | 'lossesReversed' | 'furtherGains' | 'furtherLosses', string> {
  const direction = undoes === null ? 1 : -1;
  const value = (dic: Piece['dic'], sign: number): string => {
    const units = (change: Piece): number =>
      change.dic === dic && change.quantity * direction * sign > 0 ? change.quantity * sign : 0;
    return toDecimal(parts.reduce((all, part) => all + BigInt(sum(part.changes, units)) * costOf(part.runId), 0n));
  };
  return {
    gainsReversed: value('D8B', -1),
    lossesReversed: value('D9B', -1),
    furtherGains: value('D8B', 1),
    furtherLosses: value('D9B', 1),
  };
}
