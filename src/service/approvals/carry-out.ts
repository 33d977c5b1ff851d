import { eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { withActivityLock } from '../../../db/locks.ts';
import { type ApprovalAction, approvals } from '../../../db/schema/index.ts';
import { refusal } from '../../records/refusal.ts';
import { type PostingOptions, postInventory } from '../inventories/posting.ts';
import { type CaseChanges, changeCase } from '../research/case-changes.ts';
import { correctFinding, undoCorrection } from '../research/corrections.ts';
import type { CorrectionOptions, CorrectionRequest } from '../research/drafts.ts';
import { postRun } from '../runs/posting.ts';
import { voidRun } from '../runs/voiding.ts';
import { type SendOptions, sendItem } from '../watch/sending.ts';
import { type Caller, checkMay, getApproval } from './deciding.ts';
import { type Approval, lapse } from './gate.ts';

const idIn = ({ subject }: Approval): number => Number(subject.split('/')[1]);

/** Each is the call that was refused, made again. So every check is made again too. */
const REPEATS: Record<ApprovalAction, (db: Db, caller: Caller, approval: Approval) => Promise<unknown>> = {
  // Whoever carries it out must have read the warnings, unless the asker has.
  post: (db, caller, approval) =>
    postRun(db, caller, idIn(approval), (approval.request as { acknowledge: boolean }).acknowledge),
  void(db, caller, approval) {
    const { reason, date } = approval.request as { reason: string; date?: string };
    return voidRun(db, caller, idIn(approval), reason, date);
  },
  correct: (db, caller, { runId, nsn, condition, request }) =>
    correctFinding(
      db,
      caller,
      { runId: runId as number, nsn: nsn as string, condition: condition as string },
      request as CorrectionRequest,
    ),
  undo: (db, caller, approval) => undoCorrection(db, caller, idIn(approval), approval.request as CorrectionOptions),
  close: (db, caller, approval) => changeCase(db, caller, idIn(approval), approval.request as CaseChanges),
  adjust: (db, caller, approval) => postInventory(db, caller, idIn(approval), approval.request as PostingOptions),
  send: (db, caller, approval) => sendItem(db, caller, idIn(approval), approval.request as SendOptions),
};

/** Makes the change that was approved. Repeating it changes nothing. */
export async function carryOut(db: Db, caller: Caller, id: number): Promise<Approval> {
  const approval = await getApproval(db, id);
  checkMay(caller, approval, 'acting');
  if (approval.status === 'used') return approval;
  if (approval.status !== 'approved')
    throw refusal('not-approved', `Approval ${id} is ${approval.status}, so it cannot be carried out.`);
  await REPEATS[approval.action](db, caller, approval);
  // It is still open only if the change had been made already, in some other way.
  await withActivityLock(db, [approval.ric], (tx) => lapse(tx, eq(approvals.id, id)));
  return getApproval(db, id);
}
