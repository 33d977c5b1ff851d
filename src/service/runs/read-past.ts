import { and, eq, gte, lt, lte, or } from 'drizzle-orm';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { bucketsOf, type Reach, readSent, readUnapplied } from '../../../db/ledger.ts';
import { isAmong } from '../../../db/lists.ts';
import { readBalancesOf } from '../../../db/run-lines.ts';
import { type BookPins, corrections, type PastPins, runs } from '../../../db/schema/index.ts';
import type { StockLedger } from '../../qlr/sent-ledger.ts';
import type { Terms } from '../../qlr/terms.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import { awaitsTransaction, pastCorrection } from '../../research/correction-entries.ts';
import { loadedBalances } from '../../runs/openings.ts';
import { pastOf, type ReadablePast } from '../../runs/readable-past.ts';
import { readLedgerBeforeProof } from './past-before-proof.ts';

/** From this day on, the whole ledger is read. Of what is older, only that which an earlier run found unapplied. */
const ledgerStart = ({ lookbackStart }: Terms, { earlier: [last] }: BookPins): Day =>
  Math.min(lookbackStart, last?.cutoff ?? lookbackStart);

async function readLedgers(
  db: Db,
  terms: Terms,
  pins: PastPins,
  books: BookPins,
  reach: Reach,
): Promise<Map<string, StockLedger>> {
  const ledgers = new Map<string, StockLedger>();
  if (books.sentThrough === 0) return ledgers;
  const ledgerOf = (nsn: string): StockLedger =>
    ledgers.get(nsn) ?? (ledgers.set(nsn, { sent: [], corrections: [], unapplied: [] }).get(nsn) as StockLedger);
  const { ric } = terms.activity;
  const since = ledgerStart(terms, books);
  const recent = books.earlier.filter(({ cutoff }) => cutoff >= since).map(({ id }) => id);
  const unapplied = await readUnapplied(db, recent, reach);
  for (const row of unapplied) ledgerOf(row.nsn).unapplied.push(row);
  const sent = await readSent(db, reach, { ...books, ric, since, also: unapplied.map(({ recordId }) => recordId) });
  for (const record of sent)
    if (!books.later.some((id) => id === record.runId)) ledgerOf(record.transaction.nsn).sent.push(record);
  if (pins.ledgerThrough === 0) return ledgers;

  const [first, end] = bucketsOf(reach);
  const ids = sent.flatMap(({ correctionId }) => correctionId ?? []);
  const calledOff = new Set(sent.flatMap(({ correctionId, calledOff: isOff }) => (isOff ? correctionId : [])));
  const made = await db
    .select({ entry: corrections, cutoff: runs.cutoff })
    .from(corrections)
    .innerJoin(runs, eq(runs.id, corrections.runId))
    .where(
      and(
        and(eq(corrections.ric, ric), gte(corrections.bucket, first), lt(corrections.bucket, end)),
        lte(corrections.id, pins.ledgerThrough),
        or(gte(corrections.date, toIso(since)), isAmong(corrections.id, ids)),
      ),
    )
    .orderBy(corrections.id);
  for (const { entry, cutoff } of made) {
    const { id, undoes, quantity } = entry;
    if (books.later.includes(entry.runId) || calledOff.has(id)) continue;
    const dates = { day: toDay(entry.date), cutoff: toDay(cutoff) };
    ledgerOf(entry.nsn).corrections.push({
      ...pastCorrection(entry),
      id,
      undoes,
      quantity,
      ...dates,
      awaits: awaitsTransaction(entry),
    });
  }
  return ledgers;
}

/** What the runs and ledger entries that a run pinned did to one stock number, or in a range of buckets. */
export async function readPast(db: Db, terms: Terms, pins: PastPins, reach: Reach): Promise<ReadablePast> {
  const { books } = pins;
  const ledgers = books
    ? await readLedgers(db, terms, pins, books, reach)
    : await readLedgerBeforeProof(db, terms, pins, reach);
  const extent = { ric: terms.activity.ric, cutoff: terms.previousCutoff, lookbackStart: 0 };
  return pastOf(terms, ledgers, {
    runs: books?.earlier ?? [],
    linesIn: (run, nsns) => readBalancesOf(db, run.id, nsns),
    loaded: books?.loaded && loadedBalances(books.loaded, new DatabaseSource(db, books.loaded, extent)),
  });
}
