import type { Db } from '../../../db/client.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { refusal } from '../../records/refusal.ts';
import type { Actor } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { readControls } from '../approvals/controls.ts';
import { type Caller, decide, listApprovals } from '../approvals/deciding.ts';
import { type Approval, digestOf, fileRequest, groundsFor, openApprovalOf } from '../approvals/gate.ts';
import { checkPostable, obstacleToPosting } from './posting.ts';
import { postingOf, voidingOf } from './run-acts.ts';
import { type CompleteRun, getCompleteRun } from './runs.ts';

export interface RunApproval {
  /** Why posting it, or once it is posted voiding it, needs a second person. */
  grounds: string[];
  digest: string;
  /** The latest request to post or void it. */
  latest: Approval | undefined;
}

export async function approvalOf(db: Db, run: CompleteRun): Promise<RunApproval> {
  const act = run.status === 'ready' ? await postingOf(db, run, false) : voidingOf(run, '', undefined);
  const [latest] = await listApprovals(db, { subject: act.subject }, 1);
  const grounds = run.status === 'voided' ? [] : groundsFor(await readControls(db), act);
  return { grounds, digest: run.status === 'ready' ? digestOf(act) : (latest?.digest ?? ''), latest };
}

/** Puts a ready run in other people's inboxes. Unlike a refused posting, this can never post it. */
export function askToPost(db: Db, actor: Actor, id: number, acknowledge: boolean): Promise<void> {
  return withLockOf(db, 'Run', id, async (tx) => {
    const run = await getCompleteRun(tx, id);
    if (run.status === 'posted') throw refusal('run-posted', `Run ${id} is posted already.`);
    await checkPostable(tx, run, acknowledge);
    const act = await postingOf(tx, run, acknowledge);
    await fileRequest(tx, actor, act, groundsFor(await readControls(tx), act));
  });
}

async function requestAbout(tx: ActivityTx, run: CompleteRun): Promise<Approval> {
  if (run.status === 'ready') {
    const obstacle = await obstacleToPosting(tx, run);
    if (obstacle) throw obstacle;
    const act = await postingOf(tx, run, false);
    return fileRequest(tx, null, act, groundsFor(await readControls(tx), act));
  }
  const voiding = await openApprovalOf(tx, { subject: `runs/${run.id}`, action: 'void' });
  if (voiding) return voiding;
  throw refusal('nothing-to-approve', `Run ${run.id} is ${run.status}, and no request to void it waits.`);
}

/** Approves posting a ready run, or the voiding that has been asked for a posted one. */
export function approveRun(
  db: Db,
  caller: Caller,
  id: number,
  { digest, note }: { digest?: string | undefined; note?: string | undefined },
): Promise<void> {
  return withLockOf(db, 'Run', id, async (tx) => {
    const request = await requestAbout(tx, await getCompleteRun(tx, id));
    if (digest && digest !== request.digest)
      throw refusal('results-changed', `Run ${id} has changed since you looked at it. Look again.`);
    await decide(tx, caller, request, { status: 'approved', note });
  });
}
