import { eq } from 'drizzle-orm';
import { type Db, only } from '../../../db/client.ts';
import { type Person, readActivePeople } from '../../../db/keys.ts';
import { people } from '../../../db/schema/index.ts';

/** Someone who has no key and has not signed in for this long is no longer offered as an assignee. */
const ACTIVE_DAYS = 90;

const fold = (name: string): string => name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');

export async function findPerson(db: Db, name: string): Promise<typeof people.$inferSelect | undefined> {
  return (
    await db
      .select()
      .from(people)
      .where(eq(people.folded, fold(name)))
  )[0];
}

/** The person of that name, in any case. The first spelling is kept. */
export async function ensurePerson(tx: Db, name: string): Promise<typeof people.$inferSelect> {
  const folded = fold(name);
  await tx.insert(people).values({ name, folded }).onConflictDoNothing();
  return only(await tx.select().from(people).where(eq(people.folded, folded)));
}

export const listPeople = (db: Db): Promise<Person[]> => readActivePeople(db, ACTIVE_DAYS);
