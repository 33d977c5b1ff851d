import { setTimeout as delay } from 'node:timers/promises';
import { type Day, toYddd } from '../src/records/dates.ts';
import { type Db, describeError, only, raw } from './client.ts';
import { moveEntriesToEnd } from './feed-order.ts';

// A transaction takes its locks in this order, and never waits for a stronger form of one that it has. So none deadlock.
//   1. The books. Work on some activities shares this lock, and work on the whole books has it alone.
//   2. Its activities, all at the start and in order of RIC.
//   3. The document serials of cutoffs, in order of their YDDD.
//   4. The order of batches.
//   5. The feed, as the transaction ends.

/** Advisory locks, under classes of our own so that they meet no other application's. */
export const LOCK_CLASS = 0x716c72;
const [ACTIVITY_CLASS, SERIALS_CLASS] = [LOCK_CLASS + 1, LOCK_CLASS + 2];
export const LOCKS = { migrations: 1, books: 2, listings: 3, feed: 4, batchOrder: 5, keys: 6, clearing: 7 } as const;

async function take(tx: Db, lockClass: number, key: number, shared = false): Promise<void> {
  const sql = raw(tx);
  if (shared) await sql`select pg_advisory_xact_lock_shared(${lockClass}::int, ${key}::int)`;
  else await sql`select pg_advisory_xact_lock(${lockClass}::int, ${key}::int)`;
}

/** A transaction that holds an advisory lock until it ends. */
export function withLock<T>(db: Db, lock: 'listings' | 'keys', work: (tx: Db) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    await take(tx, LOCK_CLASS, LOCKS[lock]);
    return work(tx);
  });
}

/** Does the work unless another process is at it. The work uses the pool, so it may have transactions of its own. */
export function unlessLocked(db: Db, lock: 'clearing', work: () => Promise<void>): Promise<void> {
  return db.transaction(async (tx) => {
    const [taken] = await raw(tx)`select pg_try_advisory_xact_lock(${LOCK_CLASS}::int, ${LOCKS[lock]}::int) as ours`;
    if (taken?.ours) await work();
  });
}

declare const holdsActivityLock: unique symbol;
declare const holdsBooksLock: unique symbol;

/** A transaction that holds the locks of the activities that it works on. A function that needs one asks for this. */
export type ActivityTx = Db & { readonly [holdsActivityLock]: true };

/** A transaction that has the whole books to itself, and so every activity. */
export type BooksTx = ActivityTx & { readonly [holdsBooksLock]: true };

/** Some activities by RIC, or the whole books. */
export type LockScope = readonly string[] | 'all';

interface Held {
  rics: Set<string> | 'all';
  serials: Set<number>;
  feedEntries: number[];
}

const HELD = new WeakMap<Db, Held>();

function heldBy(tx: ActivityTx): Held {
  const held = HELD.get(tx);
  if (!held) throw new Error('This transaction holds no lock on the books');
  return held;
}

/** The types tell that a transaction holds some activity's lock. This tells that it is the right one. */
export function checkHolds(tx: ActivityTx, scope: LockScope): void {
  const { rics } = heldBy(tx);
  if (rics === 'all' || (scope !== 'all' && scope.every((ric) => rics.has(ric)))) return;
  throw new Error(`This transaction does not hold the lock of ${scope}`);
}

const ascending = (keys: readonly number[]): number[] => [...new Set(keys)].sort((a, b) => a - b);

/** A RIC's three characters, as one number. */
const keyOf = (ric: string): number => Buffer.from(ric).reduce((key, byte) => (key * 256 + byte) % 2 ** 31, 0);

/** Whoever holds a lock for longer than this is at something large. */
const LONG_MS = 1000;
const LOOK_AGAIN_MS = 100;
const LOCK_TIMED_OUT = '55P03';

async function isHeldLong(db: Db, scope: LockScope, shared: boolean): Promise<boolean> {
  const [lockClass, keys] = scope === 'all' ? [LOCK_CLASS, [LOCKS.books]] : [ACTIVITY_CLASS, scope.map(keyOf)];
  const holders = await raw(db)`
    select
    from pg_locks l
    join pg_stat_activity a on a.pid = l.pid and a.datname = current_database()
    where l.locktype = 'advisory' and l.granted and (l.mode = 'ExclusiveLock' or not ${shared}::boolean)
      and l.classid::bigint = ${lockClass} and l.objid::bigint = any(${keys}::bigint[])
      and a.xact_start < clock_timestamp() - make_interval(secs => ${LONG_MS / 1000})`;
  return holders.length > 0;
}

/** A lock was not free by the time that its caller had set. Nothing was done. */
export class Busy extends Error {}

export interface LockOptions {
  /** For the shards of a review, which work on different buckets. They keep everyone else waiting, but not each other. */
  shared?: boolean;
  /** A time on the clock of `performance.now`. After it, a lock that is held for long is given up with `Busy`. */
  until?: number;
  /** Takes the order of batches at once too, so that uploads which wait for it do so without a connection each. */
  batchOrder?: boolean;
}

async function takeScope(tx: Db, scope: LockScope, shared: boolean, briefly: boolean): Promise<void> {
  if (briefly) await raw(tx)`select set_config('lock_timeout', ${String(LONG_MS)}, true)`;
  try {
    await take(tx, LOCK_CLASS, LOCKS.books, scope !== 'all');
    if (scope !== 'all') for (const key of ascending(scope.map(keyOf))) await take(tx, ACTIVITY_CLASS, key, shared);
  } catch (error) {
    throw briefly && describeError(error).code === LOCK_TIMED_OUT ? new Busy() : error;
  }
  if (briefly) await raw(tx)`set local lock_timeout to default`;
}

/** By pool and scope: when the last who asked will have got the lock. */
const QUEUES = new WeakMap<Db, Map<string, Promise<void>>>();

/** Of those in one process who want the same lock, only the first waits on a connection. Call the result to let the next. */
async function takeTurn(db: Db, name: string): Promise<() => void> {
  const queues = QUEUES.get(db) ?? new Map<string, Promise<void>>();
  QUEUES.set(db, queues);
  const before = queues.get(name);
  let letNext = (): void => {};
  const own = new Promise<void>((resolve) => {
    letNext = resolve;
  });
  queues.set(name, own);
  await before;
  return () => {
    if (queues.get(name) === own) queues.delete(name);
    letNext();
  };
}

async function workAndSend<T>(tx: ActivityTx, scope: LockScope, work: (tx: ActivityTx) => Promise<T>): Promise<T> {
  const held: Held = { rics: scope === 'all' ? scope : new Set(scope), serials: new Set(), feedEntries: [] };
  HELD.set(tx, held);
  const result = await work(tx);
  if (held.feedEntries.length > 0) {
    await take(tx, LOCK_CLASS, LOCKS.feed);
    await moveEntriesToEnd(tx, held.feedEntries);
  }
  return result;
}

/**
 * Only the holder of an activity's lock may change what its runs read, or send anything for it. That puts its loads,
 * withdrawals, postings and corrections in one order. With no activity named, it only keeps out work on the whole books.
 * Inside a transaction that holds the locks already, it takes none.
 */
export async function withActivityLock<T>(
  db: Db,
  scope: LockScope,
  work: (tx: ActivityTx) => Promise<T>,
  { shared = false, until, batchOrder = false }: LockOptions = {},
): Promise<T> {
  if (HELD.has(db)) {
    checkHolds(db as ActivityTx, scope);
    return work(db as ActivityTx);
  }
  // Whoever waits in PostgreSQL for several activities holds up them all. So that is never done behind long work.
  const briefly = scope === 'all' || new Set(scope).size > 1 || until !== undefined;
  const letNext = await takeTurn(db, String(scope));
  try {
    for (; ; await delay(LOOK_AGAIN_MS)) {
      try {
        if (briefly && (await isHeldLong(db, scope, shared))) throw new Busy();
        return await db.transaction(async (tx) => {
          await takeScope(tx, scope, shared, briefly);
          if (batchOrder) await take(tx, LOCK_CLASS, LOCKS.batchOrder);
          letNext();
          return workAndSend(tx as Db as ActivityTx, scope, work);
        });
      } catch (error) {
        if (!(error instanceof Busy) || performance.now() >= (until ?? Number.POSITIVE_INFINITY)) throw error;
      }
    }
  } finally {
    letNext();
  }
}

/** For work that comes round again by itself. Gives undefined, and does nothing, if the activity is busy for long. */
export function unlessBusy<T>(db: Db, ric: string, work: (tx: ActivityTx) => Promise<T>): Promise<T | undefined> {
  return withActivityLock(db, [ric], work, { until: 0 }).catch((error: unknown) =>
    error instanceof Busy ? undefined : Promise.reject(error),
  );
}

/** For what bears on every activity. It waits until none is at work, so no depot's everyday work may need it. */
export function withBooksLock<T>(db: Db, work: (tx: BooksTx) => Promise<T>): Promise<T> {
  return withActivityLock(db, 'all', (tx) => work(tx as BooksTx));
}

/** Takes those of some further activities that are free, and gives the rest. It never waits, so it may come out of order. */
export async function lockThoseFree(tx: ActivityTx, wanted: readonly string[]): Promise<string[]> {
  const { rics } = heldBy(tx);
  const lacking = rics === 'all' ? [] : wanted.filter((ric) => !rics.has(ric));
  if (rics === 'all' || lacking.length === 0) return [];
  const { got } = only(
    await raw(tx)<{ got: string[] }[]>`
      select array(
        select ric
        from unnest(${lacking}::text[], ${lacking.map(keyOf)}::int[]) wanted (ric, key)
        where pg_try_advisory_xact_lock(${ACTIVITY_CLASS}::int, key)) as got`,
  );
  for (const ric of got) rics.add(ric);
  return lacking.filter((ric) => !rics.has(ric));
}

/** All depots of a cutoff share its serials. Work that numbers records of several cutoffs must name them all first. */
export async function lockSerials(tx: ActivityTx, cutoffs: readonly Day[]): Promise<void> {
  const { serials } = heldBy(tx);
  for (const key of ascending(cutoffs.map((cutoff) => Number(toYddd(cutoff))))) {
    if (!serials.has(key) && [...serials].some((other) => other > key))
      throw new Error('The serials of two cutoffs were locked out of order');
    await take(tx, SERIALS_CLASS, key);
    serials.add(key);
  }
}

/** Batches must be committed in the order of their places, or one could appear behind the `afterSeq` of a run. */
export function lockBatchOrder(tx: ActivityTx): Promise<void> {
  return take(tx, LOCK_CLASS, LOCKS.batchOrder);
}

/** Has the transaction take the feed's lock as it ends, and see that a new entry then comes after all that are committed. */
export function placeOnCommit(tx: ActivityTx, seq: number): void {
  heldBy(tx).feedEntries.push(seq);
}
