import { and, desc, eq, isNull, lt, lte, or, type SQL } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { type Restore, readRestores } from '../../../db/restores.ts';
import { feed } from '../../../db/schema/index.ts';
import { Refusal } from '../../records/refusal.ts';
import { STATUS_OF } from '../../records/refusal-codes.ts';
import type { FeedPosition, FeedRecord } from './feed.ts';

// After a restore, entries are numbered on from the backup's last, so a position alone could name two records. A cursor
// therefore ends in a seal: its entry's stamp, and the restore that the entry came after, if any. A cursor is good only
// while its entry has that stamp. That holds however the database was restored, and a move or an upgrade changes no stamp.

/** Entries of release 0.4.0 or earlier have no stamp, and their cursors no seal. */
export type FeedCursor = FeedPosition | [...FeedPosition, seal: string];

/** In base 36: the stamp, and then perhaps the restore's time and the last entry of its backup. */
export const SEAL = /^[0-9a-z]{1,10}(-[0-9a-z]{1,9}-[0-9a-z]{1,6})?$/;

type StampedEntry = Pick<typeof feed.$inferSelect, 'seq' | 'stamp' | 'postedAt'>;

function sealed(position: FeedPosition, stamp: number | null, restores: readonly Restore[]): FeedCursor {
  if (stamp === null) return position;
  const restore = restores.findLast(({ feedEnd }) => feedEnd < position[0]);
  const parts = restore ? [stamp, restore.restoredAt.getTime(), restore.feedEnd] : [stamp];
  return [...position, parts.map((part) => part.toString(36)).join('-')];
}

const isSealed = (cursor: FeedCursor): boolean => cursor.length % 2 === 0;

export const positionOf = (cursor: FeedCursor): FeedPosition =>
  (isSealed(cursor) ? cursor.slice(0, -1) : cursor) as FeedPosition;

function sealOf(cursor: FeedCursor): { stamp?: number; restoredAt?: number; backupEnd?: number } {
  if (!isSealed(cursor)) return {};
  const [stamp, restoredAt, backupEnd] = String(cursor.at(-1))
    .split('-')
    .map((part) => Number.parseInt(part, 36));
  return { stamp, restoredAt, backupEnd };
}

/** Each record with the cursor that is its id. */
export async function withCursors(db: Db, records: FeedRecord[]): Promise<(FeedRecord & { cursor: FeedCursor })[]> {
  // Read after the records, so that it has every restore that came before them.
  const restores = records.length > 0 ? await readRestores(db) : [];
  return records.map((record) => ({ ...record, cursor: sealed(record.position, record.stamp, restores) }));
}

async function lastEntry(db: Db, where?: SQL): Promise<StampedEntry | undefined> {
  const { seq, stamp, postedAt } = feed;
  return (await db.select({ seq, stamp, postedAt }).from(feed).where(where).orderBy(desc(seq)).limit(1))[0];
}

const cursorAfter = (entry: StampedEntry | undefined, restores: readonly Restore[]): FeedCursor =>
  entry ? sealed([entry.seq], entry.stamp, restores) : [0];

/** The cursor after all that has been posted. */
export async function feedEnd(db: Db): Promise<FeedCursor> {
  return cursorAfter(await lastEntry(db), await readRestores(db));
}

/** The cursor comes after records that the database no longer holds. */
export class ForgottenCursor extends Refusal {
  constructor(
    /** After the last entry that the client and the database both have. */
    readonly resume: FeedCursor,
    /** When that entry was posted. Null if there is none. */
    readonly keptThrough: Date | null,
    /** Undefined if nobody recorded it. */
    readonly restore: Restore | undefined,
  ) {
    const backup = restore?.backupTakenAt ? `the backup of ${restore.backupTakenAt.toISOString()}` : 'a backup';
    const cause = restore
      ? `The database was restored from ${backup}, at ${restore.restoredAt.toISOString()}.`
      : "The database does not hold this cursor's record. It was restored from a backup, or the cursor is another service's.";
    const records = keptThrough
      ? `The records you took that were posted after ${keptThrough.toISOString()}`
      : 'All the records you took';
    super(
      'cursor-forgotten',
      `${cause} ${records} are forgotten here, and may be posted again under new ids. Have a person compare the books, and then go on from \`forgotten.resumeCursor\`.`,
      STATUS_OF['cursor-forgotten'],
    );
  }
}

/** Refuses a cursor whose entry is gone, or whose number another entry has taken. */
export async function checkRemembered(db: Db, cursor: FeedCursor): Promise<void> {
  const [seq] = cursor;
  const { stamp = null, restoredAt, backupEnd = 0 } = sealOf(cursor);
  if (seq === 0 || (await lastEntry(db, eq(feed.seq, seq)))?.stamp === stamp) return;

  const restores = await readRestores(db);
  // The restore that the client last went through may itself be forgotten. Then we share only what its backup held.
  const isOnOurHistory = restoredAt === undefined || restores.some((it) => it.restoredAt.getTime() === restoredAt);
  const restore = restores.find((it) => it.restoredAt.getTime() * 1000 > (stamp ?? 0) && it.feedEnd < seq);
  // An entry that was made after the client's cannot be one that it has passed.
  const isOlder = or(isNull(feed.stamp), stamp === null ? undefined : lt(feed.stamp, stamp));
  const through = Math.min(seq - 1, restore?.feedEnd ?? seq, isOnOurHistory ? seq : backupEnd);
  const kept = await lastEntry(db, and(lte(feed.seq, through), isOlder));
  throw new ForgottenCursor(cursorAfter(kept, restores), kept?.postedAt ?? null, restore);
}
