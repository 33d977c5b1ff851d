import { and, desc, eq, getTableColumns, gt, gte, lte, type SQL, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { toOutbound } from '../../../db/ledger.ts';
import { feed, ledger, runs } from '../../../db/schema/index.ts';
import type { Terms } from '../../qlr/terms.ts';
import type { Outbound } from '../../records/result.ts';
import { type OutboundPosition, type PlacedOutbound, readOutbound } from '../runs/results.ts';

/** Just after one record, or after a whole entry. */
export type FeedPosition = [seq: number, ...OutboundPosition] | [seq: number];

export interface FeedRecord extends Outbound {
  position: FeedPosition;
  source: (typeof feed.$inferSelect)['source'];
  ric: string;
  runId: number | null;
  postedAt: Date;
  stamp: number | null;
}

const ENTRIES_AT_ONCE = 200;
/** A long list of records is read only once its turn has come. */
const SMALL_LIST = sql<Outbound[] | null>`case when pg_column_size(${feed.records}) < 1500 then ${feed.records} end`;
const LAST_SEQ = 2 ** 31 - 1;

export interface FeedFilter {
  /** Only the records addressed to it. */
  depot: string | null;
  /** It turns the entries round, but not the records within one. */
  latestFirst?: boolean;
  /** The last entry to read. */
  through?: number;
}

/**
 * Posted records in the order of posting. Entries are committed under the feed's lock, so none can appear behind a
 * position that a client has already passed.
 */
export async function readFeed(
  db: Db,
  { depot, latestFirst = false, through = LAST_SEQ }: FeedFilter,
  limit: number,
  after?: FeedPosition,
): Promise<FeedRecord[]> {
  const found: FeedRecord[] = [];
  const [startSeq = latestFirst ? LAST_SEQ : 0, ...start] = after ?? [];
  for (let from = startSeq; ; ) {
    const entries = await db
      .select({ ...getTableColumns(feed), records: SMALL_LIST, isList: sql<boolean>`${feed.records} is not null` })
      .from(feed)
      .where(
        and((latestFirst ? lte : gte)(feed.seq, from), lte(feed.seq, through), depot ? eq(feed.ric, depot) : undefined),
      )
      .orderBy(latestFirst ? desc(feed.seq) : feed.seq)
      .limit(ENTRIES_AT_ONCE);
    for (const { seq, ledgerSeq: _ledgerSeq, records, isList, ...entry } of entries) {
      if (seq === startSeq && start.length === 0) continue;
      const resume = seq === startSeq ? (start as OutboundPosition) : undefined;
      const room = limit - found.length;
      const placed = isList
        ? fromList(records ?? (await listOf(db, seq)), depot, resume).slice(0, room)
        : entry.source === 'void'
          ? await fromVoid(db, seq, depot ? 0 : room, resume)
          : await fromRun(db, entry.runId as number, depot, room, resume);
      for (const { record, position } of placed) found.push({ ...record, ...entry, position: [seq, ...position] });
      if (found.length === limit) return found;
      from = latestFirst ? seq - 1 : seq + 1;
    }
    if (entries.length < ENTRIES_AT_ONCE) return found;
  }
}

async function listOf(db: Db, seq: number): Promise<Outbound[]> {
  return only(await db.select({ records: feed.records }).from(feed).where(eq(feed.seq, seq))).records ?? [];
}

function fromList(records: readonly Outbound[], depot: string | null, resume?: OutboundPosition): PlacedOutbound[] {
  const placed = records.map((record, index): PlacedOutbound => ({ record, position: [record.nsn, index] }));
  return placed.slice(resume ? Number(resume[1]) + 1 : 0).filter(({ record }) => !depot || record.to === 'depot');
}

/** Whether a record of the ledger went out in this entry of the feed. */
export const isInEntry = (seq: number): SQL =>
  sql`${ledger.feedSeq} = (select coalesce(f.ledger_seq, f.seq) from feed f where f.seq = ${seq})`;

/** A void's reversals can be as many as a run's adjustments, so they are read a page at a time. */
async function fromVoid(db: Db, seq: number, limit: number, resume?: OutboundPosition): Promise<PlacedOutbound[]> {
  const rows = await db
    .select()
    .from(ledger)
    .where(and(sql`${ledger.source} = 'void'`, isInEntry(seq), gt(ledger.id, Number(resume?.[1]) || 0)))
    .orderBy(ledger.id)
    .limit(limit);
  return rows.map((row) => ({ record: toOutbound(row), position: [row.nsn, row.id] }));
}

async function fromRun(
  db: Db,
  id: number,
  depot: string | null,
  limit: number,
  resume?: OutboundPosition,
): Promise<PlacedOutbound[]> {
  const [run] = await db.select({ terms: runs.terms }).from(runs).where(eq(runs.id, id));
  return readOutbound(db, { id, terms: run?.terms as Terms }, depot ? 'depot' : 'anyone', limit, resume);
}
