import { and, eq, gte, lt, lte } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { bucketsOf, type Reach } from '../../../db/ledger.ts';
import { isAmong } from '../../../db/lists.ts';
import { readRunAdjustments } from '../../../db/run-records.ts';
import { corrections, type PastPins, runs } from '../../../db/schema/index.ts';
import { sentOn } from '../../ledger/sent.ts';
import { type DatedRecords, LedgerBeforeProof } from '../../qlr/ledger-before-proof.ts';
import type { Terms } from '../../qlr/terms.ts';
import { groupBy } from '../../records/collections.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { pastCorrection, pastCorrections } from '../../research/correction-entries.ts';

/** What a run from before proof pinned of earlier runs and corrections. */
export async function readLedgerBeforeProof(
  db: Db,
  terms: Terms,
  pins: PastPins,
  of: Reach,
): Promise<LedgerBeforeProof> {
  const [first, end] = bucketsOf(of);
  const past = new Map<string, DatedRecords>();
  const pastOf = (nsn: string): DatedRecords =>
    past.get(nsn) ?? (past.set(nsn, { adjustments: [], corrections: [], laterReversals: [] }).get(nsn) as DatedRecords);

  for (const { image, day } of await readRunAdjustments(db, pins.runs, of)) {
    const adjustment = sentOn(day, image);
    pastOf(adjustment.nsn).adjustments.push(adjustment);
  }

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
      .where(and(inRange, isAmong(id, pins.laterReversals)))
      .orderBy(id);
    for (const { entry, cutoff } of later) {
      const day = toDay(entry.date);
      const sent = entry.records.map(({ image }) => sentOn(day, image));
      const reversal = { ...pastCorrection(entry), cause: entry.cause, cutoff: toDay(cutoff), records: sent };
      pastOf(entry.nsn).laterReversals.push(reversal);
    }
  }
  return new LedgerBeforeProof(terms, past);
}
