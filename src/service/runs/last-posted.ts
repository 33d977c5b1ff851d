import { and, desc, eq, lt } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { runs } from '../../../db/schema/index.ts';

export interface PostedRun {
  id: number;
  cutoff: string;
}

/**
 * An activity's posted run with the latest cutoff, or the latest `before` one.
 * Its id says nothing: a preview made early can be posted late.
 */
export async function lastPostedRun(db: Db, ric: string, before?: string): Promise<PostedRun | undefined> {
  const [last] = await db
    .select({ id: runs.id, cutoff: runs.cutoff })
    .from(runs)
    .where(and(eq(runs.ric, ric), eq(runs.status, 'posted'), before ? lt(runs.cutoff, before) : undefined))
    .orderBy(desc(runs.cutoff))
    .limit(1);
  return last;
}
