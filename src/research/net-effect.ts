import type { TransactionTable } from '../infloat/legs.ts';
import { sentOn } from '../ledger/sent.ts';
import type { Outbound } from '../records/result.ts';

/** What some records do to the owner's balance, by condition. A condition in which they are a wash is left out. */
export function netEffects(records: readonly Outbound[], table: TransactionTable): Map<string, number> {
  const effects = new Map<string, number>();
  for (const { condition, effect } of table.legsOf(records.map(({ image }) => sentOn(0, image))))
    effects.set(condition, (effects.get(condition) ?? 0) + effect);
  return new Map([...effects].filter(([, effect]) => effect !== 0));
}
