import { setTimeout as delay } from 'node:timers/promises';
import { eq, sql } from 'drizzle-orm';
import type { Logger } from 'pino';
import type { Db } from '../../db/client.ts';
import type { Disk } from '../../db/disk.ts';
import { tasks } from '../../db/schema/index.ts';
import type { Task } from './tasks.ts';

const LOOK_AGAIN_MS = 1000;
const LONGEST_PAUSE_SECONDS = 60;

/** A task may need more room than there is, and fill the disk each time. So the pause before the next attempt grows. */
async function excuse(db: Db, task: Task): Promise<void> {
  const seconds = Math.min(LONGEST_PAUSE_SECONDS, 0.25 * 2 ** task.excused);
  await db
    .update(tasks)
    .set({ excused: sql`${tasks.excused} + 1`, notBefore: sql`now() + make_interval(secs => ${seconds})` })
    .where(eq(tasks.id, task.id));
}

/**
 * For an attempt that met a full disk: sees that it does not count against the task, and takes no other work until
 * there is room. Even that small write may have to wait.
 */
export async function waitForRoom(db: Db, disk: Disk, task: Task, stopping: AbortSignal, log: Logger): Promise<void> {
  for (let isExcused = false; !stopping.aborted; await delay(LOOK_AGAIN_MS)) {
    isExcused ||= await excuse(db, task).then(
      () => true,
      () => false,
    );
    if (isExcused && !(await disk.isFull()))
      return log.info('there is room on the disk, and the task will be tried again');
  }
}
