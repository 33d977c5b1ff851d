import { addMinutes } from 'date-fns/addMinutes';
import { and, eq, lt } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { readLiveSession } from '../../../db/keys.ts';
import { people, type Role, sessions } from '../../../db/schema/index.ts';
import { notFound, refusal } from '../../records/refusal.ts';
import { type Actor, record } from './audit.ts';
import { hashOf, newSecret, type Principal } from './keys.ts';
import { ensurePerson } from './people.ts';

/** What the OpenID provider says of someone. */
export interface SignedIn {
  issuer: string;
  subject: string;
  name: string;
  roles: Role[];
  ric: string | null;
}

/** The account decides who it is, and not the name, so that a change of name does not make a second person. */
async function personOf(tx: Db, { issuer, subject, name }: SignedIn): Promise<typeof people.$inferSelect> {
  const [known] = await tx
    .select()
    .from(people)
    .where(and(eq(people.issuer, issuer), eq(people.subject, subject)));
  if (known) return known;
  const named = await ensurePerson(tx, name);
  if (named.issuer !== issuer || named.subject === subject) return named;
  throw refusal(
    'sign-in-failed',
    `Another account has already signed in as ${named.name}. Each person needs a name of their own.`,
  );
}

/** Gives the secret that the browser keeps. */
export function openSession(db: Db, account: SignedIn, minutes: number, requestId: string): Promise<string> {
  const { issuer, subject, roles, ric } = account;
  const secret = newSecret();
  const now = new Date();
  return db.transaction(async (tx) => {
    const { id, name } = await personOf(tx, account);
    await tx.update(people).set({ issuer, subject, roles, signedInAt: now }).where(eq(people.id, id));
    await tx
      .insert(sessions)
      .values({ hash: hashOf(secret), personId: id, roles, ric, expiresAt: addMinutes(now, minutes) });
    await record(tx, { name, person: name, keyId: null, requestId }, 'person.signed-in', `people/${id}`, {
      roles,
      ric,
    });
    return secret;
  });
}

export function findSession(db: Db, secret: string): Promise<Principal | undefined> {
  return readLiveSession(db, hashOf(secret));
}

export function closeSession(db: Db, actor: Actor, secret: string): Promise<void> {
  return db.transaction(async (tx) => {
    const [ended] = await tx
      .delete(sessions)
      .where(eq(sessions.hash, hashOf(secret)))
      .returning();
    if (ended) await record(tx, actor, 'person.signed-out', `people/${ended.personId}`);
  });
}

/** For someone who has left, or whose roles have changed. Returns how many sessions ended. */
export function closeSessionsOf(db: Db, actor: Actor, personId: number): Promise<number> {
  return db.transaction(async (tx) => {
    const [person] = await tx.update(people).set({ roles: [] }).where(eq(people.id, personId)).returning();
    if (!person) throw notFound(`Person ${personId}`);
    await record(tx, actor, 'person.signed-out', `people/${personId}`, { person: person.name });
    return (await tx.delete(sessions).where(eq(sessions.personId, personId))).count;
  });
}

export async function deleteExpiredSessions(db: Db): Promise<void> {
  await db.delete(sessions).where(lt(sessions.expiresAt, new Date()));
}
