import { and, desc, eq, gte, like, lt, or, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { insertAll, isAmong } from '../../../db/lists.ts';
import { audit } from '../../../db/schema/index.ts';
import { toDay, toIso } from '../../records/dates.ts';
import { type AuditAction, sentenceOf } from './audit-sentences.ts';

export interface Actor {
  /** The person, or else the key's name. */
  name: string;
  person: string | null;
  keyId: number | null;
  requestId: string | null;
}

export const SERVICE: Actor = { name: 'qlr', person: null, keyId: null, requestId: null };

/** Equal for all that one person does, with any key or session. A key that names nobody stands for itself. */
export function identityOf({ person, keyId }: Pick<Actor, 'person' | 'keyId'>): string {
  if (person !== null) return `person ${person}`;
  return keyId === null ? 'service' : `key ${keyId}`;
}

/** Called inside the transaction that makes the change, so that neither stands without the other. */
export function record(tx: Db, actor: Actor, action: AuditAction, subject: string, detail: object = {}): Promise<void> {
  return recordEach(tx, actor, action, [subject], detail);
}

/** The same change to several subjects. */
export async function recordEach(
  tx: Db,
  { name, person, keyId, requestId }: Actor,
  action: AuditAction,
  subjects: readonly string[],
  detail: object,
): Promise<void> {
  await insertAll(
    tx,
    audit,
    subjects.map((subject) => ({ actor: name, person, keyId, requestId, action, subject, detail: { ...detail } })),
  );
}

export type AuditEntry = typeof audit.$inferSelect & { sentence: string };

export interface AuditFilter {
  subjects?: readonly string[] | undefined;
  /** A person, or a key's name, in any case. */
  person?: string | undefined;
  /** Such as `run.posted`, or `run` for all that is done to runs. */
  action?: string | undefined;
  /** Days in UTC, both included. */
  from?: string | undefined;
  to?: string | undefined;
}

/** Latest first. */
export async function listAudit(db: Db, filter: AuditFilter, limit: number, before?: number): Promise<AuditEntry[]> {
  const { subjects, person, action, from, to } = filter;
  const where = and(
    subjects && isAmong(audit.subject, subjects),
    person ? sql`lower(${audit.actor}) = lower(${person})` : undefined,
    action ? or(eq(audit.action, action), like(audit.action, `${action}.%`)) : undefined,
    from ? gte(audit.at, new Date(from)) : undefined,
    to ? lt(audit.at, new Date(toIso(toDay(to) + 1))) : undefined,
    before ? lt(audit.id, before) : undefined,
  );
  const entries = await db.select().from(audit).where(where).orderBy(desc(audit.id)).limit(limit);
  return entries.map((entry) => ({ ...entry, sentence: sentenceOf(entry) }));
}
