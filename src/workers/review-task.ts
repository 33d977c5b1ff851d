import type { Db } from '../../db/client.ts';
import type { ActivityTx } from '../../db/locks.ts';
import { BUCKETS } from '../chunks/hash.ts';
import { bucketRange } from '../runs/shard.ts';
import { REVIEW_SHARDS, review } from '../service/inventories/review.ts';
import { BUCKETS_AT_ONCE } from '../service/inventories/stock-reader.ts';
import { completeTask, holdTask, type Task, withTaskLock } from './tasks.ts';

/** It lets go of the activity's lock after each few buckets. A second attempt finds those unchanged. */
export async function reviewTask(db: Db, task: Task): Promise<void> {
  const [ric, since] = [task.ric as string, performance.now()];
  const [start, end] = task.shard === null ? [0, BUCKETS] : bucketRange(task.shard, REVIEW_SHARDS);
  for (let first = start; first < end; first += BUCKETS_AT_ONCE) {
    const scope = { buckets: [first, first + BUCKETS_AT_ONCE] as const, since: task.since ?? 0 };
    const step = async (tx: ActivityTx): Promise<void> => {
      await holdTask(tx, task);
      await review(tx, ric, scope);
    };
    // Shards have different buckets. A review of all the buckets may be queued beside them, so it shares with none.
    await withTaskLock(db, [ric], step, { since, shared: task.shard !== null });
  }
  await completeTask(db, task);
}
