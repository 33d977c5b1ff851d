import { eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { toOutbound } from '../../../db/ledger.ts';
import { insertAll } from '../../../db/lists.ts';
import { type ActivityTx, withActivityLock } from '../../../db/locks.ts';
import {
  type OutstandingFacts,
  type OutstandingFilter,
  type OutstandingRow,
  readFoundOutstanding,
} from '../../../db/outstanding.ts';
import { ledger, ledgerActions } from '../../../db/schema/index.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { checkUnit } from '../../qlr/correction-guards.ts';
import { sentLegsOf } from '../../qlr/sent-ledger.ts';
import { groupBy } from '../../records/collections.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { fieldsOf } from '../../records/owner-record.ts';
import { refusal } from '../../records/refusal.ts';
import type { Outbound } from '../../records/result.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { reviewAfterChange } from '../inventories/review.ts';
import { CurrentBooks } from '../research/current-books.ts';
import { getCompleteRun } from '../runs/runs.ts';
import { reopenSentItems } from '../watch/closing.ts';
import { addToFeed } from './sending.ts';

export type Outstanding = OutstandingFacts & Outbound;

/** Leaves out the records that history which arrived after the run shows the owner to have posted. */
async function notShownSince(db: Db, rows: readonly OutstandingRow[]): Promise<OutstandingRow[]> {
  const shown = new Set<number>();
  for (const [runId, ofRun] of groupBy(rows, (row) => row.foundBy)) {
    const { terms, pins } = await getCompleteRun(db, runId);
    const current = await CurrentBooks.open(db, terms);
    const known = new Set(pins['owner-history'].map(({ batch }) => batch));
    if (current.pins['owner-history'].every(({ batch }) => known.has(batch))) continue;
    for (const [bucket, own] of groupBy(ofRun, (row) => bucketOf(row.nsn))) {
      const { of } = await current.read(
        [bucket, bucket + 1],
        ['owner-history', 'depot-history'],
        own.map(({ id }) => id),
      );
      for (const { nsn, condition } of own) {
        const { history, sent } = of(nsn);
        for (const leg of sentLegsOf(terms, history, sent, condition)) if (leg.shown) shown.add(leg.record.id);
      }
    }
  }
  return rows.filter(({ id }) => !shown.has(id));
}

const show = (row: OutstandingRow): Outstanding => {
  const { inventoryId: _inventoryId, ...facts } = row;
  return { ...facts, ...toOutbound(row) };
};

/** The records that the owner has not applied, in the order of sending. */
export async function listOutstanding(
  db: Db,
  filter: OutstandingFilter,
  limit: number,
  after = 0,
): Promise<Outstanding[]> {
  const listed: OutstandingRow[] = [];
  for (let from = after; listed.length < limit; ) {
    const found = await readFoundOutstanding(db, filter, limit, from);
    listed.push(...(await notShownSince(db, found)));
    if (found.length < limit) break;
    from = (found.at(-1) as OutstandingRow).id;
  }
  return listed.slice(0, limit).map(show);
}

const notOutstanding = (id: number): Error =>
  refusal('not-outstanding', `Record ${id} is not outstanding: the owner has applied it, or it was called off.`);

async function withLockOfRecord<T>(db: Db, id: number, work: (tx: ActivityTx) => Promise<T>): Promise<T> {
  const [sent] = await db.select({ ric: ledger.ric }).from(ledger).where(eq(ledger.id, id));
  if (!sent) throw notOutstanding(id);
  return withActivityLock(db, [sent.ric], work);
}

/** Far more than one entry ever has for one stock number. */
const MOST_TOGETHER = 10_000;

/** A record with those that must go together with it: an offsetting pair, or a transaction and its reversal. */
async function withItsEntry(db: Db, id: number): Promise<[OutstandingRow, ...OutstandingRow[]]> {
  const [named] = await notShownSince(db, await readFoundOutstanding(db, { id }, 1, 0));
  if (!named) throw notOutstanding(id);
  const goesWith = ({ entry, condition }: OutstandingRow): boolean =>
    entry === named.entry &&
    (named.source === 'correction' || named.source === 'watch' || condition === named.condition);
  const ofStock = await readFoundOutstanding(db, { ric: named.ric, nsn: named.nsn }, MOST_TOGETHER, 0);
  return (await notShownSince(db, ofStock.filter(goesWith))) as [OutstandingRow, ...OutstandingRow[]];
}

async function enterAction(
  tx: ActivityTx,
  actor: Actor,
  rows: readonly [OutstandingRow, ...OutstandingRow[]],
  action: 'resend' | 'call-off',
  reason: string,
  date: string,
): Promise<void> {
  await insertAll(
    tx,
    ledgerActions,
    rows.map(({ id }) => ({ recordId: id, action, reason, date, createdBy: actor.name })),
  );
  const [{ id, ric, nsn, runId }] = rows;
  const detail = { ric, nsn, runId, records: rows.map((row) => row.id), reason, date };
  await record(tx, actor, action === 'resend' ? 'record.sent-again' : 'record.called-off', `outstanding/${id}`, detail);
}

/** Puts the same records on the feed once more. The ledger still counts them once. Repeating it that day changes nothing. */
export function sendAgain(
  db: Db,
  actor: Actor,
  id: number,
  reason: string,
  date = toIso(today()),
): Promise<Outstanding[]> {
  return withLockOfRecord(db, id, async (tx) => {
    const rows = await withItsEntry(tx, id);
    const [{ ric, runId, nsn, image, foundBy, cutoff, sentAgainOn }] = rows;
    if (sentAgainOn === date) return rows.map(show);
    if (date <= cutoff) throw refusal('invalid-dates', `It cannot be dated by ${cutoff}, when it was still unapplied.`);
    if (sentAgainOn !== null && sentAgainOn > cutoff) {
      const message = `It was sent again on ${sentAgainOn}. Wait for the next run to show whether the owner has applied it.`;
      throw refusal('already-sent-again', message);
    }
    const current = await CurrentBooks.open(tx, (await getCompleteRun(tx, foundBy)).terms);
    checkUnit((await current.read(nsn, ['items'])).of(nsn).item, fieldsOf({ image }).unit);
    await addToFeed(tx, { source: 'resend', ric, runId, records: rows.map(toOutbound) });
    await enterAction(tx, actor, rows, 'resend', reason, date);
    return rows.map((row) => show({ ...row, sentAgainOn: date }));
  });
}

/** The records are no longer carried, so the next run adjusts the line afresh. Nothing goes on the feed. */
export function callOff(db: Db, actor: Actor, id: number, reason: string): Promise<Outstanding[]> {
  return withLockOfRecord(db, id, async (tx) => {
    const rows = await withItsEntry(tx, id);
    await enterAction(tx, actor, rows, 'call-off', reason, toIso(today()));
    if (rows[0].source === 'watch') await reopenSentItems(tx, rows[0].nsn, rows[0].entry);
    await reviewAfterChange(tx, [rows[0].ric], toDay(rows[0].date));
    return rows.map(show);
  });
}
