import { and, desc, eq, getTableColumns, lt, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { type ActivityTx, withActivityLock } from '../../../db/locks.ts';
import { deleteRunRows } from '../../../db/run-lines.ts';
import { approvals, type PastPins, type RUN_STATUSES, runs, tasks } from '../../../db/schema/index.ts';
import { changePolicy } from '../../qlr/policy.ts';
import type { Release, RunRequest } from '../../qlr/request.ts';
import { type Tally, tallyFromJson } from '../../qlr/tally.ts';
import { settleTerms, type Terms } from '../../qlr/terms.ts';
import { toIso } from '../../records/dates.ts';
import { refusal } from '../../records/refusal.ts';
import type { Pins } from '../../runs/pins.ts';
import { today } from '../../runs/today.ts';
import { type Actor, record } from '../admin/audit.ts';
import { missing, withLockOf } from '../admin/locking.ts';
import { readOwner, readPolicy } from '../admin/settings.ts';
import { lapse } from '../approvals/gate.ts';
import { awaitedActivity, latestSeq } from '../batches/pending.ts';

export type Run = typeof runs.$inferSelect & { shardsDone: number };
export type PlannedRun = Run & { terms: Terms; pins: Pins; past: PastPins; shards: number };
/** Ready, posted or voided. */
export type CompleteRun = Omit<PlannedRun, 'tally'> & { tally: Tally; serials: number };

/** Refuses at once what needs no data to be refused. */
async function checkRequest(db: Db, request: RunRequest & { postingDate: string }): Promise<void> {
  const policy = changePolicy(await readPolicy(db), request.policy);
  const activity = await awaitedActivity(db, request.ric);
  if (activity) settleTerms(request, { owner: await readOwner(db), activity, policy });
}

/** The same request made again while its run is still at work is that run. */
export function createRun(db: Db, actor: Actor, asked: RunRequest, autoPost: boolean): Promise<number> {
  const request = { ...asked, postingDate: asked.postingDate ?? toIso(today()) };
  return withActivityLock(db, [request.ric], async (tx) => {
    await checkRequest(tx, request);
    const afterSeq = await latestSeq(tx);
    const same = and(
      eq(runs.status, 'queued'),
      eq(runs.request, request),
      eq(runs.autoPost, autoPost),
      eq(runs.afterSeq, afterSeq),
    );
    const [twin] = await tx.select({ id: runs.id }).from(runs).where(same);
    if (twin) return twin.id;
    const { ric, cutoff } = request;
    const dateDefaulted = asked.postingDate === undefined;
    const row = {
      ric,
      cutoff,
      status: 'queued',
      request,
      dateDefaulted,
      autoPost,
      afterSeq,
      createdBy: actor.name,
    } as const;
    const { id } = only(await tx.insert(runs).values(row).returning({ id: runs.id }));
    await tx.insert(tasks).values({ kind: 'plan', runId: id });
    await record(tx, actor, 'run.created', `runs/${id}`, { ...request, post: autoPost });
    if (request.release) await record(tx, actor, 'lines.released', `runs/${id}`, request.release);
    return id;
  });
}

export interface RunFilter {
  id?: number;
  ric?: string | undefined;
  cutoff?: string | undefined;
  status?: (typeof RUN_STATUSES)[number] | undefined;
}

/** Latest first. */
export function listRuns(
  db: Db,
  { id, ric, cutoff, status }: RunFilter,
  limit: number,
  before?: number,
): Promise<Run[]> {
  const where = and(
    id === undefined ? undefined : eq(runs.id, id),
    ric ? eq(runs.ric, ric) : undefined,
    cutoff ? eq(runs.cutoff, cutoff) : undefined,
    status && eq(runs.status, status),
    before ? lt(runs.id, before) : undefined,
  );
  const shardsDone = sql<number>`(select count(*)::int from run_shards where run_id = runs.id)`;
  return db
    .select({ ...getTableColumns(runs), shardsDone })
    .from(runs)
    .where(where)
    .orderBy(desc(runs.id))
    .limit(limit);
}

export async function getRun(db: Db, id: number): Promise<Run> {
  const [run] = await listRuns(db, { id }, 1);
  if (!run) throw await missing(db, 'Run', id);
  return run;
}

export function asComplete(run: Run): CompleteRun {
  if (run.tally === null) {
    const why = run.status === 'failed' ? `failed: ${run.error?.message}` : `is still ${run.status}.`;
    throw refusal('run-not-ready', `Run ${run.id} ${why}`);
  }
  return { ...(run as PlannedRun), serials: run.serials ?? 0, tally: tallyFromJson(run.tally) };
}

export async function getCompleteRun(db: Db, id: number): Promise<CompleteRun> {
  return asComplete(await getRun(db, id));
}

function checkNotFinal({ id, status }: Run): void {
  if (status === 'posted') throw refusal('run-posted', `Run ${id} is posted, and never changes.`);
  if (status === 'voided') throw refusal('run-voided', `Run ${id} is voided, and is kept as it was. Start a new run.`);
}

/** The tasks go first, so that a shard that is writing finishes before its rows are deleted, and no other starts. */
async function clearWork(tx: ActivityTx, runId: number): Promise<void> {
  await tx.delete(tasks).where(eq(tasks.runId, runId));
  await deleteRunRows(tx, runId);
  await lapse(tx, eq(approvals.runId, runId));
}

export interface Retry {
  /** The lines to release, in place of those that the run released. Null releases none. */
  release?: Release | null | undefined;
  post?: boolean | undefined;
}

/** Works a failed run or a preview through again, from the inputs as they are now. */
export function retryRun(db: Db, actor: Actor, id: number, { release, post }: Retry = {}): Promise<void> {
  return withLockOf(db, 'Run', id, async (tx) => {
    const run = await getRun(tx, id);
    const { status } = run;
    checkNotFinal(run);
    const isAtWork = status === 'queued' || status === 'running';
    if (isAtWork && release === undefined && (post ?? run.autoPost) === run.autoPost) return;
    // A preview has been handed to a person, so it posts by itself only if that is asked for again.
    const autoPost = post ?? (run.autoPost && status !== 'ready');
    const request = {
      ...run.request,
      release: release === undefined ? run.request.release : (release ?? undefined),
      postingDate: run.dateDefaulted ? toIso(today()) : run.request.postingDate,
    };
    await clearWork(tx, id);
    const cleared = {
      terms: null,
      pins: null,
      past: null,
      fingerprint: null,
      shards: null,
      tally: null,
      serials: null,
      serialsBefore: 0,
      error: null,
    };
    await tx
      .update(runs)
      .set({ ...cleared, request, autoPost, status: 'queued', warnings: [], afterSeq: await latestSeq(tx) })
      .where(eq(runs.id, id));
    await tx.insert(tasks).values({ kind: 'plan', runId: id });
    await record(tx, actor, 'run.retried', `runs/${id}`, { postingDate: request.postingDate, post: autoPost });
    if (release !== undefined)
      await record(tx, actor, release ? 'lines.released' : 'release.withdrawn', `runs/${id}`, release ?? {});
  });
}

export function discardRun(db: Db, actor: Actor, id: number): Promise<void> {
  return withLockOf(db, 'Run', id, async (tx) => {
    const run = await getRun(tx, id);
    const { ric, cutoff } = run;
    checkNotFinal(run);
    await clearWork(tx, id);
    await tx.delete(runs).where(eq(runs.id, id));
    await record(tx, actor, 'run.discarded', `runs/${id}`, { ric, cutoff });
  });
}
