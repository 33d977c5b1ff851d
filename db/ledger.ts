import { bucketOf } from '../src/chunks/hash.ts';
import { type Original, type SentRecord, sentOn, type Unapplied } from '../src/ledger/sent.ts';
import type { Day } from '../src/records/dates.ts';
import { LAYOUTS } from '../src/records/layouts.ts';
import type { Outbound } from '../src/records/result.ts';
import { type Db, raw } from './client.ts';
import { copyText, field } from './copy.ts';

/** What the records of one feed entry have in common. */
export interface FeedEntry {
  feedSeq: number;
  source: SentRecord['source'];
  runId: number | null;
  correctionId: number | null;
  ric: string;
  date: string;
  dueOn: string;
  sentAfter: string;
  original?: Original;
}

const COLUMNS =
  'feed_seq, source, run_id, correction_id, ric, date, due_on, sent_after, bucket, nsn, condition, dic, quantity, remarks, image';

/** Enters a run's adjustments, straight from its rows of F-024A. */
export async function enterRunRecords(tx: Db, entry: FeedEntry): Promise<void> {
  const sql = raw(tx);
  const { feedSeq, runId, ric, date, dueOn, sentAfter } = entry;
  await sql`
    insert into ledger (${sql.unsafe(COLUMNS)})
    select ${feedSeq}::int, 'run', run_id, null, ${ric}::text, ${date}::date, ${dueOn}::date, ${sentAfter}::date,
      bucket, nsn, condition, dic, quantity, remarks, image
    from run_records
    where run_id = ${runId} and quantity > 0
    order by bucket, nsn, seq`;
}

export function enterRecords(tx: Db, entry: FeedEntry, records: readonly Outbound[]): Promise<void> {
  const { feedSeq, source, runId, correctionId, ric, date, dueOn, sentAfter } = entry;
  const original = entry.original && JSON.stringify(entry.original);
  const rows = records.map(({ nsn, condition, dic, quantity = 0, reversal, remarks, image, inventoryId }) => {
    const own = [
      bucketOf(nsn),
      nsn,
      condition,
      dic,
      reversal ? -quantity : quantity,
      remarks,
      image,
      original,
      inventoryId,
    ];
    return [feedSeq, source, runId, correctionId, ric, date, dueOn, sentAfter, ...own].map(field).join('\t');
  });
  return copyText(tx, `ledger (${COLUMNS}, original, inventory_id)`, rows);
}

/** One stock number, or a range of buckets. */
export type Reach = string | [first: number, end: number];

export const bucketsOf = (reach: Reach): [first: number, end: number] =>
  typeof reach === 'string' ? [bucketOf(reach), bucketOf(reach) + 1] : reach;

export interface SentFilter {
  ric: string;
  /** Records dated from this day on, and those with these ids whatever their date. */
  since: Day;
  also?: readonly number[];
  /** The last feed entry and the last action that count. By default, all do. */
  sentThrough?: number;
  actionsThrough?: number;
}

export type StoredSent = SentRecord & { runId: number | null; remarks: string };

interface SentRow extends Omit<StoredSent, 'transaction'> {
  day: Day;
  image: string;
}

/** Field by field: copying with `...` takes several times as long, and a run reads tens of thousands. */
function toSentRecord(row: SentRow): StoredSent {
  const { id, entry, source, runId, correctionId, remarks, sentAfter, dueOn, sentAgainOn, calledOff, original } = row;
  const transaction = sentOn(row.day, row.image);
  return {
    id,
    entry,
    source,
    runId,
    correctionId,
    remarks,
    sentAfter,
    dueOn,
    sentAgainOn,
    calledOff,
    original,
    transaction,
  };
}

const ALL = 2 ** 31 - 1;

/** In the order of sending. A record that was sent again is due from that day on. */
export async function readSent(db: Db, reach: Reach, filter: SentFilter): Promise<StoredSent[]> {
  const sql = raw(db);
  const { ric, since, also = [], sentThrough = ALL, actionsThrough = ALL } = filter;
  const [first, end] = bucketsOf(reach);
  const from = sql`date '1970-01-01' + ${since}::int`;
  const rows = await sql<SentRow[]>`
    select l.id, l.feed_seq as entry, l.source, l.run_id as "runId", l.correction_id as "correctionId", l.remarks, l.image, l.original,
      l.date - date '1970-01-01' as day,
      l.sent_after - date '1970-01-01' as "sentAfter",
      coalesce(a.sent_again_on, l.due_on) - date '1970-01-01' as "dueOn",
      a.sent_again_on - date '1970-01-01' as "sentAgainOn",
      coalesce(a.called_off, false) as "calledOff"
    from (
      select recent.*
      from generate_series(${first}::int, ${end - 1}::int) b (bucket)
      cross join lateral (
        select *
        from ledger
        where ric = ${ric} and bucket = b.bucket and date >= ${from}
        offset 0) recent
      union all
      select *
      from ledger
      where id = any(${also}::int[]) and date < ${from}
    ) l
    left join (
      select record_id, max(date) filter (where action = 'resend') as sent_again_on, bool_or(action = 'call-off') as called_off
      from ledger_actions
      where id <= ${actionsThrough}
      group by record_id
    ) a on a.record_id = l.id
    where l.feed_seq <= ${sentThrough} ${typeof reach === 'string' ? sql`and l.nsn = ${reach}` : sql``}`;
  return rows.map(toSentRecord).sort((a, b) => a.id - b.id);
}

export function readUnapplied(
  db: Db,
  runIds: readonly number[],
  reach: Reach,
): Promise<(Unapplied & { runId: number })[]> {
  const sql = raw(db);
  const [first, end] = bucketsOf(reach);
  return sql<(Unapplied & { runId: number })[]>`
    select run_id as "runId", nsn, condition, record_id as "recordId", outstanding
    from run_unapplied
    where run_id = any(${runIds}::int[]) and bucket >= ${first} and bucket < ${end}
      ${typeof reach === 'string' ? sql`and nsn = ${reach}` : sql``}`;
}

export interface LedgerRow extends Pick<Outbound, 'dic' | 'nsn' | 'remarks' | 'image'> {
  condition: string;
  quantity: number;
  inventoryId: number | null;
}

export function toOutbound({ dic, nsn, condition, quantity, remarks, image, inventoryId }: LedgerRow): Outbound {
  return {
    dic,
    nsn,
    condition,
    quantity: Math.abs(quantity),
    ...(quantity < 0 && { reversal: true }),
    ...(inventoryId !== null && { inventoryId }),
    to: 'owner',
    remarks,
    image,
  };
}

/** What was sent under a document number that starts so, latest first. */
export function readSentUnder(
  db: Db,
  start: string,
  limit: number,
): Promise<{ ric: string; runId: number | null; day: Day; image: string }[]> {
  const [from] = LAYOUTS.transaction.documentNumber;
  return raw(db)`
    select ric, run_id as "runId", date - date '1970-01-01' as day, image
    from ledger
    where substr(image, ${from}::int, ${start.length}::int) = ${start}
    order by id desc
    limit ${limit}`;
}

/** The stock numbers for which a transaction, and not only a gain or a loss, has been sent since a day. */
export async function readCorrectedStock(db: Db, ric: string, reach: Reach, since: Day): Promise<string[]> {
  const [first, end] = bucketsOf(reach);
  const rows = await raw(db)<{ nsn: string }[]>`
    select distinct nsn
    from ledger
    where ric = ${ric} and bucket >= ${first}::int and bucket < ${end}::int
      and date >= date '1970-01-01' + ${since}::int
      and (source = 'watch' or source = 'correction' and dic not in ('D8B', 'D9B'))`;
  return rows.map(({ nsn }) => nsn);
}
