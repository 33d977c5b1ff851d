import type { Db } from '../../../db/client.ts';
import { type BooksTx, withBooksLock } from '../../../db/locks.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { groupBy } from '../../records/collections.ts';
import { Desk } from './desk.ts';

/** Long work lets go of the books lock this often, and whoever waits for it goes next. */
const SLICE_MS = 100;

class RolledBack extends Error {}

/** A preview is the work itself, rolled back, so it cannot differ from it. */
export async function underLock<T>(db: Db, preview: boolean, work: (tx: BooksTx) => Promise<T>): Promise<T> {
  let result: T | undefined;
  await withBooksLock(db, async (tx) => {
    result = await work(tx);
    if (preview) throw new RolledBack();
  }).catch((error: unknown) => {
    if (!(error instanceof RolledBack)) throw error;
  });
  return result as T;
}

/**
 * Works through lines in short transactions, giving each one's results once it has ended. They go bucket by bucket, so
 * that chunks are read once, and one stock number's stay in one transaction, so that a preview sees its own effects.
 */
export async function* inSlices<Item extends { runId: number | null; nsn: string }, Result>(
  db: Db,
  preview: boolean,
  items: readonly Item[],
  work: (desk: Desk<BooksTx>, item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const ordered = items.toSorted((a, b) => (a.runId ?? 0) - (b.runId ?? 0) || bucketOf(a.nsn) - bucketOf(b.nsn));
  const left = [...groupBy(ordered, ({ nsn }) => nsn).values()].reverse();
  while (left.length > 0) {
    yield* await underLock(db, preview, async (tx) => {
      const desk = new Desk(tx);
      const results: Result[] = [];
      for (const end = performance.now() + SLICE_MS; left.length > 0 && performance.now() < end; )
        for (const item of left.pop() ?? []) results.push(await work(desk, item));
      return results;
    });
  }
}
