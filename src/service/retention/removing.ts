import { eq } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { isAmong } from '../../../db/lists.ts';
import { type BooksTx, withBooksLock } from '../../../db/locks.ts';
import {
  isAnythingPinning,
  measureRun,
  readDeadPreviews,
  readOldOriginals,
  readUnwantedFiles,
  type SpareFile,
} from '../../../db/retention.ts';
import { approvals, batches, removedRuns, runs } from '../../../db/schema/index.ts';
import { inGroupsOf } from '../../records/collections.ts';
import type { BatchKind } from '../../records/kinds.ts';
import { type Actor, record, recordEach } from '../admin/audit.ts';
import { lapse } from '../approvals/gate.ts';
import { type Retention, readRetention } from './rules.ts';

export const REMOVAL_SORTS = ['previews', 'withdrawn', 'originals'] as const;

export interface Removal {
  sort: (typeof REMOVAL_SORTS)[number];
  /** A run's for a preview, and otherwise a batch's. */
  id: number;
  bytes: number;
  ric?: string;
  cutoff?: string;
  kind?: BatchKind;
  name?: string | null;
}

const FILE_RULES = {
  withdrawn: { setting: 'withdrawnDays', find: readUnwantedFiles, removed: 'all' },
  originals: { setting: 'originalDays', find: readOldOriginals, removed: 'original' },
} as const;
type FileSort = keyof typeof FILE_RULES;
const FILE_SORTS = Object.keys(FILE_RULES) as FileSort[];

/** The dry run: all that these rules would remove now. It changes nothing. */
export async function findRemovals(db: Db, rules: Retention): Promise<Removal[]> {
  const found: Removal[] = [];
  for (const preview of rules.previewDays === null ? [] : await readDeadPreviews(db, rules.previewDays)) {
    const { id, ric, cutoff } = preview;
    found.push({ sort: 'previews', id, ric, cutoff, bytes: await measureRun(db, preview) });
  }
  const without = found.map(({ id }) => id);
  for (const sort of FILE_SORTS) {
    const { setting, find } = FILE_RULES[sort];
    const days = rules[setting];
    if (days !== null) for (const file of await find(db, { days, without })) found.push({ sort, ...file });
  }
  return found;
}

// These two ask again under the books lock, since a rule may have been turned off, or a run voided or retried.

async function removePreview(tx: BooksTx, actor: Actor, { id, ric, cutoff, bytes }: Removal): Promise<boolean> {
  const { previewDays: days } = await readRetention(tx);
  if (days === null || (await readDeadPreviews(tx, days, [id])).length === 0) return false;
  await lapse(tx, eq(approvals.runId, id));
  await tx.delete(runs).where(eq(runs.id, id));
  await tx.insert(removedRuns).values({ id, bytes, leftover: 'rows' });
  await record(tx, actor, 'run.removed', `runs/${id}`, { ric, cutoff, days });
  return true;
}

async function removeFiles(tx: BooksTx, actor: Actor, sort: FileSort, among: number[]): Promise<SpareFile[]> {
  const { setting, find, removed } = FILE_RULES[sort];
  const days = (await readRetention(tx))[setting];
  if (days === null || (await isAnythingPinning(tx))) return [];
  const files = await find(tx, { days, among });
  const ids = files.map(({ id }) => id);
  await tx.update(batches).set({ removed, removedAt: new Date(), hasLeftovers: true }).where(isAmong(batches.id, ids));
  const subjects = ids.map((id) => `batches/${id}`);
  await recordEach(tx, actor, 'batch.removed', subjects, { sort, days });
  return files;
}

const FILES_AT_ONCE = 50;

/**
 * Removes what the rules in force allow, and returns it. Only a run's or a batch's own row changes here, so the books
 * lock is held for moments. The bulk is left to `clearLeftovers`.
 */
export async function applyRetention(db: Db, actor: Actor, signal?: AbortSignal): Promise<Removal[]> {
  const due = await findRemovals(db, await readRetention(db));
  const done: Removal[] = [];
  for (const preview of due.filter(({ sort }) => sort === 'previews')) {
    signal?.throwIfAborted();
    if (await withBooksLock(db, (tx) => removePreview(tx, actor, preview))) done.push(preview);
  }
  for (const sort of FILE_SORTS) {
    const ids = due.flatMap((removal) => (removal.sort === sort ? [removal.id] : []));
    for (const among of inGroupsOf(ids, FILES_AT_ONCE)) {
      signal?.throwIfAborted();
      const files = await withBooksLock(db, (tx) => removeFiles(tx, actor, sort, among));
      for (const file of files) done.push({ sort, ...file });
    }
  }
  return done;
}
