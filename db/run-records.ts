import type { Listed } from '../src/qlr/open-lines.ts';
import type { Day } from '../src/records/dates.ts';
import { type Db, forbidScans, raw } from './client.ts';
import { bucketsOf, type Reach } from './ledger.ts';
import { partitionSuffix } from './partitions.ts';

export interface RecordFilter {
  /** `anyone` is all that is sent. `listing` is all of F-024A, with the rows that send nothing. */
  to: 'anyone' | 'depot' | 'listing';
  nsn?: string | undefined;
  search?: string | undefined;
  dic?: string | undefined;
  descending?: boolean;
}

export type StoredRecord = Listed & { seq: number };

export async function readRecords(
  db: Db,
  runId: number,
  { to, nsn, search, dic, descending }: RecordFilter,
  limit: number,
  after?: [nsn: string, seq: number],
): Promise<StoredRecord[]> {
  const sql = raw(db);
  const none = sql``;
  const recipient = { anyone: sql`and recipient <> 'none'`, depot: sql`and recipient = 'depot'`, listing: none }[to];
  const [direction, beyond] = descending ? [sql`desc`, sql`<`] : [sql`asc`, sql`>`];
  const rows = await sql`
    select dic, nsn, condition, quantity::int, code, recipient as "to", remarks, image, seq
    from run_records
    where run_id = ${runId}
      ${recipient}
      ${nsn ? sql`and nsn = ${nsn}` : none}
      ${dic ? sql`and dic = ${dic}` : none}
      ${search ? sql`and nsn >= ${search} and nsn < ${`${search}~`}` : none}
      ${after ? sql`and (nsn, seq) ${beyond} (${after[0]}, ${after[1]}::int)` : none}
    order by nsn ${direction}, seq ${direction}
    limit ${limit}`;
  for (const row of rows) for (const key of ['condition', 'quantity', 'code']) if (row[key] === null) delete row[key];
  return [...rows] as StoredRecord[];
}

export const withoutSeq = ({ seq: _seq, ...record }: StoredRecord): Listed => record;

export async function writeImages(tx: Db, runId: number, records: readonly StoredRecord[]): Promise<void> {
  const column = <Name extends keyof StoredRecord>(name: Name): StoredRecord[Name][] => records.map((r) => r[name]);
  const partition = raw(tx)(`run_records${await partitionSuffix(tx, runId)}`);
  await forbidScans(tx);
  // By ctid, so that each row is found through the key whatever the statistics say.
  await raw(tx)`
    update ${partition} r
    set image = n.image
    from (
      select u.image, (select ctid from ${partition} where run_id = ${runId} and nsn = u.nsn and seq = u.seq) as place
      from unnest(${column('nsn')}::text[], ${column('seq')}::int[], ${column('image')}::text[]) u (nsn, seq, image)
      offset 0) n
    where r.ctid = n.place`;
}

/** The adjustments of some runs, each with its run's posting day. Only a run from before the ledger reads these. */
export function readRunAdjustments(
  db: Db,
  runs: readonly { id: number; postingDay: Day }[],
  reach: Reach,
): Promise<{ image: string; day: Day }[]> {
  const sql = raw(db);
  const [first, end] = bucketsOf(reach);
  // For one stock number, `+ 0` keeps the planner on the key, and off the index of a run's adjustments.
  const inReach =
    typeof reach === 'string'
      ? sql`nsn = ${reach} and quantity + 0 > 0`
      : sql`bucket >= ${first} and bucket < ${end} and quantity > 0`;
  return sql<{ image: string; day: Day }[]>`
    select r.image, run.day
    from unnest(${runs.map((run) => run.id)}::int[], ${runs.map((run) => run.postingDay)}::int[]) run (id, day)
    cross join lateral (
      select image
      from run_records
      where run_id = run.id and ${inReach}
      offset 0) r`;
}
