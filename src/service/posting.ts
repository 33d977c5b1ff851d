import { and, desc, eq, gte, inArray, isNull, or } from 'drizzle-orm';
import { type Db, inTurn } from '../../db/client.ts';
import { batches, feed, runInputs, runs } from '../../db/schema/index.ts';
import { Refusal } from '../records/refusal.ts';
import { type Actor, record } from './audit.ts';
import { openCases } from './cases.ts';
import { totalCauses } from './causes.ts';
import { openFollowUps } from './follow-ups.ts';
import { gatherInputs } from './inputs.ts';
import { type CompleteRun, getCompleteRun } from './runs.ts';

/** Why a ready run cannot be posted now, its warnings aside. */
export async function obstacleToPosting(db: Db, run: CompleteRun): Promise<Refusal | undefined> {
  const [later] = await db
    .select({ id: runs.id, cutoff: runs.cutoff })
    .from(runs)
    .where(and(eq(runs.ric, run.ric), eq(runs.status, 'posted'), gte(runs.cutoff, run.cutoff)))
    .orderBy(desc(runs.cutoff));
  if (later) {
    const code = later.cutoff === run.cutoff ? 'already-posted' : 'later-run-posted';
    return new Refusal(
      code,
      `Run ${later.id} is posted for ${run.ric} at the cutoff of ${later.cutoff}. Runs post once, in cutoff order.`,
      409,
    );
  }
  const pending = and(
    inArray(batches.status, ['queued', 'loading']),
    or(isNull(batches.onlyRic), eq(batches.onlyRic, run.ric)),
  );
  if ((await db.$count(batches, pending)) > 0) {
    return new Refusal(
      'batches-loading',
      'A batch that may bear on this run is still loading. Post it when that is done.',
      409,
    );
  }
  const withdrawn = await db
    .select({ id: batches.id })
    .from(runInputs)
    .innerJoin(batches, and(eq(batches.id, runInputs.batchId), eq(batches.status, 'withdrawn')))
    .where(eq(runInputs.runId, run.id));
  const now = withdrawn.length > 0 ? undefined : await gatherInputs(db, run.request, run.terms.policy);
  if (now?.fingerprint === run.fingerprint) return undefined;
  return new Refusal(
    'inputs-changed',
    `The inputs of run ${run.id} have changed since it was worked out. Run it again, and post that.`,
    409,
  );
}

/** Makes a run final. Call it in turn; it refuses before it writes. */
export async function postInTurn(tx: Db, actor: Actor, id: number, acknowledge: boolean): Promise<void> {
  const run = await getCompleteRun(tx, id);
  if (run.status === 'posted') return;
  const obstacle = await obstacleToPosting(tx, run);
  if (obstacle) throw obstacle;
  if (run.warnings.length > 0 && !acknowledge) {
    const warnings = run.warnings.map(({ message }) => message).join(' ');
    throw new Refusal(
      'warnings-not-acknowledged',
      `Run ${id} has warnings. Post it with acknowledge once you have read them. ${warnings}`,
      409,
    );
  }
  await tx
    .update(runs)
    .set({ status: 'posted', error: null, postedBy: actor.name, postedAt: new Date() })
    .where(eq(runs.id, id));
  await tx.insert(feed).values({ source: 'run', ric: run.ric, runId: id });
  await openCases(tx, run);
  await totalCauses(tx, run);
  await openFollowUps(tx, id, run.terms);
  await record(tx, actor, 'run.posted', `runs/${id}`, {
    ric: run.ric,
    cutoff: run.cutoff,
    acknowledged: run.warnings.map(({ code }) => code),
  });
}

export function postRun(db: Db, actor: Actor, id: number, acknowledge: boolean): Promise<void> {
  return inTurn(db, (tx) => postInTurn(tx, actor, id, acknowledge));
}
