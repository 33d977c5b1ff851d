import { sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { insertAll, isAmong } from '../../../db/lists.ts';
import type { ActivityTx } from '../../../db/locks.ts';
import { caseNotes, cases } from '../../../db/schema/index.ts';
import { signed } from '../../records/collections.ts';
import { toCents } from '../../records/money.ts';
import { notFound, Refusal, refusal } from '../../records/refusal.ts';
import type { Cause } from '../../records/result.ts';
import { type Actor, record, recordEach } from '../admin/audit.ts';
import { findPerson } from '../admin/people.ts';
import { readPolicy } from '../admin/settings.ts';
import { type Controls, readControls } from '../approvals/controls.ts';
import { type Act, groundsFor, pass, withApproval } from '../approvals/gate.ts';
import { stopWaitingOn } from './case-lines.ts';
import type { CaseRow, CaseStatus } from './cases.ts';

export interface CaseChanges {
  assignee?: string | null | undefined;
  /** Only corrections make a case resolved. */
  status?: Exclude<CaseStatus, 'resolved'> | undefined;
  cause?: Cause | null | undefined;
  due?: string | undefined;
  /** Why it is closed. */
  reason?: string | undefined;
  errorClass?: string | null | undefined;
  note?: string | undefined;
}

/** Refuses what is wrong for any case, and spells the assignee as that person's name is spelt. */
export async function checkChanges(db: Db, changes: CaseChanges): Promise<CaseChanges> {
  const { assignee, status, reason, errorClass } = changes;
  if (reason && status !== 'closed')
    throw refusal('invalid-request', 'A reason goes with the status closed. Add anything else as a note.');
  const codes = (await readPolicy(db)).errorClasses?.map(({ code }) => code) ?? [];
  if (errorClass && !codes.includes(errorClass))
    throw refusal('invalid-request', `errorClass must be one of: ${codes.join(', ')}.`);
  const person = assignee && (await findPerson(db, assignee));
  return person ? { ...changes, assignee: person.name } : changes;
}

/** Changing why a case was closed is closing it anew. */
function closes(
  found: CaseRow,
  { status = found.status as CaseChanges['status'], reason, errorClass }: CaseChanges,
): boolean {
  const differs = (value: unknown, was: unknown): boolean => value !== undefined && value !== was;
  return (
    status === 'closed' &&
    (found.status !== 'closed' || differs(reason, found.reason) || differs(errorClass, found.errorClass))
  );
}

function closingOf(found: CaseRow, changes: CaseChanges, { approvalValue }: Controls): Act {
  const { id, runId, inventoryId, ric, nsn, condition, remaining, remainingValue, mandatory } = found;
  const { reason = found.reason, errorClass = found.errorClass } = changes;
  if (approvalValue !== null && !(reason && errorClass))
    throw refusal('reason-required', 'Closing a case takes a reason and an errorClass. The policy lists the classes.');
  return {
    ...{ action: 'close', subject: `cases/${id}`, runId, inventoryId, ric, nsn, condition },
    summary: `Close case ${id} on ${nsn} in condition ${condition} as ${errorClass}, leaving ${signed(remaining)} to stand. Reason: “${reason}”`,
    value: mandatory ? toCents(remainingValue) : 0n,
    results: [remaining, remainingValue, reason, errorClass],
    request: changes,
  };
}

async function write(
  tx: ActivityTx,
  actor: Actor,
  ids: readonly number[],
  { note, ...changes }: CaseChanges,
): Promise<void> {
  if (ids.length === 0) return;
  const { status } = changes;
  const closed = {
    closedAt: sql`case when ${cases.status} = 'closed' then ${cases.closedAt} else now() end`,
    closedBy: sql`case when ${cases.status} = 'closed' then ${cases.closedBy} else ${actor.name} end`,
  };
  const values = {
    ...changes,
    ...(status && (status === 'closed' ? closed : { closedAt: null, closedBy: null, reason: null })),
  };
  if (Object.keys(values).length > 0) await tx.update(cases).set(values).where(isAmong(cases.id, ids));
  if (note)
    await insertAll(
      tx,
      caseNotes,
      ids.map((caseId) => ({ caseId, author: actor.name, text: note })),
    );
  if (status === 'closed') await stopWaitingOn(tx, ids);
}

/** Makes one checked change to several cases. Returns why it was refused for those that it was. */
export async function changeCases(
  tx: ActivityTx,
  actor: Actor,
  ids: readonly number[],
  changes: CaseChanges,
): Promise<Map<number, Refusal>> {
  const controls = await readControls(tx);
  const rows = new Map((await tx.select().from(cases).where(isAmong(cases.id, ids))).map((row) => [row.id, row]));
  const refused = new Map<number, Refusal>();
  const [plain, approved]: [number[], number[]] = [[], []];
  for (const id of ids) {
    try {
      const found = rows.get(id);
      if (!found) throw notFound(`Case ${id}`);
      const closing = closes(found, changes) && closingOf(found, changes, controls);
      const approval = closing && groundsFor(controls, closing).length > 0 && (await pass(tx, actor, closing));
      if (approval) await record(tx, actor, 'case.changed', `cases/${id}`, { ...changes, ...approval });
      (approval ? approved : plain).push(id);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refused.set(id, error);
    }
  }
  await write(tx, actor, [...plain, ...approved], changes);
  await recordEach(
    tx,
    actor,
    'case.changed',
    plain.map((id) => `cases/${id}`),
    changes,
  );
  return refused;
}

export function changeCase(db: Db, actor: Actor, id: number, changes: CaseChanges): Promise<void> {
  return withApproval(db, 'Case', id, async (tx) => {
    const refused = (await changeCases(tx, actor, [id], await checkChanges(tx, changes))).get(id);
    if (refused) throw refused;
  });
}
