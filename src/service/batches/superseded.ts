import { type PartKey, readChunks } from '../../../db/chunks.ts';
import { type Db, raw } from '../../../db/client.ts';
import { BUCKETS } from '../../chunks/hash.ts';
import { stockNumbersIn } from '../../chunks/text.ts';
import { currentBalances } from '../../runs/balance-batches.ts';
import { loadedFacts } from '../admin/settings.ts';
import type { BatchRow } from './batches.ts';
import { balancesAt } from './replaced-balances.ts';

const BUCKETS_AT_ONCE = 8;

async function sharesItems(db: Db, id: number, later: number[]): Promise<boolean> {
  const catalog = (batchId: number): PartKey => ({ batchId, stream: 'items', ric: '', cutoff: 0 });
  for (let first = 0; first < BUCKETS; first += BUCKETS_AT_ONCE) {
    const chunks = await readChunks(db, [id, ...later].map(catalog), first, first + BUCKETS_AT_ONCE);
    const stockNumbers = (own: boolean): string[] =>
      chunks.flatMap(({ batch, content }) => ((batch === id) === own ? stockNumbersIn(content as string) : []));
    const ours = new Set(stockNumbers(true));
    if (stockNumbers(false).some((nsn) => ours.has(nsn))) return true;
  }
  return false;
}

async function sharesRows(
  db: Db,
  kind: 'activities' | 'supply-classes',
  id: number,
  later: number[],
): Promise<boolean> {
  const facts = await loadedFacts(db, kind);
  const keysOf = (ids: number[]): string[] =>
    facts
      .filter(({ batchId }) => ids.includes(batchId))
      .flatMap(({ activities, supplyClasses }) => [
        ...activities.map((a) => a.ric),
        ...supplyClasses.map((c) => c.fsc),
      ]);
  const ours = new Set(keysOf([id]));
  return keysOf(later).some((key) => ours.has(key));
}

async function lostBalances(db: Db, id: number, cutoff: string): Promise<boolean> {
  return (await balancesAt(db, cutoff)).some((parts) =>
    parts.some((part) => part.batchId === id && !currentBalances(parts).includes(part)),
  );
}

/** Whether a later batch has replaced any of this one, so that sending it again means to bring it back. */
export async function isSuperseded(db: Db, { id, seq, kind, cutoff, status }: BatchRow): Promise<boolean> {
  if (kind === 'depot' || kind === 'owner-history' || kind === 'violations') return false;
  const later = await raw(db)<{ id: number; status: string }[]>`
    select id, status from batches
    where kind = ${kind} and seq > ${seq} and parent_id is null and status in ('queued', 'loading', 'loaded')
      and (kind <> 'owner-balances' or (cutoff = ${cutoff}::date and not append))`;
  if (later.length === 0) return false;
  // What is not read yet may replace anything, and a second copy does no harm.
  if (status !== 'loaded' || later.some((batch) => batch.status !== 'loaded')) return true;
  const ids = later.map((batch) => batch.id);
  if (kind === 'owner-balances') return lostBalances(db, id, cutoff as string);
  return kind === 'items' ? sharesItems(db, id, ids) : sharesRows(db, kind, id, ids);
}
