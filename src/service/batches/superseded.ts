import { and, eq, gt, isNull } from 'drizzle-orm';
import { readPossibleReplacements } from '../../../db/batches.ts';
import { catalogOf, readChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { sharesDepots } from '../../../db/dues-in.ts';
import { isAmong } from '../../../db/lists.ts';
import { type BatchRow, batches } from '../../../db/schema/index.ts';
import { bucketRanges } from '../../chunks/hash.ts';
import { stockNumbersIn } from '../../chunks/text.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { currentBalances } from '../../runs/balance-batches.ts';
import { loadedFacts } from '../admin/settings.ts';
import { balancesAt } from './replaced-balances.ts';

async function sharesItems(db: Db, id: number, later: number[]): Promise<boolean> {
  // Their sizes are not known here, so they are read as if they were large.
  for (const [first, end] of bucketRanges(Number.POSITIVE_INFINITY)) {
    const chunks = await readChunks(db, [id, ...later].map(catalogOf), first, end);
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

async function hasAppendedParts(db: Db, { kind, cutoff, seq }: BatchRow): Promise<boolean> {
  if (cutoff === null) return false;
  const isPart = and(
    eq(batches.kind, kind),
    eq(batches.cutoff, cutoff),
    eq(batches.append, true),
    isNull(batches.parentId),
  );
  const stands = isAmong(batches.status, ['queued', 'loading', 'loaded']);
  return (await db.$count(batches, and(isPart, stands, gt(batches.seq, seq ?? 0)))) > 0;
}

async function lostBalances(db: Db, id: number, cutoff: string): Promise<boolean> {
  return (await balancesAt(db, cutoff)).some((parts) =>
    parts.some((part) => part.batchId === id && !currentBalances(parts).includes(part)),
  );
}

/** Whether the `later` batches, all loaded, have replaced any of this one. */
type ReplacementTest = (db: Db, batch: BatchRow, later: number[]) => Promise<boolean>;

/** Null for a kind whose batches only add to one another. */
const REPLACEMENT_TESTS: Record<BatchKind, ReplacementTest | null> = {
  activities: (db, { id }, later) => sharesRows(db, 'activities', id, later),
  'supply-classes': (db, { id }, later) => sharesRows(db, 'supply-classes', id, later),
  items: (db, { id }, later) => sharesItems(db, id, later),
  'owner-balances': (db, { id, cutoff }) => lostBalances(db, id, cutoff as string),
  'owner-history': null,
  violations: null,
  depot: null,
  counts: null,
  'due-ins': (db, { id }, later) => sharesDepots(db, id, later),
};

/**
 * Whether a later batch has replaced any of this one, so that sending it again means to bring it back. With `restart`, a
 * part that was appended to it counts too.
 */
export async function isSuperseded(db: Db, batch: BatchRow, restart: boolean): Promise<boolean> {
  const wasReplaced = REPLACEMENT_TESTS[batch.kind];
  if (!wasReplaced) return false;
  if (restart && !batch.append && (await hasAppendedParts(db, batch))) return true;
  const later = await readPossibleReplacements(db, batch);
  if (later.length === 0) return false;
  // What is not read yet may replace anything, and a second copy does no harm.
  if (batch.status !== 'loaded' || later.some(({ status }) => status !== 'loaded')) return true;
  return wasReplaced(
    db,
    batch,
    later.map(({ id }) => id),
  );
}
