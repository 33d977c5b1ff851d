import { sql } from 'drizzle-orm';
import { date, index, integer, json, jsonb, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import type { Warning } from '../../src/records/result.ts';
import { SIDES } from '../../src/records/sides.ts';
import type { Pins } from '../../src/runs/pins.ts';
import type { WatchOutcome } from '../../src/watch/outcome.ts';
import type { WatchPlan } from '../../src/watch/plan.ts';
import type { WatchTotals } from '../../src/watch/shard.ts';
import { WATCH_CAUSES } from '../../src/watch/sightings.ts';
import { WATCH_ITEM_STATUSES } from '../../src/watch/statuses.ts';
import { code, dollars, id, now, quantity } from './columns.ts';
import { type PastPins, runs } from './runs.ts';

export const WATCH_STATUSES = ['queued', 'running', 'ready', 'failed'] as const;

/** What a watch reads. */
export interface WatchInputs {
  plan: WatchPlan;
  pins: Pins;
  past: PastPins;
  /** The last posted run, which its period follows. */
  afterRun: number | null;
}

export const watches = pgTable(
  'watches',
  {
    id: id(),
    ric: code().notNull(),
    asOf: date().notNull(),
    status: text({ enum: WATCH_STATUSES }).notNull(),
    /** It waits for the batches up to this place in their order. */
    afterSeq: integer().notNull(),
    /** Only while it is running. */
    work: json().$type<WatchInputs & { shards: number }>(),
    outcome: jsonb().$type<WatchOutcome>(),
    /** The items that it lists. */
    itemIds: integer().array().notNull().default([]),
    error: jsonb().$type<Warning>(),
    createdBy: text().notNull(),
    createdAt: now(),
  },
  (t) => [
    index('watches_activity').on(t.ric, t.id),
    index('watches_at_work').on(t.ric, t.id).where(sql`${t.status} in ('queued', 'running')`),
  ],
);

export const watchShards = pgTable(
  'watch_shards',
  {
    watchId: integer()
      .notNull()
      .references(() => watches.id),
    shard: integer().notNull(),
    totals: json().$type<WatchTotals>().notNull(),
  },
  (t) => [primaryKey({ columns: [t.watchId, t.shard] })],
);

/** An old transaction that only one side has. It outlives the watch that found it. */
export const watchItems = pgTable(
  'watch_items',
  {
    id: id(),
    ric: code().notNull(),
    nsn: code().notNull(),
    condition: code().notNull(),
    side: text({ enum: SIDES }).notNull(),
    dic: text().notNull(),
    documentNumber: text().notNull(),
    effect: quantity().notNull(),
    date: date().notNull(),
    image: text().notNull(),
    key: text().notNull(),
    name: text().notNull(),
    costCents: quantity().notNull(),
    value: dollars().notNull(),
    cause: text({ enum: WATCH_CAUSES }).notNull(),
    twinDate: date(),
    caution: jsonb().$type<Warning>(),
    status: text({ enum: WATCH_ITEM_STATUSES }).notNull(),
    foundOn: date().notNull(),
    closedOn: date(),
    /** The feed entry that it was sent in. */
    sentIn: integer(),
    /** The run whose posting closed it, and the case that took its notes. */
    runId: integer().references(() => runs.id),
    caseId: integer(),
  },
  (t) => [
    index('watch_items_age').on(t.ric, t.date, t.id),
    index('watch_items_unmended').on(t.ric, t.date).where(sql`${t.status} in ('open', 'set-aside')`),
    index('watch_items_stock').on(t.nsn),
    index('watch_items_run').on(t.runId, t.nsn).where(sql`${t.runId} is not null`),
  ],
);

export const watchNotes = pgTable(
  'watch_notes',
  {
    id: id(),
    itemId: integer()
      .notNull()
      .references(() => watchItems.id),
    author: text().notNull(),
    text: text().notNull(),
    createdAt: now(),
  },
  (t) => [index('watch_notes_item').on(t.itemId)],
);
