import { sql } from 'drizzle-orm';
import { boolean, date, index, integer, jsonb, pgTable, primaryKey, smallint, text, unique } from 'drizzle-orm/pg-core';
import { type Original, SENT_BY } from '../../src/ledger/sent.ts';
import { code, id, now, quantity } from './columns.ts';
import { optionalRunId } from './runs.ts';

/** Every record that was sent to the owner and changes its balance. Written in bulk, so it has no foreign keys. */
export const ledger = pgTable(
  'ledger',
  {
    id: id(),
    /** Its entry's `ledgerSeq`, or else its `seq`. Among one activity's entries, either gives the same order. */
    feedSeq: integer().notNull(),
    source: text({ enum: SENT_BY }).notNull(),
    /** The run that made it, that it corrects, or whose voiding made it. For a watch, the last that was posted. */
    runId: integer(),
    correctionId: integer(),
    /** Set in place of `runId` on an inventory's adjustment. */
    inventoryId: integer(),
    ric: code().notNull(),
    bucket: smallint().notNull(),
    nsn: code().notNull(),
    condition: code().notNull(),
    dic: text().notNull(),
    /** Negative for a reversal. */
    quantity: quantity().notNull(),
    remarks: text().notNull(),
    image: text().notNull(),
    /** The date that its request named; otherwise the day on which it was posted. */
    date: date().notNull(),
    /** When the owner could be expected to have it: `date`, or the day of posting if that came first. */
    dueOn: date().notNull(),
    /** It cannot be in this day's balance. */
    sentAfter: date().notNull(),
    original: jsonb().$type<Original>(),
  },
  (t) => [
    index('ledger_stock').on(t.ric, t.bucket, t.date),
    // Only a void's records are read from here by the feed.
    index('ledger_entries').on(t.feedSeq, t.id),
    index('ledger_inventories').on(t.ric, t.id).where(sql`${t.source} = 'inventory'`),
    index('ledger_watches').on(t.ric, t.id).where(sql`${t.source} = 'watch'`),
  ],
);

export const LEDGER_ACTIONS = ['resend', 'call-off'] as const;

/** What monitors have done about outstanding records. */
export const ledgerActions = pgTable(
  'ledger_actions',
  {
    id: id(),
    recordId: integer()
      .notNull()
      .references(() => ledger.id),
    action: text({ enum: LEDGER_ACTIONS }).notNull(),
    date: date().notNull(),
    reason: text().notNull(),
    createdBy: text().notNull(),
    createdAt: now(),
  },
  (t) => [index('ledger_actions_record').on(t.recordId)],
);

/** The records of the ledger that a run found not to be in the owner's balance at its cutoff. */
export const runUnapplied = pgTable(
  'run_unapplied',
  {
    runId: integer().notNull(),
    nsn: code().notNull(),
    condition: code().notNull(),
    bucket: smallint().notNull(),
    recordId: integer().notNull(),
    outstanding: boolean().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.runId, t.bucket, t.recordId, t.condition] }),
    index('run_unapplied_outstanding').on(t.runId, t.recordId).where(sql`${t.outstanding}`),
  ],
);

/** The document serials that runs, their corrections and inventories have taken. All depots of one cutoff share a stem. */
export const serialRanges = pgTable(
  'serial_ranges',
  { stem: code().notNull(), runId: optionalRunId(), first: integer().notNull(), last: integer().notNull() },
  (t) => [unique('serial_ranges_run').on(t.runId, t.first), index('serial_ranges_stem').on(t.stem, t.first)],
);
