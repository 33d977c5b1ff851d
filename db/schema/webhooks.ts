import { sql } from 'drizzle-orm';
import { boolean, index, integer, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import { id, moment, now } from './columns.ts';

export const EVENT_TYPES = [
  'batch.loaded',
  'batch.failed',
  'batch.withdrawn',
  'run.ready',
  'run.failed',
  'run.posted',
  'run.voided',
  'approval.asked',
  'approval.given',
  'approval.declined',
  'depot.late',
  'case.overdue',
  'watch.ready',
  'watch.failed',
  'inventory.posted',
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

export const webhooks = pgTable('webhooks', {
  id: id(),
  url: text().notNull(),
  events: text({ enum: EVENT_TYPES }).array().notNull(),
  /** Not a hash, because each delivery is signed with it. */
  secret: text().notNull(),
  /** Its events are kept meanwhile, and not sent. */
  paused: boolean().notNull().default(false),
  createdBy: text().notNull(),
  createdAt: now(),
});

const webhookId = () =>
  integer()
    .notNull()
    .references(() => webhooks.id, { onDelete: 'cascade' });

export const DELIVERY_STATUSES = ['waiting', 'delivered', 'failed'] as const;

/** One event on its way to one webhook. The queue only carries these rows' ids. */
export const deliveries = pgTable(
  'deliveries',
  {
    id: id(),
    webhookId: webhookId(),
    /** The `webhook-id` of every attempt. It is random, so it is not reused after a restore. */
    messageId: text().notNull(),
    type: text({ enum: [...EVENT_TYPES, 'ping'] }).notNull(),
    /** Text, so that every attempt sends the same bytes. */
    body: text().notNull(),
    status: text({ enum: DELIVERY_STATUSES }).notNull().default('waiting'),
    attempts: integer().notNull().default(0),
    notBefore: now(),
    /** These three are of the last attempt. */
    triedAt: moment(),
    responseStatus: integer(),
    error: text(),
    createdAt: now(),
  },
  (t) => [
    index('deliveries_webhook').on(t.webhookId, t.id),
    index('deliveries_waiting').on(t.webhookId, t.notBefore).where(sql`${t.status} = 'waiting'`),
  ],
);

/** What a webhook has been told is late or overdue, so that it is told once. */
export const notices = pgTable('notices', { webhookId: webhookId(), about: text().notNull() }, (t) => [
  primaryKey({ columns: [t.webhookId, t.about] }),
]);
