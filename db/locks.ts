import { sql } from 'drizzle-orm';
import type { Db } from './client.ts';

/** Advisory locks, under one class so that they meet no other application's. */
export const LOCK_CLASS = 0x716c72;
export const LOCKS = { migrations: 1, books: 2, listings: 3, feed: 4, clearing: 9 } as const;

/** A transaction that holds an advisory lock until it ends. */
export function withLock<T>(db: Db, lock: keyof typeof LOCKS, work: (tx: Db) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    await tx.execute(sql`select pg_advisory_xact_lock(${LOCK_CLASS}, ${LOCKS[lock]})`);
    return work(tx);
  });
}

/** Does the work unless another process is at it. The work uses the pool, so it may have transactions of its own. */
export function unlessLocked(db: Db, lock: keyof typeof LOCKS, work: () => Promise<void>): Promise<void> {
  return db.transaction(async (tx) => {
    const [taken] = await tx.execute(sql`select pg_try_advisory_xact_lock(${LOCK_CLASS}, ${LOCKS[lock]}) as ours`);
    if (taken?.ours) await work();
  });
}

declare const holdsBooksLock: unique symbol;

/** A transaction that holds the books lock. A function that needs the lock asks for this, and not for `Db`. */
export type BooksTx = Db & { readonly [holdsBooksLock]: true };

/**
 * Only the holder of the books lock may change what runs read, or send anything. That puts uploads, loads, withdrawals,
 * postings and corrections in one order, which is also the order of the outbound feed.
 */
export function withBooksLock<T>(db: Db, work: (tx: BooksTx) => Promise<T>): Promise<T> {
  return withLock(db, 'books', (tx) => work(tx as BooksTx));
}

/**
 * For reviews of different buckets. They keep every holder of the books lock waiting, but not each other, so each must call
 * `lockFeed` before it sends anything.
 */
export function withSharedBooksLock<T>(db: Db, work: (tx: BooksTx) => Promise<T>): Promise<T> {
  return db.transaction(async (tx) => {
    await tx.execute(sql`select pg_advisory_xact_lock_shared(${LOCK_CLASS}, ${LOCKS.books})`);
    return work(tx as Db as BooksTx);
  });
}

/** Entries must be committed in the order of their numbers, or one could appear behind a client's cursor. */
export async function lockFeed(tx: BooksTx): Promise<void> {
  await tx.execute(sql`select pg_advisory_xact_lock(${LOCK_CLASS}, ${LOCKS.feed})`);
}
