import { type Db, raw } from './client.ts';
import type { apiKeys } from './schema/index.ts';

type LiveKey = Pick<typeof apiKeys.$inferSelect, 'id' | 'name' | 'role' | 'ric'>;

/** Written by hand, since every request asks it and the query builder would take longer than the query. */
export async function readLiveKey(db: Db, hash: string): Promise<LiveKey | undefined> {
  const [key] = await raw(db)<LiveKey[]>`
    select id, name, role, ric
    from api_keys
    where hash = ${hash} and revoked_at is null`;
  return key;
}
