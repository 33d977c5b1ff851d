import { sql } from 'drizzle-orm';
import { bigint, boolean, date, index, integer, jsonb, pgTable, primaryKey, smallint, text } from 'drizzle-orm/pg-core';
import { CAUSES, type Evidence, type Outbound } from '../../src/records/result.ts';
import type { Correction } from '../../src/research/correction-entries.ts';
import { code, dollars, id, now, quantity } from './columns.ts';
import { optionalRunId, runId } from './runs.ts';

export const FEED_SOURCES = ['run', 'correction', 'cancellation', 'void', 'resend', 'watch', 'inventory'] as const;

/** What has been posted, in the order of commit. */
export const feed = pgTable(
  'feed',
  {
    seq: id(),
    source: text({ enum: FEED_SOURCES }).notNull(),
    ric: code().notNull(),
    /** Null for what no run has a part in. */
    runId: optionalRunId(),
    /** Null for a run, whose records are in its own tables, and for a void, whose records are in the ledger. */
    records: jsonb().$type<Outbound[]>(),
    postedAt: now(),
    /** Set if it took a new `seq` as it was committed: its first, under which the ledger has its records. */
    ledgerSeq: integer(),
    /** The microsecond of its making, which tells it from an entry of the same number that a restore forgot. Null before 0.5.0. */
    stamp: bigint({ mode: 'number' }).default(sql`(extract(epoch from clock_timestamp()) * 1000000)::bigint`),
  },
  (t) => [index('feed_activity').on(t.ric, t.seq)],
);

/** What researchers have resolved and undone. The records that they sent are in the ledger too. */
export const corrections = pgTable(
  'corrections',
  {
    id: id(),
    runId: runId(),
    ric: code().notNull(),
    nsn: code().notNull(),
    condition: code().notNull(),
    bucket: smallint().notNull(),
    findingId: text().notNull(),
    cause: text({ enum: CAUSES }).notNull(),
    quantity: quantity().notNull(),
    date: date().notNull(),
    /** Unique, so that nothing is undone twice. */
    undoes: integer().unique(),
    parts: jsonb().$type<Correction['parts']>().notNull(),
    companion: jsonb().$type<Correction['companion']>(),
    settles: jsonb().$type<Correction['settles']>().notNull(),
    records: jsonb().$type<Outbound[]>().notNull(),
    /** These four are dollars at acquisition cost. A counter-entry's are negative, so a sum is net. */
    gainsReversed: dollars().notNull(),
    lossesReversed: dollars().notNull(),
    furtherGains: dollars().notNull(),
    furtherLosses: dollars().notNull(),
    /** The highest document serial of its cutoff, its own included. */
    lastSerial: integer().notNull(),
    /** The transaction that a researcher named as the cause of an unexplained part. */
    named: jsonb().$type<Evidence>(),
    /** The correction of the opposite difference, made just before this one. The two are undone together. */
    togetherWith: integer(),
    /** The rule for small findings made it. */
    byRule: boolean().notNull().default(false),
    note: text(),
    createdBy: text().notNull(),
    createdAt: now(),
  },
  (t) => [index('corrections_stock').on(t.ric, t.bucket, t.nsn), index('corrections_run').on(t.runId, t.id)],
);

/** A posted run's findings by cause and DIC. */
export const causeTotals = pgTable(
  'cause_totals',
  {
    runId: runId(),
    cause: text({ enum: CAUSES }).notNull(),
    dic: text().notNull(),
    findings: integer().notNull(),
    lines: integer().notNull(),
    units: quantity().notNull(),
    value: dollars().notNull(),
    /** Stock numbers that had the same cause in one of the cycles before. */
    repeats: integer().notNull(),
    repeatStockNumbers: text().array().notNull(),
  },
  (t) => [primaryKey({ columns: [t.runId, t.cause, t.dic] })],
);
