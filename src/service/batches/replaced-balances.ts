import type { Db } from '../../../db/client.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import type { BatchRow } from '../../../db/schema/index.ts';
import { groupBy, plural, sum } from '../../records/collections.ts';
import { toDay } from '../../records/dates.ts';
import type { Warning } from '../../records/result.ts';
import { BALANCES_REPLACED } from '../../runs/assumptions.ts';
import { currentBalances } from '../../runs/balance-batches.ts';

/** The owner's balances at one cutoff, replaced or not, in a list for each activity. */
export async function balancesAt(db: Db, cutoff: string): Promise<LoadedPart[][]> {
  const parts = await loadedParts(db, { streams: ['owner-balances'], from: toDay(cutoff), to: toDay(cutoff) });
  return [...groupBy(parts, (part) => part.ric).values()];
}

/** For the receipt of a batch that has just been marked loaded: the rows that no longer count now that it does. */
export async function replacedBalances(db: Db, { id, kind, cutoff, parentId }: BatchRow): Promise<Warning[]> {
  if (kind !== 'owner-balances' || cutoff === null || parentId !== null) return [];
  const dropped = (await balancesAt(db, cutoff)).flatMap((parts) => {
    const before = currentBalances(parts.filter((part) => part.batchId !== id));
    const now = currentBalances(parts);
    // This batch's own rows may be among those dropped, since two workers may finish in either order.
    return parts.filter((part) => (part.batchId === id || before.includes(part)) && !now.includes(part));
  });
  if (dropped.length === 0) return [];
  const rows = plural(
    sum(dropped, (part) => part.count),
    'row',
  );
  const batches = [...new Set(dropped.map((part) => part.family))].join(', ');
  const advice = 'To add to the balances instead, withdraw the later batch and send it with append.';
  const message = `Later balances replace earlier ones for ${cutoff}: this dropped ${rows} of batch ${batches}. ${advice}`;
  return [{ code: BALANCES_REPLACED, message }];
}
