import { and, desc, eq, getTableColumns, lt, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { withActivityLock } from '../../../db/locks.ts';
import { tasks, watches } from '../../../db/schema/index.ts';
import { toDay } from '../../records/dates.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from '../admin/audit.ts';
import { awaitedActivity, latestSeq } from '../batches/pending.ts';
import { termsOfWatch } from './inputs.ts';

const { work: _work, itemIds: _itemIds, ...COLUMNS } = getTableColumns(watches);
const SHOWN = { ...COLUMNS, items: sql<number>`cardinality(${watches.itemIds})` };

export type Watch = Omit<typeof watches.$inferSelect, 'work' | 'itemIds'> & { items: number };

/** The same request made again while its watch is still queued is that watch. */
export function createWatch(db: Db, actor: Actor, ric: string, asOf: string): Promise<number> {
  return withActivityLock(db, [ric], async (tx) => {
    if (await awaitedActivity(tx, ric)) await termsOfWatch(tx, ric, toDay(asOf));
    const afterSeq = await latestSeq(tx);
    const [last] = await listWatches(tx, { ric }, 1);
    if (last?.status === 'queued' && last.asOf === asOf && last.afterSeq === afterSeq) return last.id;
    const row = { ric, asOf, status: 'queued', afterSeq, createdBy: actor.name } as const;
    const { id } = only(await tx.insert(watches).values(row).returning({ id: watches.id }));
    await tx.insert(tasks).values({ kind: 'watch-plan', watchId: id });
    await record(tx, actor, 'watch.started', `watches/${id}`, { ric, asOf });
    return id;
  });
}

export interface WatchFilter {
  id?: number;
  ric?: string | undefined;
  status?: Watch['status'] | undefined;
}

/** Latest first. */
export function listWatches(
  db: Db,
  { id, ric, status }: WatchFilter,
  limit: number,
  before?: number,
): Promise<Watch[]> {
  const where = and(
    id ? eq(watches.id, id) : undefined,
    ric ? eq(watches.ric, ric) : undefined,
    status && eq(watches.status, status),
    before ? lt(watches.id, before) : undefined,
  );
  return db.select(SHOWN).from(watches).where(where).orderBy(desc(watches.id)).limit(limit);
}

export async function getWatch(db: Db, id: number): Promise<Watch> {
  const [found] = await listWatches(db, { id }, 1);
  if (!found) throw notFound(`Watch ${id}`);
  return found;
}

export async function getReadyWatch(db: Db, id: number): Promise<Watch> {
  const found = await getWatch(db, id);
  if (found.status === 'ready') return found;
  const why = found.error ? `failed: ${found.error.message}` : `is still ${found.status}.`;
  throw refusal('watch-not-ready', `Watch ${id} ${why}`);
}

/** Each activity's ready watch of the latest day. One of an earlier day may have been made since. */
export async function latestWatches(db: Db, ric?: string): Promise<Map<string, Watch>> {
  const latest = db
    .selectDistinctOn([watches.ric], { id: watches.id })
    .from(watches)
    .where(and(eq(watches.status, 'ready'), ric ? eq(watches.ric, ric) : undefined))
    .orderBy(watches.ric, desc(watches.asOf), desc(watches.id));
  const found = await db.select(SHOWN).from(watches).where(isAmong(watches.id, latest)).orderBy(watches.ric);
  return new Map(found.map((watch) => [watch.ric, watch]));
}
