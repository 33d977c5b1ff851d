import { createHash, randomBytes } from 'node:crypto';
import { and, eq, gt, isNull, ne, or, sql } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { readLiveKey } from '../../../db/keys.ts';
import { withLock } from '../../../db/locks.ts';
import { apiKeys, type Role } from '../../../db/schema/index.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record, SERVICE } from './audit.ts';
import { ensurePerson } from './people.ts';

/** Whoever makes a request. */
export interface Principal {
  /** The key's; 0 for a session. */
  id: number;
  name: string;
  person: string | null;
  /** A key has one. A person who signs in may have several, but a depot's has no other. */
  roles: Role[];
  /** Set for a depot, and only then. */
  ric: string | null;
}

export type ApiKey = Omit<typeof apiKeys.$inferSelect, 'hash' | 'configured'>;
type WantedKey = Pick<ApiKey, 'name' | 'role' | 'ric'> & Partial<Pick<ApiKey, 'person' | 'expiresAt'>>;

/** Keys and sessions that we make hold 192 random bits, so a fast hash is enough. */
export const hashOf = (key: string): string => createHash('sha256').update(key).digest('hex');
export const newSecret = (): string => randomBytes(24).toString('base64url');

const { id, name, role, ric, person, createdAt, expiresAt, revokedAt } = apiKeys;
const SHOWN = { id, name, role, ric, person, createdAt, expiresAt, revokedAt };
const liveAdmins = and(eq(role, 'admin'), isNull(revokedAt), or(isNull(expiresAt), gt(expiresAt, sql`now()`)));

export function authenticate(db: Db, key: string): Promise<Principal | undefined> {
  return readLiveKey(db, hashOf(key));
}

export async function createKey(db: Db, actor: Actor, wanted: WantedKey): Promise<ApiKey & { key: string }> {
  if ((wanted.role === 'depot') !== (wanted.ric !== null)) {
    throw refusal('invalid-request', "A depot's key needs its RIC, and no other key takes one.");
  }
  if (wanted.expiresAt && wanted.expiresAt <= new Date())
    throw refusal('invalid-request', 'expiresAt has already passed.');
  const key = `qlr_${newSecret()}`;
  return db.transaction(async (tx) => {
    const holder = wanted.person ? (await ensurePerson(tx, wanted.person)).name : null;
    const made = only(
      await tx
        .insert(apiKeys)
        .values({ ...wanted, person: holder, hash: hashOf(key) })
        .returning(SHOWN),
    );
    await record(tx, actor, 'key.created', `keys/${made.id}`, { ...wanted, person: holder ?? undefined });
    return { ...made, key };
  });
}

export function listKeys(db: Db, limit: number, after = 0): Promise<ApiKey[]> {
  return db.select(SHOWN).from(apiKeys).where(gt(id, after)).orderBy(id).limit(limit);
}

export function revokeKey(db: Db, actor: Actor, keyId: number): Promise<ApiKey> {
  return withLock(db, 'keys', async (tx) => {
    const [key] = await tx.select(SHOWN).from(apiKeys).where(eq(id, keyId));
    if (!key) throw notFound(`Key ${keyId}`);
    if (key.revokedAt) return key;
    if (key.role === 'admin' && (await tx.$count(apiKeys, and(liveAdmins, ne(id, keyId)))) === 0) {
      throw refusal('last-admin-key', 'This is the only admin key. Make another before you revoke it.');
    }
    await record(tx, actor, 'key.revoked', `keys/${keyId}`, { name: key.name });
    return only(await tx.update(apiKeys).set({ revokedAt: new Date() }).where(eq(id, keyId)).returning(SHOWN));
  });
}

/** Makes the configured key an admin's, in place of the one configured before. With none, and no admin, makes one and returns it. */
export function ensureAdminKey(db: Db, configured: string | undefined): Promise<string | undefined> {
  return withLock(db, 'keys', async (tx) => {
    const admin = { name: 'admin', role: 'admin', ric: null } as const;
    if (configured === undefined) {
      return (await tx.$count(apiKeys, liveAdmins)) > 0 ? undefined : (await createKey(tx, SERVICE, admin)).key;
    }
    if (!/^[!-~]+$/.test(configured))
      throw refusal('invalid-admin-key', 'The admin key must be ASCII, with no spaces.');
    const hash = hashOf(configured);
    const [known] = await tx.select(SHOWN).from(apiKeys).where(eq(apiKeys.hash, hash));
    if (known?.role === 'admin' && !known.revokedAt && !known.expiresAt) return undefined;
    if (known)
      throw refusal('invalid-admin-key', "The admin key was revoked, expires, or is another role's. Set a new one.");
    await tx
      .update(apiKeys)
      .set({ revokedAt: new Date() })
      .where(and(eq(apiKeys.configured, true), isNull(revokedAt)));
    const made = only(
      await tx
        .insert(apiKeys)
        .values({ ...admin, hash, configured: true })
        .returning({ id }),
    );
    await record(tx, SERVICE, 'key.configured', `keys/${made.id}`);
    return undefined;
  });
}
