import { only } from '../../../db/client.ts';
import { enterRecords, enterRunRecords, type FeedEntry } from '../../../db/ledger.ts';
import { type ActivityTx, checkHolds, placeOnCommit } from '../../../db/locks.ts';
import { feed } from '../../../db/schema/index.ts';
import type { Original } from '../../ledger/sent.ts';
import { inGroupsOf } from '../../records/collections.ts';
import { type Day, toDay, toIso } from '../../records/dates.ts';
import type { Outbound } from '../../records/result.ts';
import { today } from '../../runs/today.ts';
import { lastPostedRun } from '../runs/last-posted.ts';

type Sending = Pick<FeedEntry, 'ric' | 'runId' | 'date'> &
  (
    | { source: 'run' }
    | { source: 'void'; records: Outbound[] }
    | { source: 'correction'; correctionId: number; records: Outbound[] }
    | { source: 'watch'; records: Outbound[]; original: Original; lackedThrough: Day }
    | { source: 'inventory'; records: Outbound[]; cutoff: Day }
  );

/** The one way onto the feed. Gives the number that the ledger knows the entry by. */
export async function addToFeed(
  tx: ActivityTx,
  row: Pick<typeof feed.$inferSelect, 'source' | 'ric' | 'runId' | 'records'>,
): Promise<number> {
  checkHolds(tx, [row.ric]);
  const { seq } = only(await tx.insert(feed).values(row).returning({ seq: feed.seq }));
  placeOnCommit(tx, seq);
  return seq;
}

/**
 * The one way to change the owner's balance: puts records on the feed and into the ledger.
 * A run that it names must be posted. Gives the feed entry.
 */
export async function send(tx: ActivityTx, sending: Sending): Promise<number> {
  const { source, ric, runId, date } = sending;
  const records = sending.source === 'run' || sending.source === 'void' ? null : sending.records;
  const reconciled = await lastPostedRun(tx, ric);
  const lackedThrough =
    sending.source === 'watch' ? sending.lackedThrough : sending.source === 'inventory' ? sending.cutoff : 0;
  const seq = await addToFeed(tx, { source, ric, runId, records });
  const entry: FeedEntry = {
    ...{ feedSeq: seq, source, ric, runId, date },
    correctionId: sending.source === 'correction' ? sending.correctionId : null,
    dueOn: toIso(Math.min(toDay(date), today())),
    sentAfter: toIso(Math.max(reconciled ? toDay(reconciled.cutoff) : 0, lackedThrough)),
  };
  if (sending.source === 'watch') entry.original = sending.original;
  if (sending.source === 'run') await enterRunRecords(tx, entry);
  else
    await enterRecords(
      tx,
      entry,
      sending.records.filter(({ quantity }) => quantity !== 0),
    );
  return seq;
}

/** A page of the feed reads a whole entry. */
const RECORDS_AN_ENTRY = 500;

/** Puts records on the feed that are for a depot, and change no balance. */
export async function tellDepot(
  tx: ActivityTx,
  entry: Pick<typeof feed.$inferSelect, 'source' | 'ric' | 'runId'>,
  all: readonly Outbound[],
): Promise<void> {
  for (const records of inGroupsOf(all, RECORDS_AN_ENTRY)) await addToFeed(tx, { ...entry, records });
}
