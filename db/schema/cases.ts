import { sql } from 'drizzle-orm';
import { boolean, date, index, integer, jsonb, pgTable, primaryKey, smallint, text, unique } from 'drizzle-orm/pg-core';
import { CAUSES, type Finding, type LineList, type Posting } from '../../src/records/result.ts';
import { bytea, code, dollars, id, moment, now, quantity } from './columns.ts';
import { inventories } from './inventories.ts';
import { optionalRunId, runId } from './runs.ts';
import { watchItems } from './watches.ts';

export const CASE_STATUSES = ['open', 'in-progress', 'resolved', 'closed'] as const;

export const cases = pgTable(
  'cases',
  {
    id: id(),
    /** It is about a run's adjustment or an inventory's, and has one of these two. */
    runId: optionalRunId(),
    inventoryId: integer().references(() => inventories.id),
    ric: code().notNull(),
    cutoff: date().notNull(),
    nsn: code().notNull(),
    condition: code().notNull(),
    name: text().notNull(),
    reports: text().array().$type<LineList[]>().notNull(),
    status: text({ enum: CASE_STATUSES }).notNull().default('open'),
    assignee: text(),
    cause: text({ enum: CAUSES }),
    due: date().notNull(),
    /** The place in `CONTROLS` of how closely the item is controlled. */
    control: smallint().notNull(),
    adjustment: quantity().notNull(),
    value: dollars().notNull(),
    remaining: quantity().notNull(),
    remainingValue: dollars().notNull(),
    mandatory: boolean().notNull(),
    openedAt: now(),
    closedAt: moment(),
    /** These two are set while a person has it closed. */
    closedBy: text(),
    reason: text(),
    /** A code from the policy's `errorClasses`. */
    errorClass: text(),
  },
  (t) => [
    unique('cases_line').on(t.runId, t.nsn, t.condition),
    index('cases_queue').on(t.due, t.control, sql`(-${t.value})`, t.id),
    index('cases_inventory').on(t.inventoryId).where(sql`${t.inventoryId} is not null`),
    index('cases_nsn').on(t.nsn),
    index('cases_value').on(t.remainingValue, t.id),
  ],
);

const caseId = () =>
  integer()
    .notNull()
    .references(() => cases.id);

/** A case's further lines: the opposite difference in another condition, or the same line in a later run. */
export const caseLines = pgTable(
  'case_lines',
  {
    caseId: caseId(),
    runId: runId(),
    nsn: code().notNull(),
    condition: code().notNull(),
    /** In a later run: the part of its difference that the case already had. */
    carried: quantity().notNull().default(0),
  },
  (t) => [primaryKey({ columns: [t.runId, t.nsn, t.condition] }), index('case_lines_case').on(t.caseId)],
);

export const caseNotes = pgTable(
  'case_notes',
  { id: id(), caseId: caseId(), author: text().notNull(), text: text().notNull(), createdAt: now() },
  (t) => [index('case_notes_case').on(t.caseId)],
);

export const attachments = pgTable(
  'attachments',
  {
    id: id(),
    caseId: caseId(),
    name: text().notNull(),
    bytes: integer().notNull(),
    sha256: text().notNull(),
    data: bytea().notNull(),
    createdBy: text().notNull(),
    createdAt: now(),
  },
  (t) => [index('attachments_case').on(t.caseId)],
);

/** Records that a researcher has declared to be one transaction, as the finding that this makes. */
export const pairings = pgTable(
  'pairings',
  {
    id: id(),
    runId: runId(),
    nsn: code().notNull(),
    condition: code().notNull(),
    finding: jsonb().$type<Finding>().notNull(),
    note: text().notNull(),
    createdBy: text().notNull(),
    createdAt: now(),
    withdrawnBy: text(),
    withdrawnAt: moment(),
  },
  (t) => [index('pairings_line').on(t.runId, t.nsn)],
);

export const QUESTION_STATUSES = ['open', 'answered', 'withdrawn'] as const;
export const ANSWERS = ['posted', 'will-post', 'did-not-happen', 'other'] as const;

/** What a depot has been asked about a case, or about a watch item. An item's questions go on into its case. */
export const questions = pgTable(
  'questions',
  {
    id: id(),
    caseId: integer().references(() => cases.id),
    watchItemId: integer().references(() => watchItems.id),
    ric: code().notNull(),
    /** The record that only one side has, if it is about one. */
    record: jsonb().$type<Posting>(),
    findingId: text(),
    text: text().notNull(),
    due: date().notNull(),
    status: text({ enum: QUESTION_STATUSES }).notNull().default('open'),
    askedBy: text().notNull(),
    askedAt: now(),
    answer: text({ enum: ANSWERS }),
    answerText: text(),
    answeredBy: text(),
    answeredAt: moment(),
  },
  (t) => [
    index('questions_case').on(t.caseId),
    index('questions_activity').on(t.ric, t.id),
    index('questions_watch_item').on(t.watchItemId),
  ],
);
