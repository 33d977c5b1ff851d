import { createHash, randomBytes } from 'node:crypto';
import { and, eq, gt, isNull, ne } from 'drizzle-orm';
import { type Db, only, withBooksLock } from '../../../db/client.ts';
import { readLiveKey } from '../../../db/keys.ts';
import { apiKeys, type Role } from '../../../db/schema/index.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record, SERVICE } from './audit.ts';

export interface Principal {
  id: number;
  name: string;
  role: Role;
  /** Set for a depot, and only then. */
  ric: string | null;
}

export type ApiKey = Principal & { createdAt: Date; revokedAt: Date | null };

/** Keys that we make hold 192 random bits, so a fast hash is enough. */
const hashOf = (key: string): string => createHash('sha256').update(key).digest('hex');

const { id, name, role, ric, createdAt, revokedAt } = apiKeys;
const SHOWN = { id, name, role, ric, createdAt, revokedAt };
const liveAdmins = and(eq(role, 'admin'), isNull(revokedAt));

export function authenticate(db: Db, key: string): Promise<Principal | undefined> {
  return readLiveKey(db, hashOf(key));
}

export async function createKey(
  db: Db,
  actor: Actor,
  wanted: Omit<Principal, 'id'>,
): Promise<ApiKey & { key: string }> {
  if ((wanted.role === 'depot') !== (wanted.ric !== null)) {
    throw refusal('invalid-request', "A depot's key needs its RIC, and no other key takes one.");
  }
  const key = `qlr_${randomBytes(24).toString('base64url')}`;
  return db.transaction(async (tx) => {
    const made = only(
      await tx
        .insert(apiKeys)
        .values({ ...wanted, hash: hashOf(key) })
        .returning(SHOWN),
    );
    await record(tx, actor, 'key.created', `keys/${made.id}`, wanted);
    return { ...made, key };
  });
}

export function listKeys(db: Db, limit: number, after = 0): Promise<ApiKey[]> {
  return db.select(SHOWN).from(apiKeys).where(gt(id, after)).orderBy(id).limit(limit);
}

export function revokeKey(db: Db, actor: Actor, keyId: number): Promise<ApiKey> {
  return withBooksLock(db, async (tx) => {
    const [key] = await tx.select(SHOWN).from(apiKeys).where(eq(id, keyId));
    if (!key) throw notFound(`Key ${keyId}`);
    if (key.revokedAt) return key;
    if ((await tx.$count(apiKeys, and(liveAdmins, ne(id, keyId)))) === 0) {
      throw refusal('last-admin-key', 'This is the only admin key. Make another before you revoke it.');
    }
    await record(tx, actor, 'key.revoked', `keys/${keyId}`, { name: key.name });
    return only(await tx.update(apiKeys).set({ revokedAt: new Date() }).where(eq(id, keyId)).returning(SHOWN));
  });
}

/** Makes the configured key an admin's, in place of the one configured before. With none, and no admin, makes one and returns it. */
export function ensureAdminKey(db: Db, configured: string | undefined): Promise<string | undefined> {
  return withBooksLock(db, async (tx) => {
    const admin = { name: 'admin', role: 'admin', ric: null } as const;
    if (configured === undefined) {
      return (await tx.$count(apiKeys, liveAdmins)) > 0 ? undefined : (await createKey(tx, SERVICE, admin)).key;
    }
    if (!/^[!-~]+$/.test(configured))
      throw refusal('invalid-admin-key', 'The admin key must be ASCII, with no spaces.');
    const hash = hashOf(configured);
    const [known] = await tx.select(SHOWN).from(apiKeys).where(eq(apiKeys.hash, hash));
    if (known?.role === 'admin' && !known.revokedAt) return undefined;
    if (known) throw refusal('invalid-admin-key', "The admin key was revoked, or is another role's. Set a new one.");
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
