import { and, desc, eq, gt, lte, max, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { corrections, feed, ledger, ledgerActions, type PastPins, runs } from '../../../db/schema/index.ts';
import { TransactionTable } from '../../infloat/legs.ts';
import type { Terms } from '../../qlr/terms.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { netEffects } from '../../research/net-effect.ts';
import { coversAll, pinLoadedBalances, worthReading } from '../../runs/openings.ts';
import type { KnownBatch } from '../../runs/pins.ts';

export interface PinnedPast {
  pins: PastPins;
  opening: Terms['opening'];
  /** Changes whenever the past has changed in a way that could give the run another result. */
  decisive: unknown[];
}

/** The last correction that is dated by the cutoff or that moves a balance. A later wash changes no result. */
async function lastThatBears(db: Db, terms: Terms): Promise<number> {
  const { id, ric, date, records } = corrections;
  const [own, cutoff] = [eq(ric, terms.activity.ric), toIso(terms.cutoff)];
  const dated =
    only(
      await db
        .select({ id: max(id) })
        .from(corrections)
        .where(and(own, lte(date, cutoff))),
    ).id ?? 0;
  const later = await db
    .select({ id, records })
    .from(corrections)
    .where(and(own, gt(id, dated)))
    .orderBy(desc(id));
  const table = new TransactionTable(terms.policy.transactions);
  return later.find((entry) => netEffects(entry.records, table).size > 0)?.id ?? dated;
}

/** The last record that a watch sent for a transaction from before the window. A later one's is in flight anyway. */
async function lastMended(db: Db, { activity, windowStart }: Terms): Promise<number | null> {
  const bears = and(
    eq(ledger.ric, activity.ric),
    sql`${ledger.source} = 'watch'`,
    sql`(${ledger.original}->>'day')::int < ${windowStart}`,
  );
  return only(
    await db
      .select({ id: max(ledger.id) })
      .from(ledger)
      .where(bears),
  ).id;
}

/** Empty where no inventory has adjusted anything, so that the previews of earlier releases keep their fingerprints. */
async function lastCounted(db: Db, ric: string): Promise<number[]> {
  const isCounted = and(eq(ledger.ric, ric), sql`${ledger.source} = 'inventory'`);
  const { id } = only(
    await db
      .select({ id: max(ledger.id) })
      .from(ledger)
      .where(isCounted),
  );
  return id === null ? [] : [id];
}

async function ledgerPositions(
  db: Db,
  ric: string,
): Promise<Record<'sent' | 'voided' | 'acted' | 'calledOff' | 'corrected', number>> {
  const highest = (column: unknown, filter = sql`true`) =>
    sql<number>`coalesce(max(${column}) filter (where ${filter}), 0)`;
  const entries = db
    .select({ sent: highest(feed.seq), voided: highest(feed.seq, eq(feed.source, 'void')) })
    .from(feed)
    .where(eq(feed.ric, ric));
  const actions = db
    .select({
      acted: highest(ledgerActions.id),
      calledOff: highest(ledgerActions.id, eq(ledgerActions.action, 'call-off')),
    })
    .from(ledgerActions)
    .innerJoin(ledger, eq(ledger.id, ledgerActions.recordId))
    .where(eq(ledger.ric, ric));
  const made = db
    .select({ corrected: highest(corrections.id) })
    .from(corrections)
    .where(eq(corrections.ric, ric));
  return { ...only(await entries), ...only(await actions), ...only(await made) };
}

/** Fixes what a run will know of earlier runs and of the ledger. `batches` must reach back to the previous cutoff. */
export async function pinPast(db: Db, terms: Terms, batches: readonly KnownBatch[]): Promise<PinnedPast> {
  const { ric } = terms.activity;
  const posted = await db
    .select({
      ...{ id: runs.id, cutoff: runs.cutoff, warnings: runs.warnings },
      postingDate: sql<string>`${runs.request}->>'postingDate'`,
      scope: sql<Terms['scope']>`${runs.terms}->>'scope'`,
      sentThrough: sql<number | null>`(${runs.past}->'books'->>'sentThrough')::int`,
    })
    .from(runs)
    .where(and(eq(runs.ric, ric), eq(runs.status, 'posted')))
    .orderBy(desc(runs.cutoff));
  const before = posted.filter(({ cutoff }) => toDay(cutoff) < terms.cutoff);
  const earlier = worthReading(
    before.map(({ id, cutoff, scope, warnings, sentThrough }) => ({
      ...{ id, cutoff: toDay(cutoff), covered: coversAll(scope, warnings) },
      ...(sentThrough !== null && { sentThrough }),
    })),
    terms,
  );
  const recent = earlier.filter(({ cutoff }) => cutoff >= terms.lookbackStart);
  const loaded = pinLoadedBalances(batches, terms, recent);
  const { sent, voided, acted, calledOff, corrected } = await ledgerPositions(db, ric);
  const later = posted.filter((run) => !before.includes(run)).map(({ id }) => id);
  const [last] = recent;
  return {
    pins: {
      runs: before
        .map(({ id, postingDate }) => ({ id, postingDay: toDay(postingDate) }))
        .filter(({ postingDay }) => postingDay >= terms.lookbackStart),
      ledgerThrough: corrected,
      books: { earlier, ...(loaded && { loaded }), sentThrough: sent, actionsThrough: acted, later },
    },
    opening: last
      ? { source: 'posted-run', cutoff: last.cutoff, runId: last.id }
      : loaded && { source: 'loaded-balances', cutoff: terms.previousCutoff },
    decisive: [
      earlier,
      loaded,
      voided,
      calledOff,
      await lastThatBears(db, terms),
      await lastMended(db, terms),
      ...(await lastCounted(db, ric)),
    ],
  };
}
