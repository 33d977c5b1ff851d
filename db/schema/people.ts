import { integer, pgTable, text, unique } from 'drizzle-orm/pg-core';
import { id, moment, now } from './columns.ts';

export const ROLES = ['depot', 'owner-feed', 'monitor', 'researcher', 'viewer', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** Those whom a key names, or who have signed in. A name never changes, so other tables hold it and not the id. */
export const people = pgTable(
  'people',
  {
    id: id(),
    name: text().notNull().unique(),
    /** The name without its case, so that two spellings cannot approve each other's work. */
    folded: text().notNull().unique(),
    /** Who they are at the OpenID provider. */
    issuer: text(),
    subject: text(),
    /** As of the last sign-in. */
    roles: text().array().$type<Role[]>().notNull().default([]),
    signedInAt: moment(),
  },
  (t) => [unique('people_account').on(t.issuer, t.subject)],
);

export const sessions = pgTable('sessions', {
  /** Of the cookie's value. */
  hash: text().primaryKey(),
  personId: integer()
    .notNull()
    .references(() => people.id),
  roles: text().array().$type<Role[]>().notNull(),
  ric: text(),
  createdAt: now(),
  expiresAt: moment().notNull(),
});
