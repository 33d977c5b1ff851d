import { and, asc, desc, eq, getTableColumns, gte, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { watchItems, watchNotes } from '../../../db/schema/index.ts';
import { readUnmendedTotals, type UnmendedTotals } from '../../../db/watch-items.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { adviceOn, whyByHand } from '../../watch/advice.ts';
import type { WatchCause } from '../../watch/sightings.ts';
import { isUnmended, UNMENDED, type WatchItemStatus } from '../../watch/statuses.ts';
import { type Actor, record } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { fileQuestion, listQuestions, type Question, wordsFor } from '../research/questions.ts';
import { lapseApprovalsOf, subjectOf } from './closing.ts';
import { latestWatches, type Watch } from './watches.ts';

type ItemFacts = typeof watchItems.$inferSelect & { ageDays: number; waiting: boolean; answered: boolean };
export type WatchItem = ItemFacts & ReturnType<typeof adviceOn> & { sendable: boolean };

export const ITEM_ORDERS = ['age', '-value'] as const;

export interface ItemFilter {
  id?: number;
  /** Only what this watch lists, at the ages that it found. */
  watch?: Watch;
  ric?: string | undefined;
  nsn?: string | undefined;
  dic?: string | undefined;
  side?: WatchItem['side'] | undefined;
  cause?: WatchCause | undefined;
  status?: WatchItemStatus | 'unmended' | undefined;
  leastValue?: string | undefined;
  sort?: (typeof ITEM_ORDERS)[number] | undefined;
}

export type ItemPosition = [date: string, value: string, id: number];
export const itemPosition = ({ date, value, id }: WatchItem): ItemPosition => [date, value, id];

const asked = (status: Question['status']): SQL<boolean> =>
  sql`exists (select from questions q where q.watch_item_id = watch_items.id and q.status = ${status})`;
const LAST_WATCHED = sql`(select max(as_of) from watches w where w.ric = watch_items.ric and w.status = 'ready')`;

function itemsMatching({ id, watch, ric, nsn, dic, side, cause, status, leastValue }: ItemFilter): SQL | undefined {
  return and(
    id ? eq(watchItems.id, id) : undefined,
    watch && sql`watch_items.id in (select unnest(item_ids) from watches where id = ${watch.id})`,
    ric ? eq(watchItems.ric, ric) : undefined,
    nsn ? eq(watchItems.nsn, nsn) : undefined,
    dic ? eq(watchItems.dic, dic) : undefined,
    side && eq(watchItems.side, side),
    cause && eq(watchItems.cause, cause),
    status && isAmong(watchItems.status, status === 'unmended' ? UNMENDED : [status]),
    leastValue ? gte(watchItems.value, leastValue) : undefined,
  );
}

/** By default the oldest first. */
export async function listWatchItems(
  db: Db,
  filter: ItemFilter,
  limit: number,
  after?: ItemPosition,
): Promise<WatchItem[]> {
  const { date, value, id, closedOn } = watchItems;
  const byValue = filter.sort === '-value';
  const beyond =
    after &&
    (byValue
      ? sql`(${value}, ${id}) < (${after[1]}::numeric, ${after[2]}::int)`
      : sql`(${date}, ${id}) > (${after[0]}::date, ${after[2]}::int)`);
  const until = filter.watch ? sql`${filter.watch.asOf}::date` : sql`coalesce(${closedOn}, ${LAST_WATCHED})`;
  const found = await db
    .select({
      ...getTableColumns(watchItems),
      ageDays: sql<number>`${until} - ${date}`,
      waiting: asked('open'),
      answered: asked('answered'),
    })
    .from(watchItems)
    .where(and(itemsMatching(filter), beyond))
    .orderBy(...(byValue ? [desc(value), desc(id)] : [asc(date), asc(id)]))
    .limit(limit);
  return found.map((item) => ({
    ...item,
    ...adviceOn(item),
    sendable: isUnmended(item) && item.cause === 'missing-at-owner' && !whyByHand(item),
  }));
}

export async function getWatchItem(db: Db, id: number): Promise<WatchItem> {
  const [found] = await listWatchItems(db, { id }, 1);
  if (!found) throw notFound(`Watch item ${id}`);
  return found;
}

export type ItemFile = WatchItem & { notes: (typeof watchNotes.$inferSelect)[]; questions: Question[] };

export async function readItemFile(db: Db, id: number): Promise<ItemFile> {
  const [item, notes, questions] = await Promise.all([
    getWatchItem(db, id),
    db.select().from(watchNotes).where(eq(watchNotes.itemId, id)).orderBy(watchNotes.id),
    listQuestions(db, { watchItemId: id }, 1000),
  ]);
  return { ...item, notes, questions: questions.reverse() };
}

export type WatchedActivity = Omit<UnmendedTotals, 'oldest'> & { oldest: string | null; watch: Watch };

/** Each activity that has been watched, with what its next run would adjust if nobody acted. */
export async function totalWatchItems(db: Db): Promise<WatchedActivity[]> {
  const [latest, totals] = await Promise.all([latestWatches(db), readUnmendedTotals(db)]);
  const none = { open: 0, setAside: 0, value: '0.00', oldest: null, lines: 0, gains: '0.00', losses: '0.00' };
  return [...latest].map(([ric, watch]) => ({ ric, watch, ...(totals.find((each) => each.ric === ric) ?? none) }));
}

const HOW_CLOSED: Partial<Record<WatchItemStatus, string>> = {
  sent: 'has been sent to the owner',
  mended: 'is mended: both sides have it',
  'reached-cutoff': 'has reached its cutoff, so it is researched on its run',
};

export function checkUnmended(item: WatchItem): void {
  if (!isUnmended(item)) throw refusal('item-closed', `Watch item ${item.id} ${HOW_CLOSED[item.status]}.`);
}

export async function addItemNote(
  tx: ActivityTx,
  actor: Actor,
  itemId: number,
  text: string | undefined,
): Promise<void> {
  if (text) await tx.insert(watchNotes).values({ itemId, author: actor.name, text });
}

/** An item that is set aside is still watched, and the next run still adjusts for it. */
export function changeWatchItem(
  db: Db,
  actor: Actor,
  id: number,
  { status, note }: { status?: (typeof UNMENDED)[number] | undefined; note?: string | undefined },
): Promise<void> {
  return withLockOf(db, 'Watch item', id, async (tx) => {
    const item = await getWatchItem(tx, id);
    checkUnmended(item);
    const changed = status === item.status ? undefined : status;
    if (changed === 'set-aside' && !note) throw refusal('reason-required', 'Say in a note why it is set aside.');
    if (!changed && !note) return;
    if (changed) await tx.update(watchItems).set({ status: changed }).where(eq(watchItems.id, id));
    if (changed === 'set-aside') await lapseApprovalsOf(tx, [id]);
    await addItemNote(tx, actor, id, note);
    await record(tx, actor, 'watch.item-changed', subjectOf(id), { status: changed, note });
  });
}

/** The same question asked again while it is open is that question. */
export function askAboutItem(
  db: Db,
  actor: Actor,
  watchItemId: number,
  asking: { text?: string | undefined; due?: string | undefined },
): Promise<{ question: Question; created: boolean }> {
  return withLockOf(db, 'Watch item', watchItemId, async (tx) => {
    const item = await getWatchItem(tx, watchItemId);
    checkUnmended(item);
    const { ric, side, dic, documentNumber, effect, date, image } = item;
    const text = asking.text ?? wordsFor(item);
    const same = (await listQuestions(tx, { watchItemId, status: 'open' }, 1000)).find((each) => each.text === text);
    if (same) return { question: same, created: false };
    const question = { watchItemId, ric, record: { side, dic, documentNumber, effect, date, image }, text };
    return { question: await fileQuestion(tx, actor, question, asking.due), created: true };
  });
}
