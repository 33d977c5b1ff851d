import { desc } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { withBooksLock } from '../../../db/locks.ts';
import { retention } from '../../../db/schema/index.ts';
import { type Actor, record } from '../admin/audit.ts';

/** For how many days each sort is kept. Null keeps it for good. */
export type Retention = Record<'previewDays' | 'withdrawnDays' | 'originalDays', number | null>;
export type RetentionChanges = { [Name in keyof Retention]?: Retention[Name] | undefined };

export async function readRetention(db: Db, changes: RetentionChanges = {}): Promise<Retention> {
  const [latest] = await db.select().from(retention).orderBy(desc(retention.id)).limit(1);
  const {
    previewDays = latest?.previewDays ?? null,
    withdrawnDays = latest?.withdrawnDays ?? null,
    originalDays = latest?.originalDays ?? null,
  } = changes;
  return { previewDays, withdrawnDays, originalDays };
}

export function setRetention(db: Db, actor: Actor, changes: RetentionChanges): Promise<Retention> {
  return withBooksLock(db, async (tx) => {
    const rules = await readRetention(tx, changes);
    await tx.insert(retention).values({ ...rules });
    await record(tx, actor, 'retention.changed', 'retention', rules);
    return rules;
  });
}
