import { and, eq, gte, lt, lte } from 'drizzle-orm';
import { type Db, raw } from '../../db/client.ts';
import { corrections, type PastPins } from '../../db/schema/index.ts';
import { bucketOf } from '../blocks/hash.ts';
import type { Past, Pasts } from '../qlr/stock-history.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import { toIso } from '../records/dates.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';
import { pastCorrections } from '../research/ledger.ts';

/** What the pinned earlier runs and ledger entries did to one stock number, or in a range of buckets. */
export async function readPast(
  db: Db,
  terms: Terms,
  pins: PastPins,
  of: string | [first: number, end: number],
): Promise<Pasts> {
  const [first, end] = typeof of === 'string' ? [bucketOf(of), bucketOf(of) + 1] : of;
  const past = new Map<string, Past>();
  const pastOf = (nsn: string): Past =>
    past.get(nsn) ?? (past.set(nsn, { adjustments: [], corrections: [] }).get(nsn) as Past);

  const sql = raw(db);
  // For one stock number, `+ 0` keeps the planner on the key, and off the index of a run's adjustments.
  const records = await sql<{ image: string; day: number }[]>`
    select r.image, pinned.day
    from unnest(${pins.runs.map((run) => run.id)}::int[], ${pins.runs.map((run) => run.postingDay)}::int[]) pinned (id, day)
    cross join lateral (
      select image from run_records
      where run_id = pinned.id and ${typeof of === 'string' ? sql`nsn = ${of} and quantity + 0 > 0` : sql`bucket >= ${first} and bucket < ${end} and quantity > 0`}
      offset 0) r`;
  for (const { image, day } of records) {
    const adjustment = decodeTransaction(image.padEnd(ROW_WIDTH, '\0'), 0, 'owner', day);
    pastOf(adjustment.nsn).adjustments.push(adjustment);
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
