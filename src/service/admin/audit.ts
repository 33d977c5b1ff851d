import { and, desc, eq, lt } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { audit } from '../../../db/schema/index.ts';

export interface Actor {
  name: string;
  keyId: number | null;
  requestId: string | null;
}

export const SERVICE: Actor = { name: 'qlr', keyId: null, requestId: null };

/** Called inside the transaction that makes the change, so that neither stands without the other. */
export async function record(
  tx: Db,
  actor: Actor,
  action: string,
  subject: string,
  detail: object = {},
): Promise<void> {
  const { name, keyId, requestId } = actor;
  await tx.insert(audit).values({ actor: name, keyId, requestId, action, subject, detail: { ...detail } });
}

export function listAudit(
  db: Db,
  subject: string | undefined,
  limit: number,
  before?: number,
): Promise<(typeof audit.$inferSelect)[]> {
  const where = and(subject ? eq(audit.subject, subject) : undefined, before ? lt(audit.id, before) : undefined);
  return db.select().from(audit).where(where).orderBy(desc(audit.id)).limit(limit);
}
