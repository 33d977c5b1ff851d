import type { Day } from '../src/records/dates.ts';
import { toDay } from '../src/records/dates.ts';
import type { DueIn, HeldDueIn } from '../src/records/dues-in.ts';
import { stillAwaited } from '../src/research/dues-in.ts';
import { type Db, only, raw } from './client.ts';
import { copyText, field } from './copy.ts';

/** `before` is how many of the batch's rows have been written already. */
export function writeDuesIn(db: Db, batchId: number, before: number, dues: readonly DueIn[]): Promise<void> {
  const rows = dues.map((due, at) => {
    const { ric, nsn, documentNumber, lineItem, shipDate } = due;
    const awaitedSince = shipDate !== null && stillAwaited(due) > 0 ? toDay(shipDate) : null;
    return [batchId, before + at, ric, nsn, documentNumber, lineItem, awaitedSince, JSON.stringify(due)]
      .map(field)
      .join('\t');
  });
  return copyText(db, 'dues_in (batch_id, place, ric, nsn, document_number, line_item, awaited_since, detail)', rows);
}

/** The loaded files, ranked from the oldest by their own day, so that one which comes late replaces no newer one. */
const FILES = `
  files as materialized (
    select b.id, b.as_of, b.append, b.parent_id, b.expected_count, b.accepted + b.rejected as records,
      row_number() over (order by b.as_of, coalesce(parent.seq, b.seq), b.seq) as rank
    from batches b
    left join batches parent on parent.id = b.parent_id
    where b.kind = 'due-ins' and b.status = 'loaded')`;

/** The rank of the latest file that replaces those before it, for the activity that `ric` gives. */
const startFor = (ric: string): string => `
  coalesce((
    select rank
    from (select * from files where not append and parent_id is null order by rank desc offset 0) whole
    where exists (select from dues_in where batch_id = whole.id and ric = ${ric})
    limit 1), 0)`;

interface DueInRow extends Pick<HeldDueIn, 'batchId' | 'asOf' | 'dropped'> {
  detail: DueIn;
}

const toHeld = ({ detail, ...held }: DueInRow): HeldDueIn => ({ ...detail, ...held });

export interface DueInFilter {
  nsn?: string | undefined;
  ric?: string | undefined;
  documentNumber?: string | undefined;
}

/** The latest row of each due-in. The filter must name a stock number or a document. */
export async function readDuesIn(db: Db, { nsn, ric, documentNumber }: DueInFilter): Promise<HeldDueIn[]> {
  const sql = raw(db);
  const rows = await sql<DueInRow[]>`
    with ${sql.unsafe(FILES)}
    select detail, batch_id as "batchId", as_of::text as "asOf", rank < ${sql.unsafe(startFor('latest.ric'))} as dropped
    from (
      select distinct on (d.nsn, d.ric, d.document_number, d.line_item) d.*, f.as_of, f.rank
      from dues_in d
      join files f on f.id = d.batch_id
      where true
        ${nsn ? sql`and d.nsn = ${nsn}` : sql``}
        ${ric ? sql`and d.ric = ${ric}` : sql``}
        ${documentNumber ? sql`and d.document_number between ${documentNumber} and ${`${documentNumber}~`}` : sql``}
      order by d.nsn, d.ric, d.document_number, d.line_item, f.rank desc, d.place desc) latest
    order by nsn, ric, document_number, line_item`;
  return rows.map(toHeld);
}

/** Whether an activity has a due-in file, and one that neither came short nor lost a row of this stock number. */
export async function hasWholeFile(db: Db, ric: string, nsn: string): Promise<boolean> {
  const sql = raw(db);
  const rows = await sql<{ whole: boolean }[]>`
    with ${sql.unsafe(FILES)},
      start as (select ${sql.unsafe(startFor('asked.ric'))} as rank from (select ${ric}::text as ric) asked),
      current as (
        select f.*
        from files f, start
        where f.rank >= start.rank and exists (select from dues_in where batch_id = f.id and ric = ${ric}))
    select count(*) > 0
      and coalesce(sum(records) filter (where parent_id is null), 0) >= coalesce(max(expected_count), 0)
      and not exists (
        select from rejects r
        where r.batch_id in (select id from current) and r.status = 'open' and coalesce(r.nsn, ${nsn}) = ${nsn}) as whole
    from current`;
  return only(rows).whole;
}

export type DueInKey = [nsn: string, ric: string, documentNumber: string, lineItem: string];

/** The dues-in of the activities' latest files that were shipped by a day and have not all been received. */
export async function readAwaited(
  db: Db,
  rics: readonly string[],
  shippedBy: Day,
  limit: number,
  after: DueInKey = ['', '', '', ''],
): Promise<HeldDueIn[]> {
  const sql = raw(db);
  const rows = await sql<DueInRow[]>`
    with ${sql.unsafe(FILES)},
      starts as materialized (select ric, ${sql.unsafe(startFor('asked.ric'))} as rank from unnest(${rics}::text[]) asked (ric))
    select d.detail, d.batch_id as "batchId", f.as_of::text as "asOf", false as dropped
    from starts
    join files f on f.rank >= starts.rank
    join dues_in d on d.batch_id = f.id and d.ric = starts.ric
    where d.awaited_since <= ${shippedBy}
      and (d.nsn, d.ric, d.document_number, d.line_item) > (${after[0]}, ${after[1]}, ${after[2]}, ${after[3]})
      and not exists (
        select from dues_in later
        join files its on its.id = later.batch_id
        where (later.nsn, later.ric, later.document_number, later.line_item) = (d.nsn, d.ric, d.document_number, d.line_item)
          and (its.rank, later.place) > (f.rank, d.place))
    order by d.nsn, d.ric, d.document_number, d.line_item
    limit ${limit}`;
  return rows.map(toHeld);
}

/** Whether any of the `later` files names an activity that this one does. */
export async function sharesDepots(db: Db, batchId: number, later: readonly number[]): Promise<boolean> {
  const found = await raw(db)`
    select
    from (select distinct ric from dues_in where batch_id = ${batchId}) own
    where exists (select from dues_in where batch_id = any(${later}::int[]) and ric = own.ric)`;
  return found.length > 0;
}
