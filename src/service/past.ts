import { and, eq, gte, lt, lte } from 'drizzle-orm';
import { type Db, raw } from '../../db/client.ts';
import { corrections, type PastPins } from '../../db/schema/index.ts';
import type { Past, Pasts } from '../qlr/stock-history.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';
import { pastCorrections } from '../research/ledger.ts';

/** What the pinned earlier runs and ledger entries did in a range of buckets, by stock number. */
export async function readPast(db: Db, terms: Terms, pins: PastPins, first: number, end: number): Promise<Pasts> {
  const past = new Map<string, Past>();
  const pastOf = (nsn: string): Past =>
    past.get(nsn) ?? (past.set(nsn, { adjustments: [], corrections: [] }).get(nsn) as Past);

  for (const run of pins.runs) {
    const records = await raw(db)<{ image: string }[]>`
      select image from run_records where run_id = ${run.id} and bucket >= ${first} and bucket < ${end} and quantity > 0`;
    for (const { image } of records) {
      const adjustment = decodeTransaction(image.padEnd(ROW_WIDTH, '\0'), 0, 'owner', run.postingDay);
      pastOf(adjustment.nsn).adjustments.push(adjustment);
    }
  }
  const found = { byStockNumber: past, lastPosting: Math.max(0, ...pins.runs.map((run) => run.postingDay)) };
  if (pins.ledgerThrough === 0) return found;
  const { ric, bucket, id, date } = corrections;
  const entries = await db
    .select()
    .from(corrections)
    .where(
      and(
        eq(ric, terms.activity.ric),
        gte(bucket, first),
        lt(bucket, end),
        lte(id, pins.ledgerThrough),
        gte(date, toIso(terms.lookbackStart)),
      ),
    )
    .orderBy(id);
  for (const [nsn, ledger] of groupBy(entries, (entry) => entry.nsn))
    pastOf(nsn).corrections = pastCorrections(ledger, toIso(terms.cutoff));
  return found;
}
