import { type Db, raw } from './client.ts';
import type { Role } from './schema/index.ts';

// Written by hand, since every request asks one of these and the query builder would take longer than the query.

interface Holder {
  /** The key's; 0 for a session. */
  id: number;
  name: string;
  person: string | null;
  roles: Role[];
  ric: string | null;
}

export async function readLiveKey(db: Db, hash: string): Promise<Holder | undefined> {
  const [key] = await raw(db)<Holder[]>`
    select id, name, person, array[role] as roles, ric
    from api_keys
    where hash = ${hash} and revoked_at is null and (expires_at is null or expires_at > now())`;
  return key;
}

export async function readLiveSession(db: Db, hash: string): Promise<Holder | undefined> {
  const [session] = await raw(db)<Holder[]>`
    select 0 as id, p.name, p.name as person, s.roles, s.ric
    from sessions s
    join people p on p.id = s.person_id
    where s.hash = ${hash} and s.expires_at > now()`;
  return session;
}

export interface Person {
  id: number;
  name: string;
  roles: Role[];
}

/** Those with a live key, or who have signed in within `days`, by name. */
export function readActivePeople(db: Db, days: number): Promise<Person[]> {
  return raw(db)<Person[]>`
    select p.id, p.name, array_agg(distinct held.role) as roles
    from people p
    cross join lateral (
      select role
      from api_keys
      where person = p.name and revoked_at is null and (expires_at is null or expires_at > now())
      union
      select unnest(p.roles)
      where p.signed_in_at > now() - make_interval(days => ${days})) held
    group by p.id
    order by p.folded collate "C"`;
}
