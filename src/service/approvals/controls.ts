import { desc, eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { withBooksLock } from '../../../db/locks.ts';
import { approvals, controls } from '../../../db/schema/index.ts';
import { type Actor, record } from '../admin/audit.ts';

/** Both are dollars, and null while off. They are no part of a run's policy, so no run can set its own. */
export interface Controls {
  /** Above this, a change needs a second person. Controls are on while it is set. */
  approvalValue: string | null;
  /** Below this, findings that need no confirmation are resolved when their run is posted. */
  autoResolveValue: string | null;
}

export async function readControls(db: Db): Promise<Controls> {
  const [latest] = await db.select().from(controls).orderBy(desc(controls.id)).limit(1);
  return { approvalValue: latest?.approvalValue ?? null, autoResolveValue: latest?.autoResolveValue ?? null };
}

export function setControls(
  db: Db,
  actor: Actor,
  changes: { [Name in keyof Controls]?: Controls[Name] | undefined },
): Promise<Controls> {
  return withBooksLock(db, async (tx) => {
    const was = await readControls(tx);
    const { approvalValue = was.approvalValue, autoResolveValue = was.autoResolveValue } = changes;
    await tx.insert(controls).values({ approvalValue, autoResolveValue });
    if (approvalValue === null)
      await tx.update(approvals).set({ status: 'lapsed', endedAt: new Date() }).where(eq(approvals.status, 'waiting'));
    const now = await readControls(tx);
    await record(tx, actor, 'controls.changed', 'controls', now);
    return now;
  });
}
