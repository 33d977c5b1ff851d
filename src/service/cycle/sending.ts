import { type BooksTx, only } from '../../../db/client.ts';
import { enterRecords, enterRunRecords, type FeedEntry } from '../../../db/ledger.ts';
import { feed } from '../../../db/schema/index.ts';
import type { Original } from '../../ledger/sent.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import type { Outbound } from '../../records/result.ts';
import { today } from '../../runs/today.ts';
import { lastPostedRun, type PostedRun } from '../runs/last-posted.ts';

type Sending = Pick<FeedEntry, 'ric' | 'runId' | 'date'> &
  (
    | { source: 'run' }
    | { source: 'void'; records: Outbound[] }
    | { source: 'correction'; correctionId: number; records: Outbound[] }
    | { source: 'watch'; records: Outbound[]; original: Original; lackedThrough: Day }
  );

/**
 * The one way to change the owner's balance: puts records on the feed and into the ledger.
 * The run must be posted. Gives the feed entry.
 */
export async function send(tx: BooksTx, sending: Sending): Promise<number> {
  const { source, ric, runId, date } = sending;
  const records = sending.source === 'correction' || sending.source === 'watch' ? sending.records : null;
  const { seq } = only(await tx.insert(feed).values({ source, ric, runId, records }).returning({ seq: feed.seq }));
  const entry: FeedEntry = {
    ...{ feedSeq: seq, source, ric, runId, date },
    correctionId: sending.source === 'correction' ? sending.correctionId : null,
    dueOn: toIso(Math.min(toDay(date), today())),
    sentAfter: ((await lastPostedRun(tx, ric)) as PostedRun).cutoff,
  };
  if (sending.source === 'watch') {
    entry.original = sending.original;
    entry.sentAfter = toIso(Math.max(toDay(entry.sentAfter), sending.lackedThrough));
  }
  await (sending.source === 'run' ? enterRunRecords(tx, entry) : enterRecords(tx, entry, sending.records));
  return seq;
}
