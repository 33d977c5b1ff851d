import { and, eq, gt } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { readLinesAcross } from '../../../db/run-lines.ts';
import { type PastPins, runs } from '../../../db/schema/index.ts';
import { type Agreement, isInAgreement } from '../../qlr/correction-guards.ts';
import type { Terms } from '../../qlr/terms.ts';
import type { CompleteRun } from '../runs/runs.ts';

/** A stock number's lines that runs after this one have brought into agreement, earliest first. */
export async function agreementsSince(db: Db, run: CompleteRun, nsn: string): Promise<Agreement[]> {
  const later = await db
    .select({ id: runs.id, terms: runs.terms, past: runs.past })
    .from(runs)
    .where(and(eq(runs.ric, run.ric), eq(runs.status, 'posted'), gt(runs.cutoff, run.cutoff)))
    .orderBy(runs.cutoff);
  const lines = await readLinesAcross(
    db,
    later.map(({ id }) => id),
    nsn,
  );
  return later.flatMap(({ id, terms, past }) =>
    lines
      .filter((line) => line.runId === id && isInAgreement(line))
      .map((line) => ({ line, terms: terms as Terms, past: past as PastPins })),
  );
}
