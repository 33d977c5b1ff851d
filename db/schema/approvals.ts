import { sql } from 'drizzle-orm';
import { index, integer, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import { code, dollars, id, moment, now } from './columns.ts';

/** The latest row is in force. With none, every control is off. */
export const controls = pgTable('controls', {
  id: id(),
  approvalValue: dollars(),
  autoResolveValue: dollars(),
  createdAt: now(),
});

export const APPROVAL_ACTIONS = ['post', 'void', 'correct', 'undo', 'close', 'send', 'adjust'] as const;
export type ApprovalAction = (typeof APPROVAL_ACTIONS)[number];

export const APPROVAL_STATUSES = ['waiting', 'approved', 'declined', 'used', 'lapsed'] as const;

/** A change that needs a second person. The row outlives a discarded run, so it has no foreign key. */
export const approvals = pgTable(
  'approvals',
  {
    id: id(),
    action: text({ enum: APPROVAL_ACTIONS }).notNull(),
    /** Such as `runs/12` or `cases/3`. */
    subject: text().notNull(),
    /** Null for an inventory, and for the case of one. */
    runId: integer(),
    inventoryId: integer(),
    ric: code().notNull(),
    nsn: code(),
    condition: code(),
    summary: text().notNull(),
    value: dollars().notNull(),
    /** Why it needs approval, in sentences. */
    grounds: text().array().notNull(),
    /** A hash of exactly what would happen. */
    digest: text().notNull(),
    /** What was asked for, so that it can be carried out later. */
    request: jsonb().$type<object>().notNull(),
    status: text({ enum: APPROVAL_STATUSES }).notNull(),
    /** These three hold what `identityOf` gives. Neither a preparer nor the asker may approve. */
    preparers: text().array().notNull(),
    asker: text(),
    decider: text(),
    askedBy: text(),
    askedAt: now(),
    decidedBy: text(),
    decidedAt: moment(),
    note: text(),
    usedBy: text(),
    endedAt: moment(),
  },
  (t) => [
    uniqueIndex('approvals_open').on(t.subject, t.action).where(sql`${t.status} in ('waiting', 'approved')`),
    index('approvals_run').on(t.runId, t.nsn),
  ],
);
