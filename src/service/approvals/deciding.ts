import { and, desc, eq, gt, isNull, lt, ne, or, type SQL, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { APPROVAL_ACTIONS, type ApprovalAction, approvals, type Role } from '../../../db/schema/index.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, identityOf, record } from '../admin/audit.ts';
import { withLockOf } from '../admin/locking.ts';
import { ofApproval, publish } from '../webhooks/events.ts';
import type { Approval } from './gate.ts';

/** Who may approve each kind of change, and who may make it. */
export const ROLES_FOR: Record<ApprovalAction, Record<'deciding' | 'acting', readonly Role[]>> = {
  post: { deciding: ['monitor', 'admin'], acting: ['monitor', 'admin'] },
  void: { deciding: ['monitor', 'admin'], acting: ['monitor', 'admin'] },
  correct: { deciding: ['monitor', 'researcher', 'admin'], acting: ['researcher', 'admin'] },
  undo: { deciding: ['monitor', 'researcher', 'admin'], acting: ['researcher', 'admin'] },
  close: { deciding: ['monitor', 'researcher', 'admin'], acting: ['monitor', 'researcher', 'admin'] },
  adjust: { deciding: ['monitor', 'admin'], acting: ['monitor', 'admin'] },
  send: { deciding: ['monitor', 'researcher', 'admin'], acting: ['monitor', 'researcher', 'admin'] },
};

export type Caller = Actor & { roles: readonly Role[] };

const actionsOf = ({ roles }: Caller, part: 'deciding' | 'acting'): ApprovalAction[] =>
  APPROVAL_ACTIONS.filter((action) => ROLES_FOR[action][part].some((role) => roles.includes(role)));

export function checkMay(caller: Caller, { action }: Approval, part: 'deciding' | 'acting'): void {
  if (!actionsOf(caller, part).includes(action))
    throw refusal('forbidden', `This takes one of these roles: ${ROLES_FOR[action][part].join(', ')}.`);
}

/** What the caller can do about an approval now. */
export function nextStep(caller: Caller, approval: Approval): 'decide' | 'carry-out' | null {
  const { status, action, asker, preparers, decider } = approval;
  const who = identityOf(caller);
  if (status === 'approved')
    return decider !== who && actionsOf(caller, 'acting').includes(action) ? 'carry-out' : null;
  const isSecond = ![asker, ...preparers].includes(who);
  return status === 'waiting' && isSecond && actionsOf(caller, 'deciding').includes(action) ? 'decide' : null;
}

export async function getApproval(db: Db, id: number): Promise<Approval> {
  const [found] = await db.select().from(approvals).where(eq(approvals.id, id));
  if (!found) throw notFound(`Approval ${id}`);
  return found;
}

/** A declined request stays in its asker's inbox this long. */
const DECLINED_DAYS = 7;

/** What waits for the caller's word, what has been approved for the caller to do, and what was lately declined. */
function waitsFor(caller: Caller): SQL | undefined {
  const who = identityOf(caller);
  const isOwn = sql`(${approvals.asker} is not distinct from ${who} or ${who} = any(${approvals.preparers}))`;
  const isNobodys = or(isNull(approvals.asker), eq(approvals.asker, 'service'));
  return or(
    and(eq(approvals.status, 'waiting'), sql`not ${isOwn}`, isAmong(approvals.action, actionsOf(caller, 'deciding'))),
    and(
      and(eq(approvals.status, 'approved'), ne(approvals.decider, who), or(isOwn, isNobodys)),
      isAmong(approvals.action, actionsOf(caller, 'acting')),
    ),
    and(
      eq(approvals.status, 'declined'),
      isOwn,
      gt(approvals.decidedAt, sql`now() - make_interval(days => ${DECLINED_DAYS})`),
    ),
  );
}

export function countWaitingFor(db: Db, caller: Caller): Promise<number> {
  return db.$count(approvals, and(waitsFor(caller), ne(approvals.status, 'declined')));
}

export interface ApprovalFilter {
  status?: Approval['status'] | undefined;
  subject?: string | undefined;
  runId?: number | undefined;
  ric?: string | undefined;
  nsn?: string | undefined;
  /** Only what is in this caller's inbox. */
  inboxOf?: Caller | undefined;
}

/** Latest first. */
export function listApprovals(db: Db, filter: ApprovalFilter, limit: number, before?: number): Promise<Approval[]> {
  const { status, subject, runId, ric, nsn, inboxOf } = filter;
  const where = and(
    status && eq(approvals.status, status),
    subject ? eq(approvals.subject, subject) : undefined,
    runId ? eq(approvals.runId, runId) : undefined,
    ric ? eq(approvals.ric, ric) : undefined,
    nsn ? eq(approvals.nsn, nsn) : undefined,
    inboxOf && waitsFor(inboxOf),
    before ? lt(approvals.id, before) : undefined,
  );
  return db.select().from(approvals).where(where).orderBy(desc(approvals.id)).limit(limit);
}

export interface Decision {
  status: 'approved' | 'declined';
  note?: string | undefined;
}

/** It changes no books. Repeating it changes nothing, and an approval can be taken back until it is used. */
export async function decide(
  tx: ActivityTx,
  caller: Caller,
  approval: Approval,
  { status, note }: Decision,
): Promise<Approval> {
  const { id, asker, preparers, subject, summary } = approval;
  checkMay(caller, approval, 'deciding');
  const decider = identityOf(caller);
  if (status === 'approved' && [asker, ...preparers].includes(decider))
    throw refusal(
      'same-person',
      `You ${asker === decider ? 'asked for' : 'prepared'} this, so another person must approve it.`,
    );
  if (approval.status === status) return approval;
  if (approval.status === 'lapsed')
    throw refusal('results-changed', `Approval ${id} has lapsed: what it was for has changed.`);
  if (approval.status !== 'waiting' && approval.status !== 'approved')
    throw refusal('nothing-to-approve', `Approval ${id} has already been ${approval.status}.`);
  const decidedAt = new Date();
  const decided = {
    status,
    note,
    decider,
    decidedBy: caller.name,
    decidedAt,
    endedAt: status === 'declined' ? decidedAt : null,
  };
  const action = status === 'approved' ? 'approval.given' : 'approval.declined';
  await record(tx, caller, action, `approvals/${id}`, { for: subject, summary, note, digest: approval.digest });
  await publish(tx, action, ofApproval(approval, caller.name));
  return only(await tx.update(approvals).set(decided).where(eq(approvals.id, id)).returning());
}

export function decideApproval(db: Db, caller: Caller, id: number, decision: Decision): Promise<Approval> {
  return withLockOf(db, 'Approval', id, async (tx) => decide(tx, caller, await getApproval(tx, id), decision));
}
