import type { Leg } from '../infloat/legs.ts';
import type { Verdict } from '../ledger/applied.ts';
import type { StockHistory } from './stock-history.ts';
import type { Terms } from './terms.ts';

// A watch sends the owner a transaction that only the depot had. The ledger then knows the two to be one, so neither is
// matched with an equal delivery, backed out, or blamed for a difference.

/** Each such leg, with the other side's if that is held. */
export type Mended = ReadonlyMap<Leg, Leg | undefined>;

export const NOTHING_MENDED: Mended = new Map();

/** The depot's transaction is in this run's window, or later, and the owner's is not yet applied: it is simply in flight. */
export const isStillInFlight = ({ windowStart }: Terms, { record: { original }, applied }: Verdict): boolean =>
  Boolean(original && !applied && original.day >= windowStart);

export function findMended(terms: Terms, history: StockHistory, verdicts: readonly Verdict[]): Mended {
  if (!verdicts.some(({ record }) => record.original)) return NOTHING_MENDED;
  const mended = new Map<Leg, Leg | undefined>();
  for (const verdict of verdicts) {
    const { record, leg: sent, shown } = verdict;
    const day = record.original?.day;
    if (day === undefined) continue;
    // The nearest, since a later file may give the depot's record a posting date.
    const [original] =
      isStillInFlight(terms, verdict) || day < terms.lookbackStart
        ? []
        : history
            .everyLeg(sent.condition)
            .filter((leg) => leg.side === 'depot' && leg.key === sent.key && !mended.has(leg))
            .sort((a, b) => Math.abs(a.day - day) - Math.abs(b.day - day));
    if (original) mended.set(original, shown);
    if (shown) mended.set(shown, original);
  }
  return mended;
}
