import { and, eq, gt, gte, lt, lte, max, sql } from 'drizzle-orm';
import { type Db, raw } from '../../db/client.ts';
import { corrections, type PastPins, runs } from '../../db/schema/index.ts';
import { bucketOf } from '../blocks/hash.ts';
import type { Past, Pasts } from '../qlr/stock-history.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import { type Day, toDay, toIso } from '../records/dates.ts';
import type { Transaction } from '../records/model.ts';
import { decodeTransaction, ROW_WIDTH } from '../records/rows.ts';
import { goesAlone, pastCorrection, pastCorrections, standing } from '../research/ledger.ts';

/** `posted` are the activity's posted runs before this cutoff. Call it in turn. */
export async function pinPast(
  db: Db,
  terms: Terms,
  posted: readonly { id: number; request: { postingDate: string } }[],
): Promise<PastPins> {
  const { id, ric, date, runId, undoes, cause, records, companion } = corrections;
  const [own, cutoff] = [eq(ric, terms.activity.ric), toIso(terms.cutoff)];
  const [ledger] = await db
    .select({ through: max(id) })
    .from(corrections)
    .where(and(own, lte(date, cutoff)));
  const later = await db
    .select({ id, undoes, cause, records, companion })
    .from(corrections)
    .where(and(own, gt(date, cutoff), sql`${runId} = any(${sql.param(posted.map((run) => run.id))}::int[])`))
    .orderBy(id);
  const laterReversals = standing(later)
    .filter(goesAlone)
    .map((entry) => entry.id);
  const earlier = posted.map((run) => ({ id: run.id, postingDay: toDay(run.request.postingDate) }));
  return {
    runs: earlier.filter((run) => run.postingDay >= terms.lookbackStart),
    ledgerThrough: ledger?.through ?? 0,
    ...(laterReversals.length > 0 && { laterReversals }),
  };
}

const sentOn = (day: Day, image: string): Transaction =>
  decodeTransaction(image.padEnd(ROW_WIDTH, '\0'), 0, 'owner', day);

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
    past.get(nsn) ?? (past.set(nsn, { adjustments: [], corrections: [], laterReversals: [] }).get(nsn) as Past);

  const query = raw(db);
  // For one stock number, `+ 0` keeps the planner on the key, and off the index of a run's adjustments.
  const records = await query<{ image: string; day: number }[]>`
    select r.image, pinned.day
    from unnest(${pins.runs.map((run) => run.id)}::int[], ${pins.runs.map((run) => run.postingDay)}::int[]) pinned (id, day)
    cross join lateral (
      select image from run_records
      where run_id = pinned.id and ${typeof of === 'string' ? query`nsn = ${of} and quantity + 0 > 0` : query`bucket >= ${first} and bucket < ${end} and quantity > 0`}
      offset 0) r`;
  for (const { image, day } of records) {
    const adjustment = sentOn(day, image);
    pastOf(adjustment.nsn).adjustments.push(adjustment);
  }
  let lastPosting = Math.max(0, ...pins.runs.map((run) => run.postingDay));

  const { ric, bucket, id, date, runId } = corrections;
  const inRange = and(eq(ric, terms.activity.ric), gte(bucket, first), lt(bucket, end));
  if (pins.ledgerThrough > 0) {
    const made = and(inRange, lte(id, pins.ledgerThrough), gte(date, toIso(terms.lookbackStart)));
    const entries = await db.select().from(corrections).where(made).orderBy(id);
    for (const [nsn, ledger] of groupBy(entries, (entry) => entry.nsn))
      pastOf(nsn).corrections = pastCorrections(ledger, toIso(terms.cutoff));
  }
  if (pins.laterReversals) {
    const later = await db
      .select({ entry: corrections, cutoff: runs.cutoff })
      .from(corrections)
      .innerJoin(runs, eq(runs.id, runId))
      .where(and(inRange, sql`${id} = any(${sql.param(pins.laterReversals)}::int[])`))
      .orderBy(id);
    for (const { entry, cutoff } of later) {
      const day = toDay(entry.date);
      const sent = entry.records.map(({ image }) => sentOn(day, image));
      const reversal = { ...pastCorrection(entry), cause: entry.cause, cutoff: toDay(cutoff), records: sent };
      pastOf(entry.nsn).laterReversals.push(reversal);
      lastPosting = Math.max(lastPosting, day);
    }
  }
  return { byStockNumber: past, lastPosting };
}
