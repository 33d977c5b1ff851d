import { and, eq, isNull, max, ne, or } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { type ActivityTx, lockSerials } from '../../../db/locks.ts';
import { runs, serialRanges } from '../../../db/schema/index.ts';
import { type AdjustmentTerms, documentStem } from '../../adjustments/records.ts';

// No two adjustments of one owner share a document number.

/**
 * Reserves a preview's serials, and gives the one before them. It takes the first free stretch, so that running a
 * cutoff again and again uses none up. Previews of one activity may share a stretch, since only one can be posted.
 */
export async function reserveSerials(
  tx: ActivityTx,
  runId: number,
  terms: AdjustmentTerms,
  count: number,
): Promise<number> {
  const stem = documentStem(terms);
  const [own] = await tx.select().from(serialRanges).where(eq(serialRanges.runId, runId));
  if (own || count === 0) return (own?.first ?? 1) - 1;
  await lockSerials(tx, [terms.cutoff]);
  const taken = await tx
    .select({ first: serialRanges.first, last: serialRanges.last })
    .from(serialRanges)
    .leftJoin(runs, eq(runs.id, serialRanges.runId))
    .where(
      and(
        eq(serialRanges.stem, stem),
        or(isNull(runs.id), isAmong(runs.status, ['posted', 'voided']), ne(runs.ric, terms.activity.ric)),
      ),
    )
    .orderBy(serialRanges.first);
  let before = 0;
  for (const { first, last } of taken) if (first <= before + count) before = Math.max(before, last);
  await takeSerials(tx, runId, terms, before + 1, before + count);
  return before;
}

/** A correction or an inventory numbers its adjustments from the next one on. No other depot can until it has committed. */
export async function claimSerials(tx: ActivityTx, terms: AdjustmentTerms): Promise<number> {
  await lockSerials(tx, [terms.cutoff]);
  return highestSerial(tx, terms);
}

/** Another depot may take the next at any moment. */
export async function highestSerial(db: Db, terms: AdjustmentTerms): Promise<number> {
  const ranges = db.select({ last: max(serialRanges.last) }).from(serialRanges);
  return only(await ranges.where(eq(serialRanges.stem, documentStem(terms)))).last ?? 0;
}

export async function takeSerials(
  tx: ActivityTx,
  runId: number | null,
  terms: AdjustmentTerms,
  first: number,
  last: number,
): Promise<void> {
  if (first <= last) await tx.insert(serialRanges).values({ stem: documentStem(terms), runId, first, last });
}
