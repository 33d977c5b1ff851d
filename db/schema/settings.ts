import { sql } from 'drizzle-orm';
import { boolean, check, index, integer, jsonb, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import type { Policy } from '../../src/qlr/policy.ts';
import type { LayoutOverrides } from '../../src/records/layouts.ts';
import type { Partners } from '../../src/records/x12.ts';
import { code, id, moment, now } from './columns.ts';
import { people, ROLES } from './people.ts';

export const AUTO_RUNS = ['off', 'preview', 'post'] as const;

/** One row: whose books this database holds. */
export const installation = pgTable(
  'installation',
  {
    single: boolean().primaryKey().default(true),
    /** Names the queue, so that two installations can share a Redis. */
    id: uuid().notNull().defaultRandom(),
    ownerRic: text().notNull(),
    addressCode: text().notNull(),
  },
  (t) => [check('installation_single', sql`${t.single}`)],
);

export const apiKeys = pgTable(
  'api_keys',
  {
    id: id(),
    name: text().notNull(),
    role: text({ enum: ROLES }).notNull(),
    ric: text(),
    hash: text().notNull().unique(),
    /** It came from QLR_ADMIN_KEY, and is revoked when that changes. */
    configured: boolean().notNull().default(false),
    person: text().references(() => people.name),
    createdAt: now(),
    expiresAt: moment(),
    revokedAt: moment(),
  },
  (t) => [check('api_keys_depot_ric', sql`(${t.role} = 'depot') = (${t.ric} is not null)`)],
);

export const audit = pgTable(
  'audit',
  {
    id: id(),
    at: now(),
    actor: text().notNull(),
    person: text(),
    keyId: integer(),
    requestId: text(),
    action: text().notNull(),
    subject: text().notNull(),
    detail: jsonb().$type<Record<string, unknown>>().notNull(),
  },
  (t) => [index('audit_subject').on(t.subject, t.id), index('audit_at').on(t.at)],
);

/** The latest row is in force. */
export const policies = pgTable('policies', { id: id(), policy: jsonb().$type<Policy>().notNull(), createdAt: now() });

/** What an activities batch does not carry. */
export const activitySettings = pgTable('activity_settings', {
  ric: code().primaryKey(),
  months: jsonb().$type<number[]>(),
  layouts: jsonb().$type<LayoutOverrides>(),
  autoRun: text({ enum: AUTO_RUNS }).notNull().default('off'),
  autoWatch: boolean().notNull().default(false),
  partners: jsonb().$type<Partners>(),
});
