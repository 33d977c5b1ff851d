import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { cases } from '../../../db/schema/index.ts';
import { groupBy } from '../../records/collections.ts';
import { notFound, Refusal, refusal } from '../../records/refusal.ts';
import type { Outbound } from '../../records/result.ts';
import type { Actor } from '../admin/audit.ts';
import { AwaitsApproval } from '../approvals/gate.ts';
import { type CaseChanges, changeCases, checkChanges } from './case-changes.ts';
import { linesOfCase } from './case-lines.ts';
import { type CaseRow, getCase } from './cases.ts';
import { submit } from './corrections.ts';
import type { Desk } from './desk.ts';
import type { CorrectionOptions } from './drafts.ts';
import { researchLine } from './research-line.ts';
import { type Resolved, resolveLine } from './resolving.ts';
import { inSlices, underLock } from './slices.ts';

export const MOST_CASES = 10_000;
const CHANGED_AT_ONCE = 100;

export const BULK_OUTCOMES = ['done', 'partly', 'unchanged', 'awaits-approval', 'refused'] as const;

export interface BulkAnswer {
  id: number;
  outcome: (typeof BULK_OUTCOMES)[number];
  /** Why it was not done, or not all of it. */
  problem: { code: string; message: string } | null;
  /** What its corrections send. */
  records: Outbound[];
}

function answerOf(
  id: number,
  changed: boolean,
  refused: Refusal | undefined,
  preview: boolean,
): Omit<BulkAnswer, 'records'> {
  if (!refused) return { id, outcome: changed ? 'done' : 'unchanged', problem: null };
  const waits = refused instanceof AwaitsApproval;
  // A preview's request for approval is rolled back with the rest, so its number means nothing.
  const message =
    waits && preview ? `Another person must approve this first. ${refused.grounds.join(' ')}` : refused.message;
  return {
    id,
    outcome: changed ? 'partly' : waits ? 'awaits-approval' : 'refused',
    problem: { code: refused.code, message },
  };
}

type Located = Pick<CaseRow, 'id' | 'ric' | 'runId' | 'nsn'>;

function locate(db: Db, ids: readonly number[]): Promise<Located[]> {
  const { id, ric, runId, nsn } = cases;
  return db.select({ id, ric, runId, nsn }).from(cases).where(isAmong(id, ids));
}

/** Makes one change to many cases. It is refused whole only if it is wrong for any case. */
export async function changeInBulk(
  db: Db,
  actor: Actor,
  ids: readonly number[],
  asked: CaseChanges,
  preview: boolean,
): Promise<AsyncIterable<BulkAnswer>> {
  const changes = await checkChanges(db, asked);
  return (async function* () {
    for (let at = 0; at < ids.length; at += CHANGED_AT_ONCE) {
      const some = ids.slice(at, at + CHANGED_AT_ONCE);
      const rows = await locate(db, some);
      const known = new Set(rows.map(({ id }) => id));
      const refused = new Map(some.filter((id) => !known.has(id)).map((id) => [id, notFound(`Case ${id}`)]));
      for (const [ric, own] of groupBy(rows, (row) => row.ric)) {
        const ownIds = some.filter((id) => own.some((row) => row.id === id));
        const refusals = await underLock(db, ric, preview, (tx) => changeCases(tx, actor, ownIds, changes));
        for (const [id, why] of refusals) refused.set(id, why);
      }
      for (const id of some) yield { ...answerOf(id, !refused.has(id), refused.get(id), preview), records: [] };
    }
  })();
}

type Options = Pick<CorrectionOptions, 'date' | 'acknowledge' | 'note'>;

async function resolveCase(desk: Desk<ActivityTx>, actor: Actor, id: number, options: Options): Promise<Resolved> {
  const all: Resolved = { made: [], left: [] };
  try {
    const found = await getCase(desk.db, id);
    if (found.status === 'resolved') return all;
    if (found.status === 'closed') throw refusal('case-not-active', `Case ${id} is closed. Open it again first.`);
    if (found.inventoryId !== null)
      throw refusal('nothing-to-correct', `Case ${id} is about a count. Close it, or have the item counted again.`);
    for (const { runId, condition } of await linesOfCase(desk.db, found)) {
      const research = await researchLine(desk, { runId, nsn: found.nsn, condition }, true);
      const { made, left } = await resolveLine(desk, research, options, (draft, request) =>
        submit(desk, actor, draft, request),
      );
      all.made.push(...made);
      // What a later run calls unexplained in condition L is the first run's findings over again.
      all.left.push(...left.filter(({ code }) => runId === found.runId || code !== 'nothing-to-correct'));
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    all.left.push(error);
  }
  return all;
}

/** Resolves every finding of many cases that needs no confirmation. */
export async function* resolveInBulk(
  db: Db,
  actor: Actor,
  ids: readonly number[],
  options: Options,
  preview: boolean,
): AsyncGenerator<BulkAnswer> {
  const rows = await locate(db, ids);
  const known = new Set(rows.map(({ id }) => id));
  for (const id of ids)
    if (!known.has(id)) yield { ...answerOf(id, false, notFound(`Case ${id}`), preview), records: [] };
  for (const [ric, own] of groupBy(rows, (row) => row.ric))
    yield* inSlices(db, ric, preview, own, async (desk, { id }) => {
      const { made, left } = await resolveCase(desk, actor, id, options);
      const refused = left.find((each) => each instanceof AwaitsApproval) ?? left[0];
      return { ...answerOf(id, made.length > 0, refused, preview), records: made.flatMap(({ records }) => records) };
    });
}
