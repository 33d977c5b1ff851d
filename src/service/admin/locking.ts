import { eq, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { type ActivityTx, withActivityLock } from '../../../db/locks.ts';
import {
  approvals,
  cases,
  corrections,
  freezes,
  inventories,
  pairings,
  questions,
  removedRuns,
  runs,
  watches,
  watchItems,
} from '../../../db/schema/index.ts';
import { notFound, type Refusal, refusal } from '../../records/refusal.ts';

/** What belongs to one activity for good, by the name that a refusal gives it. */
const OWNED = {
  Approval: approvals,
  Case: cases,
  Correction: corrections,
  Freeze: freezes,
  Inventory: inventories,
  Pairing: pairings,
  Question: questions,
  Run: runs,
  Watch: watches,
  'Watch item': watchItems,
};

export type Owned = keyof typeof OWNED;

/** The refusal for something that is not there. A run may have been. */
export async function missing(db: Db, what: Owned, id: number): Promise<Refusal> {
  if (what !== 'Run' || (await db.$count(removedRuns, eq(removedRuns.id, id))) === 0) return notFound(`${what} ${id}`);
  return refusal('run-removed', `Run ${id} was never posted, and was removed under the rules for retention.`);
}

export async function ricOf(db: Db, what: Owned, id: number): Promise<string> {
  const table = OWNED[what];
  const ric: SQL<string> = 'ric' in table ? sql`${table.ric}` : sql`(select ric from runs where id = run_id)`;
  const [found] = await db.select({ ric }).from(table).where(eq(table.id, id));
  if (!found) throw await missing(db, what, id);
  return found.ric;
}

/** A transaction that holds the lock of the activity that something belongs to. */
export async function withLockOf<T>(db: Db, what: Owned, id: number, work: (tx: ActivityTx) => Promise<T>): Promise<T> {
  return withActivityLock(db, [await ricOf(db, what, id)], work);
}
