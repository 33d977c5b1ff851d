import type { Db } from '../../db/client.ts';
import { withSharedBooksLock } from '../../db/locks.ts';
import { BUCKETS } from '../chunks/hash.ts';
import { bucketRange } from '../runs/shard.ts';
import { REVIEW_SHARDS, review } from '../service/inventories/review.ts';
import { BUCKETS_AT_ONCE } from '../service/inventories/stock-reader.ts';
import { completeTask, type Task, whileHeld } from './tasks.ts';

/** It lets go of the books lock after each few buckets. A second attempt finds those unchanged. */
export async function reviewTask(db: Db, task: Task): Promise<void> {
  const [start, end] = task.shard === null ? [0, BUCKETS] : bucketRange(task.shard, REVIEW_SHARDS);
  for (let first = start; first < end; first += BUCKETS_AT_ONCE) {
    const scope = { buckets: [first, first + BUCKETS_AT_ONCE] as const, since: task.since ?? 0 };
    await withSharedBooksLock(db, (tx) => whileHeld(tx, task, (held) => review(held, task.ric as string, scope)));
  }
  await completeTask(db, task);
}
