import type { Db } from '../../db/client.ts';
import { record, SERVICE } from '../service/admin/audit.ts';
import { applyRule } from '../service/research/small-findings.ts';
import { completeTask, type Task } from './tasks.ts';

/** A finding is never resolved twice, so a second attempt only takes up where the first stopped. */
export async function resolveTask(db: Db, task: Task): Promise<void> {
  const lines = await applyRule(db, task.runId as number);
  await db.transaction(async (tx) => {
    await completeTask(tx, task);
    if (lines > 0) await record(tx, SERVICE, 'run.rule-applied', `runs/${task.runId}`, { lines });
  });
}
