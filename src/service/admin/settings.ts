import { and, desc, eq, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { withBooksLock } from '../../../db/locks.ts';
import {
  type AUTO_RUNS,
  activitySettings,
  batches,
  batchFacts,
  installation,
  policies,
} from '../../../db/schema/index.ts';
import { changePolicy, DEFAULT_POLICY, type Policy } from '../../qlr/policy.ts';
import type { Owner } from '../../qlr/terms.ts';
import { unknownActivity } from '../../qlr/terms.ts';
import { compareText } from '../../records/collections.ts';
import type { Activity } from '../../records/model.ts';
import { refusal } from '../../records/refusal.ts';
import { mergeActivities } from '../../records/updates.ts';
import type { Partners } from '../../records/x12.ts';
import { type Actor, record } from './audit.ts';

/** Binds a new database to its owner, and refuses to open one owner's books as another's. */
export async function claimDatabase(db: Db, { ric, addressCode }: Owner): Promise<void> {
  await db.insert(installation).values({ ownerRic: ric, addressCode }).onConflictDoNothing();
  const { ownerRic } = only(await db.select().from(installation));
  if (ownerRic !== ric) {
    throw refusal(
      'other-owner',
      `This database holds the books of ${ownerRic}, not ${ric}. Set QLR_OWNER_RIC, or use another.`,
    );
  }
  await db.update(installation).set({ addressCode });
}

export async function readOwner(db: Db): Promise<Owner> {
  return only(
    await db.select({ ric: installation.ownerRic, addressCode: installation.addressCode }).from(installation),
  );
}

/** Undefined until a service has started on this database. */
export async function readInstallationId(db: Db): Promise<string | undefined> {
  return (await db.select().from(installation))[0]?.id;
}

export async function readPolicy(db: Db): Promise<Policy> {
  const [latest] = await db.select().from(policies).orderBy(desc(policies.id)).limit(1);
  // Through the defaults, so that a policy stored by an earlier release has every setting.
  return latest ? changePolicy(DEFAULT_POLICY, latest.policy) : DEFAULT_POLICY;
}

/** `from` says what the changes apply to: the policy in force, or the defaults. */
export function setPolicy(db: Db, actor: Actor, changes: unknown, from: 'current' | 'defaults'): Promise<Policy> {
  return withBooksLock(db, async (tx) => {
    const current = await readPolicy(tx);
    // A whole policy written for an earlier release may not name these, and must not change them unasked.
    const { proof, errorClasses, inventories, validConditions } = current;
    const policy = changePolicy(
      from === 'current' ? current : { ...DEFAULT_POLICY, proof, errorClasses, inventories, validConditions },
      changes,
    );
    await tx.insert(policies).values({ policy });
    await record(tx, actor, 'policy.changed', 'policy', { changes, from });
    return policy;
  });
}

export type AutoRun = (typeof AUTO_RUNS)[number];
export type KnownActivity = Required<Activity> & {
  autoRun: AutoRun;
  autoWatch: boolean;
  partners: Partners | null;
  batchId: number;
};

/** A re-entered reject takes the place of the batch that it came from. */
export const IN_BATCH_ORDER = [
  sql`coalesce((select seq from batches parent where parent.id = batches.parent_id), batches.seq)`,
  batches.seq,
];

export function loadedFacts(
  db: Db,
  kind: 'activities' | 'supply-classes',
): Promise<(typeof batchFacts.$inferSelect)[]> {
  const { batchId, replaced, activities, supplyClasses } = batchFacts;
  return db
    .select({ batchId, replaced, activities, supplyClasses })
    .from(batchFacts)
    .innerJoin(batches, eq(batches.id, batchId))
    .where(and(eq(batches.kind, kind), eq(batches.status, 'loaded')))
    .orderBy(...IN_BATCH_ORDER);
}

/** By RIC, in order. A later batch's row changes the fields that it has a column for. */
export async function readActivities(db: Db): Promise<Map<string, KnownActivity>> {
  const settings = new Map((await db.select().from(activitySettings)).map((row) => [row.ric, row]));
  const all = (await loadedFacts(db, 'activities')).flatMap(({ batchId, activities }) =>
    activities.map((activity): KnownActivity => {
      const {
        months = null,
        layouts = null,
        autoRun = 'off',
        autoWatch = false,
        partners = null,
      } = settings.get(activity.ric) ?? {};
      return { ...activity, months, layouts, autoRun, autoWatch, partners, batchId };
    }),
  );
  return mergeActivities(all.sort((a, b) => compareText(a.ric, b.ric)));
}

/** An activity as the engine knows it, and the batch that last named it. */
export async function activityOf(db: Db, ric: string): Promise<{ activity: Activity; activityBatch: number }> {
  const known = (await readActivities(db)).get(ric);
  if (!known) throw unknownActivity(ric);
  const { autoRun: _autoRun, autoWatch: _autoWatch, partners: _partners, batchId: activityBatch, ...activity } = known;
  return { activity, activityBatch };
}
