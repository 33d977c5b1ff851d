import type { Day } from '../src/records/dates.ts';
import type { Announcement } from '../src/records/x12.ts';
import type { Announced } from '../src/runs/announcements.ts';
import { clockNumber } from '../src/x12/writing.ts';
import { type Db, raw } from './client.ts';
import { copyText, field } from './copy.ts';
import { readRestores } from './restores.ts';
import type { BatchRow } from './schema/index.ts';

export async function writeEnvelopeFacts(
  db: Db,
  batchId: number,
  announced: readonly Announcement[],
  interchanges: readonly string[],
): Promise<void> {
  const counts = announced.map(({ ric, stream, cutoff, count }) =>
    [batchId, ric, stream, cutoff, count].map(field).join('\t'),
  );
  if (counts.length > 0) await copyText(db, 'announcements (batch_id, ric, stream, cutoff, count)', counts);
  const identities = interchanges.map((identity) => [batchId, identity].map(field).join('\t'));
  if (identities.length > 0) await copyText(db, 'interchanges (batch_id, identity)', identities);
}

/** From the earliest to the latest. */
export async function readAnnouncements(db: Db, ric: string, cutoff: Day): Promise<Announced[]> {
  return raw(db)<Announced[]>`
    select a.stream, a.count, b.id as batch, coalesce(parent.seq, b.seq) as place
    from announcements a
    join batches b on b.id = a.batch_id and b.status = 'loaded'
    left join batches parent on parent.id = b.parent_id
    where a.ric = ${ric} and a.cutoff = ${cutoff}
    order by place, b.seq, a.stream`;
}

/** An interchange of this batch that another of its kind holds too, where the later of the two is appended. */
export async function findAppendedRepeat(
  db: Db,
  batch: BatchRow,
): Promise<{ identity: string; batchId: number } | undefined> {
  const [found] = await raw(db)<{ identity: string; batchId: number }[]>`
    select own.identity, other.batch_id as "batchId"
    from interchanges own
    join interchanges other on other.identity = own.identity and other.batch_id <> own.batch_id
    join batches b on b.id = other.batch_id and b.status = 'loaded' and b.kind = ${batch.kind}
    where own.batch_id = ${batch.id}
      and case when b.seq < ${batch.seq} then ${batch.append}::boolean else b.append end
    limit 1`;
  return found;
}

/** A burst of interchanges takes numbers ahead of the clock. A restore forgets them, so it leaps over this many. */
const LEAP_AT_RESTORE = 100_000;

async function leastControlNumber(db: Db): Promise<number> {
  const leaps = (await readRestores(db)).map(
    ({ restoredAt }, at) => clockNumber(restoredAt) + (at + 1) * LEAP_AT_RESTORE,
  );
  return Math.max(clockNumber(new Date()), ...leaps);
}

/** The subject's number, which is made the first time that it is asked for. */
export async function issueControlNumber(db: Db, subject: string): Promise<{ number: number; at: Date }> {
  const sql = raw(db);
  // Two requests may reach for the same number. The one that loses tries again.
  for (;;) {
    const [known] = await sql<{ number: number; at: number }[]>`
      select number, extract(epoch from issued_at)::float8 * 1000 as at from control_numbers where subject = ${subject}`;
    if (known) return { number: known.number, at: new Date(known.at) };
    await sql`
      insert into control_numbers (number, subject)
      select greatest(max(number) + 1, ${await leastControlNumber(db)}::int), ${subject} from control_numbers
      on conflict do nothing`;
  }
}
