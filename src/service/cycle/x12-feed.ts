import { randomUUID } from 'node:crypto';
import { and, eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { feed, ledger, runs } from '../../../db/schema/index.ts';
import { issueControlNumber } from '../../../db/x12.ts';
import { type Day, dayOf, toDay } from '../../records/dates.ts';
import type { Outbound } from '../../records/result.ts';
import { x12Settings } from '../../records/x12.ts';
import { AdjustmentWriter, fitsX12 } from '../../x12/adjustments.ts';
import { readActivities, readOwner } from '../admin/settings.ts';
import type { CompleteRun } from '../runs/runs.ts';
import { type FeedPosition, type FeedRecord, isInEntry } from './feed.ts';

// Gains and losses as 947I. Each entry of the feed is one interchange, whose number is the same wherever it is asked for.

type InPages<T> = AsyncIterable<T[]>;

/** Gives the writer of an activity's records, for a posting on a day. */
async function adjustmentWriters(db: Db): Promise<(ric: string, date: Day) => AdjustmentWriter> {
  const { ric: owner } = await readOwner(db);
  const activities = await readActivities(db);
  return (ric, date) => {
    const activity = activities.get(ric);
    return new AdjustmentWriter({ owner, activity: activity ?? { ric }, partners: activity?.partners, date });
  };
}

/** Only a run that is posted is real. A preview's records, or a voided run's, go in a test interchange. */
export async function* runAsX12(db: Db, run: CompleteRun, pages: InPages<Outbound>): AsyncGenerator<string> {
  const isProduction = run.status === 'posted';
  const [entry] = await db
    .select({ seq: feed.seq })
    .from(feed)
    .where(and(eq(feed.ric, run.ric), eq(feed.runId, run.id), eq(feed.source, 'run')));
  const subject = isProduction && entry ? `feed/${entry.seq}` : `runs/${run.id}/${randomUUID()}`;
  const writer = (await adjustmentWriters(db))(run.ric, run.terms.postingDate);
  yield* writer.write(pages, async () => ({ ...(await issueControlNumber(db, subject)), isProduction }));
}

async function dateOfEntry(db: Db, { position: [seq], source, runId, postedAt }: FeedRecord): Promise<Day> {
  // A run may have only zero marks, which the ledger does not keep.
  if (source === 'run' && runId) {
    const [run] = await db.select({ terms: runs.terms }).from(runs).where(eq(runs.id, runId));
    if (run?.terms) return run.terms.postingDate;
  }
  const [sent] = await db.select({ date: ledger.date }).from(ledger).where(isInEntry(seq)).limit(1);
  return sent ? toDay(sent.date) : dayOf(postedAt);
}

/** `start` is the cursor that the pages come after. */
export async function* feedAsX12(
  db: Db,
  pages: InPages<FeedRecord>,
  start: FeedPosition | undefined,
): AsyncGenerator<string> {
  const writerFor = await adjustmentWriters(db);
  const source = pages[Symbol.asyncIterator]();
  let page: FeedRecord[] = [];
  const hasMore = async (): Promise<boolean> => {
    while (page.length === 0) {
      const next = await source.next();
      if (next.done) return false;
      page = next.value;
    }
    return true;
  };
  async function* entry(seq: number): InPages<FeedRecord> {
    while ((await hasMore()) && page[0]?.position[0] === seq) {
      const others = page.findIndex(({ position }) => position[0] !== seq);
      yield page.splice(0, others < 0 ? page.length : others);
    }
  }
  while (await hasMore()) {
    const first = page[0] as FeedRecord;
    const [seq] = first.position;
    // The rest of an entry is other content than the whole of it, and so takes another number.
    const subject = `feed/${start?.[0] === seq ? JSON.stringify(start) : seq}`;
    const writer = writerFor(first.ric, await dateOfEntry(db, first));
    yield* writer.write(entry(seq), async () => ({ ...(await issueControlNumber(db, subject)), isProduction: true }));
  }
}

/** The records that no 947I can carry, for a receiver that takes the others as X12. */
export async function* exceptX12<T extends Outbound>(
  db: Db,
  pages: InPages<T>,
  ricOf: (record: T) => string,
): InPages<T> {
  const activities = await readActivities(db);
  const settings = new Map([...activities].map(([ric, { layouts }]) => [ric, x12Settings(layouts?.x12)]));
  const usual = x12Settings(undefined);
  for await (const records of pages)
    yield records.filter((record) => !fitsX12(record, settings.get(ricOf(record)) ?? usual));
}
