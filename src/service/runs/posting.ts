import { and, eq, lte, ne } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { insertCauseTotals } from '../../../db/research.ts';
import { approvals, batches, runInputs, runs, tasks } from '../../../db/schema/index.ts';
import { isSideDoor } from '../../qlr/side-doors.ts';
import { predatesProof } from '../../qlr/terms.ts';
import { toIso } from '../../records/dates.ts';
import { type Refusal, refusal } from '../../records/refusal.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { readControls } from '../approvals/controls.ts';
import { lapse, pass, withApproval } from '../approvals/gate.ts';
import { isLoadingFor } from '../batches/pending.ts';
import { openFollowUps } from '../cycle/follow-ups.ts';
import { send } from '../cycle/sending.ts';
import { reviewAfterChange } from '../inventories/review.ts';
import { openCases } from '../research/opening-cases.ts';
import { closeItemsAtCutoff } from '../watch/closing.ts';
import { ofRun, publish } from '../webhooks/events.ts';
import { itemsHaveChanged } from './catalog-changes.ts';
import { gatherInputs } from './inputs.ts';
import { lastPostedRun } from './last-posted.ts';
import { postingOf } from './run-acts.ts';
import { type CompleteRun, getCompleteRun } from './runs.ts';

async function isOutdated(db: Db, run: CompleteRun): Promise<boolean> {
  // A preview from before proof was not proven, and its document numbers may be another depot's.
  if (predatesProof(run.terms)) return true;
  const isWithdrawn = and(eq(batches.status, 'withdrawn'), ne(batches.kind, 'items'));
  const withdrawn = await db
    .select({ id: batches.id })
    .from(runInputs)
    .innerJoin(batches, and(eq(batches.id, runInputs.batchId), isWithdrawn))
    .where(eq(runInputs.runId, run.id));
  if (withdrawn.length > 0) return true;
  const now = await gatherInputs(db, run.request, run.terms.policy);
  // A file that has since failed, or come short, changes no pin. Whoever posts must still be told of it.
  const hasNewWarning = now.inputs.warnings.some(({ code }) => !run.warnings.some((known) => known.code === code));
  return now.fingerprint !== run.fingerprint || hasNewWarning || itemsHaveChanged(db, run, now.inputs);
}

/** Why a ready run cannot be posted now, its warnings aside. */
export async function obstacleToPosting(db: Db, run: CompleteRun): Promise<Refusal | undefined> {
  const later = await lastPostedRun(db, run.ric);
  if (later && later.cutoff >= run.cutoff) {
    const code = later.cutoff === run.cutoff ? 'already-posted' : 'later-run-posted';
    return refusal(
      code,
      `Run ${later.id} is posted for ${run.ric} at the cutoff of ${later.cutoff}. Runs post once, in cutoff order.`,
    );
  }
  if (await isLoadingFor(db, run.ric)) {
    return refusal('batches-loading', 'A batch that may bear on this run is still loading. Post it when that is done.');
  }
  if (!(await isOutdated(db, run))) return undefined;
  return refusal(
    'inputs-changed',
    `The inputs of run ${run.id} have changed since it was worked out. Run it again, and post that.`,
  );
}

export async function checkPostable(db: Db, run: CompleteRun, acknowledge: boolean): Promise<void> {
  const { id } = run;
  if (run.status === 'voided') throw refusal('run-voided', `Run ${id} is voided. Start a new run for its cutoff.`);
  const obstacle = await obstacleToPosting(db, run);
  if (obstacle) throw obstacle;
  if (acknowledge || run.warnings.every(isSideDoor)) return;
  const warnings = run.warnings.map(({ message }) => message).join(' ');
  throw refusal(
    'warnings-not-acknowledged',
    `Run ${id} has warnings. Post it with acknowledge once you have read them. ${warnings}`,
  );
}

/** Makes a run final. It refuses before it writes anything but a request for approval. */
export async function post(tx: ActivityTx, actor: Actor, id: number, acknowledge: boolean): Promise<void> {
  const run = await getCompleteRun(tx, id);
  if (run.status === 'posted') return;
  await checkPostable(tx, run, acknowledge);
  const approval = await pass(tx, actor, await postingOf(tx, run, acknowledge));
  const overtaken = tx
    .select({ id: runs.id })
    .from(runs)
    .where(and(eq(runs.ric, run.ric), lte(runs.cutoff, run.cutoff)));
  await lapse(tx, and(isAmong(approvals.action, ['post', 'void']), isAmong(approvals.runId, overtaken)));
  await tx
    .update(runs)
    .set({ status: 'posted', error: null, postedBy: actor.name, postedAt: new Date() })
    .where(eq(runs.id, id));
  // A preview may have waited, and the owner cannot have applied it meanwhile.
  const date = toIso(run.dateDefaulted ? Math.max(today(), run.terms.postingDate) : run.terms.postingDate);
  await send(tx, { source: 'run', ric: run.ric, runId: id, date });
  await openCases(tx, run);
  await closeItemsAtCutoff(tx, run);
  await insertCauseTotals(
    tx,
    id,
    run.past.runs.map((earlier) => earlier.id),
  );
  await openFollowUps(tx, actor, id, run.terms);
  if (!run.terms.activity.accountable) await reviewAfterChange(tx, [run.ric], run.terms.cutoff);
  if ((await readControls(tx)).autoResolveValue !== null) await tx.insert(tasks).values({ kind: 'resolve', runId: id });
  await record(tx, actor, 'run.posted', `runs/${id}`, {
    ric: run.ric,
    cutoff: run.cutoff,
    acknowledged: run.warnings.map(({ code }) => code),
    ...approval,
  });
  await publish(tx, 'run.posted', { ...ofRun(run), by: actor.name });
}

export function postRun(db: Db, actor: Actor, id: number, acknowledge: boolean): Promise<void> {
  return withApproval(db, 'Run', id, (tx) => post(tx, actor, id, acknowledge));
}
