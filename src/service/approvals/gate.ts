import { createHash } from 'node:crypto';
import { and, eq, type SQL } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { type ApprovalAction, approvals } from '../../../db/schema/index.ts';
import { type Cents, dollars, toCents, toDecimal } from '../../records/money.ts';
import { Refusal, refusal } from '../../records/refusal.ts';
import { STATUS_OF } from '../../records/refusal-codes.ts';
import { type Actor, identityOf, record } from '../admin/audit.ts';
import { type Owned, withLockOf } from '../admin/locking.ts';
import { ofApproval, publish } from '../webhooks/events.ts';
import { type Controls, readControls } from './controls.ts';

export type Approval = typeof approvals.$inferSelect;

/** A change that is about to be made, as a second person would need to see it. */
export interface Act {
  action: ApprovalAction;
  subject: string;
  runId: number | null;
  inventoryId?: number | null;
  ric: string;
  nsn?: string;
  condition?: string;
  summary: string;
  value: Cents;
  /** Why it needs approval whatever its value. */
  grounds?: string[];
  /** All that an approval is for. If any of it changes, the approval no longer counts. */
  results: unknown;
  /** What `carryOut` needs to make the change later. */
  request: object;
  /** The identities of those who prepared it, and so cannot approve it. */
  preparers?: string[];
}

/** The change was not made, and a request for approval now waits. */
export class AwaitsApproval extends Refusal {
  constructor(
    readonly approvalId: number,
    readonly grounds: readonly string[],
  ) {
    const message = `Another person must approve this first. ${grounds.join(' ')} It waits as approval ${approvalId}.`;
    super('approval-required', message, STATUS_OF['approval-required']);
  }
}

export const IS_OPEN = isAmong(approvals.status, ['waiting', 'approved']);

export const digestOf = ({ results }: Act): string =>
  createHash('sha256').update(JSON.stringify(results)).digest('hex');

/** Why an act needs a second person. With none, it does not. */
export function groundsFor(
  { approvalValue }: Controls,
  { value, grounds = [] }: Pick<Act, 'value' | 'grounds'>,
): string[] {
  if (approvalValue === null) return [];
  const limit = toCents(approvalValue);
  return value > limit ? [`Its ${dollars(value)} is above the limit of ${dollars(limit)}.`, ...grounds] : grounds;
}

export async function openApprovalOf(
  db: Db,
  { subject, action }: Pick<Act, 'subject' | 'action'>,
): Promise<Approval | undefined> {
  return (
    await db
      .select()
      .from(approvals)
      .where(and(eq(approvals.subject, subject), eq(approvals.action, action), IS_OPEN))
  )[0];
}

/** Ends approvals, given or asked for, whose results no longer stand. */
export async function lapse(tx: ActivityTx, which: SQL | undefined): Promise<void> {
  await tx.update(approvals).set({ status: 'lapsed', endedAt: new Date() }).where(and(IS_OPEN, which));
}

/** The open request for exactly these results, made now if there is none. `asker` is null where an approver comes first. */
export async function fileRequest(tx: ActivityTx, asker: Actor | null, act: Act, grounds: string[]): Promise<Approval> {
  const digest = digestOf(act);
  const open = await openApprovalOf(tx, act);
  const isSame = open?.digest === digest;
  if (isSame && (open.status === 'approved' || !asker || open.asker === identityOf(asker))) return open;
  if (open) await lapse(tx, eq(approvals.id, open.id));
  const { results: _results, preparers = [], ...described } = act;
  const asking = asker && { asker: identityOf(asker), askedBy: asker.name };
  const row = {
    ...described,
    ...asking,
    value: toDecimal(act.value),
    grounds,
    digest,
    preparers,
    status: 'waiting' as const,
  };
  const filed = only(await tx.insert(approvals).values(row).returning());
  if (!asker) return filed;
  await record(tx, asker, 'approval.asked', `approvals/${filed.id}`, { for: act.subject, summary: act.summary });
  await publish(tx, 'approval.asked', ofApproval(filed, asker.name));
  return filed;
}

/**
 * Lets an act through, using up its approval, or refuses it and asks for one. Gives what the audit trail should say.
 * Call it before anything is written, inside `withApproval`.
 */
export async function pass(
  tx: ActivityTx,
  actor: Actor,
  act: Act,
): Promise<{ approvedBy?: string; approvalId?: number }> {
  const grounds = groundsFor(await readControls(tx), act);
  const found = grounds.length > 0 ? await fileRequest(tx, actor, act, grounds) : await openApprovalOf(tx, act);
  if (!found) return {};
  const isApproved = found.status === 'approved' && found.digest === digestOf(act);
  // The service is nobody's second person, so what it does by itself never passes.
  if (isApproved && ![found.decider, 'service'].includes(identityOf(actor))) {
    await tx
      .update(approvals)
      .set({ status: 'used', usedBy: actor.name, endedAt: new Date() })
      .where(eq(approvals.id, found.id));
    return { approvedBy: found.decidedBy as string, approvalId: found.id };
  }
  if (grounds.length === 0) {
    await lapse(tx, eq(approvals.id, found.id));
    return {};
  }
  if (found.decider !== identityOf(actor)) throw new AwaitsApproval(found.id, grounds);
  throw refusal('same-person', 'You gave the approval, so someone else must carry it out.');
}

/** As `withLockOf`, but a request for approval is kept although the change itself is refused. */
export async function withApproval<T>(
  db: Db,
  what: Owned,
  id: number,
  work: (tx: ActivityTx) => Promise<T>,
): Promise<T> {
  const outcome = await withLockOf(db, what, id, (tx) =>
    work(tx).catch((error: unknown) => (error instanceof AwaitsApproval ? error : Promise.reject(error))),
  );
  if (outcome instanceof AwaitsApproval) throw outcome;
  return outcome as T;
}
