import { readNamedActivities } from '../../../db/batches.ts';
import type { Db } from '../../../db/client.ts';
import type { LockScope } from '../../../db/locks.ts';
import type { BatchRow } from '../../../db/schema/index.ts';
import type { Receipt } from '../../intake/contract.ts';
import { KIND_RULES } from '../../records/kinds.ts';
import type { BatchFacts, LooseRows } from '../../runs/load.ts';
import { isShort } from '../../runs/short-batches.ts';
import { readActivities } from '../admin/settings.ts';

// Whose locks a change to a batch needs: those of all activities whose runs it could give other inputs or a new warning.

type Read = Receipt & BatchFacts & { rows?: readonly LooseRows[] };

/** The activities of the accepted records, as far as those are in memory. */
export function namedIn({ parts, announced = [], rows = [] }: Read): string[] {
  const named = [...parts, ...announced, ...rows.flatMap(({ counts, duesIn }) => [...counts, ...duesIn])];
  return [...new Set(named.map(({ ric }) => ric))].filter((ric) => ric !== '');
}

export function joinScopes(...scopes: LockScope[]): LockScope {
  return scopes.includes('all') ? 'all' : [...new Set(scopes.flat())].sort();
}

/** Its lock keeps a depot from withdrawing the batch meanwhile. */
const senderOf = ({ onlyRic }: BatchRow): string[] => (onlyRic ? [onlyRic] : []);

/** A reject that names no activity could be of any that its batch has records for. If there is none, it could be anyone's. */
async function scopeOfRejected(db: Db, rejected: readonly (string | null)[], accepted: string[]): Promise<LockScope> {
  const known = await readActivities(db);
  const scopeOf = (ric: string | null): LockScope =>
    ric === null ? (accepted.length > 0 ? accepted : 'all') : known.has(ric) ? [ric] : [];
  return rejected.map(scopeOf).reduce((all, scope) => joinScopes(all, scope), []);
}

/** For dealing with one reject of a loaded batch, or with all. */
export async function scopeOfRejects(db: Db, batch: BatchRow, reject?: { ric: string | null }): Promise<LockScope> {
  if (!KIND_RULES[batch.kind].namesActivity) return 'all';
  if (reject?.ric) return joinScopes(senderOf(batch), [reject.ric]);
  const { accepted, rejected } = await readNamedActivities(db, batch.id);
  return joinScopes(senderOf(batch), await scopeOfRejected(db, reject ? [null] : rejected, accepted));
}

/** For marking a batch loaded, once its rows and rejects are written. */
export async function scopeOfLoad(db: Db, batch: BatchRow, read: Read): Promise<LockScope> {
  const { namesActivity, isReadByRuns } = KIND_RULES[batch.kind];
  if (!namesActivity) return 'all';
  const stored = await readNamedActivities(db, batch.id);
  const accepted = [...stored.accepted, ...namedIn({ ...read, announced: [] })];
  // What is missing could be any activity's, unless the sender named one.
  const cameShort = isReadByRuns && isShort({ ...batch, records: read.accepted + read.rejected });
  const lacking = cameShort ? (batch.defaultRic ? [batch.defaultRic] : 'all') : [];
  return joinScopes(
    senderOf(batch),
    accepted,
    namedIn(read),
    lacking,
    await scopeOfRejected(db, stored.rejected, accepted),
  );
}

/** For withdrawing a batch. It may have stood in for a failed or short one, whose warning then comes back to anyone. */
export const scopeOfSender = ({ onlyRic }: BatchRow): LockScope => (onlyRic ? [onlyRic] : 'all');

/** For failing a batch, and for retrying it. The warning of a failed file goes to whoever it may have been for. */
export const scopeOfFailure = (batch: BatchRow): LockScope =>
  batch.onlyRic || KIND_RULES[batch.kind].warnsIfFailed ? scopeOfSender(batch) : [];
