import { sql } from 'drizzle-orm';
import {
  boolean,
  check,
  date,
  index,
  integer,
  json,
  jsonb,
  pgSequence,
  pgTable,
  primaryKey,
  real,
  smallint,
  text,
  unique,
} from 'drizzle-orm/pg-core';
import {
  CANCELLERS,
  type CountRelease,
  INVENTORY_SOURCES,
  INVENTORY_STAGES,
  type InventoryPreview,
} from '../../src/inventory/model.ts';
import { SCHEDULE_GROUNDS } from '../../src/inventory/schedule.ts';
import type { Outbound } from '../../src/records/result.ts';
import { code, id, now } from './columns.ts';
import { optionalRunId, runId } from './runs.ts';

/** `/v1/follow-ups` lists inventories and freezes together, so no id is both. */
export const followUpIds = pgSequence('follow_up_ids');

const followUp = () => ({
  id: integer().primaryKey().default(sql`nextval('follow_up_ids')`),
  ric: code().notNull(),
  nsn: code().notNull(),
  openedOn: date().notNull(),
  /** The day of the D8A or D9A that ended it, whoever sent that. */
  closedOn: date(),
  closedByDocument: text(),
  cancelledOn: date(),
  cancelReason: text(),
});

/** What an inventory had before a DJB gave it the depot's own. */
export interface BeforeNotice {
  type: string;
  cutoff: string;
  lapsesAfter: string | null;
}

export const inventories = pgTable(
  'inventories',
  {
    ...followUp(),
    bucket: smallint().notNull(),
    /** Null for all conditions. */
    condition: text(),
    name: text().notNull().default(''),
    unitOfIssue: text(),
    type: text().notNull(),
    source: text({ enum: INVENTORY_SOURCES }).notNull(),
    runId: optionalRunId(),
    /** The record that opened it, and its management code. */
    dic: text().notNull(),
    code: text().notNull().default(''),
    requestedBy: text().notNull(),
    requestReason: text(),
    recountOf: integer(),
    /** A later inventory of the item has been opened here, so this one takes no count any more. */
    superseded: boolean().notNull().default(false),
    cutoff: date().notNull(),
    /** The last day for its counts. */
    lapsesAfter: date(),
    /** The batches of its DJB and its CK4, so that withdrawing one can be undone. */
    noticeBatchId: integer(),
    beforeNotice: jsonb().$type<BeforeNotice>(),
    cancelBatchId: integer(),
    cancelledBy: text({ enum: CANCELLERS }),
    /** Its CKE have gone out. */
    notified: boolean().notNull().default(false),
    releases: jsonb().$type<CountRelease[]>().notNull().default([]),
    /** These three are as the last review found them. They stay as they are once it has ended. */
    stage: text({ enum: INVENTORY_STAGES }).notNull().default('open'),
    countedOn: date(),
    preview: json().$type<InventoryPreview>().notNull().default({ lines: [] }),
    postedBy: text(),
    records: json().$type<Outbound[]>(),
  },
  (t) => [
    index('inventories_stock').on(t.nsn, t.ric),
    index('inventories_unended').on(t.ric, t.bucket).where(sql`${t.closedOn} is null and ${t.cancelledOn} is null`),
    index('inventories_closed').on(t.closedOn).where(sql`${t.closedOn} is not null`),
    index('inventories_run').on(t.runId, t.id).where(sql`${t.runId} is not null`),
    check('inventories_cancelled', sql`num_nulls(${t.cancelledOn}, ${t.cancelReason}, ${t.cancelledBy}) in (0, 3)`),
  ],
);

/** 207302e(4): the Type I balances that a run froze with code D. */
export const freezes = pgTable(
  'freezes',
  {
    ...followUp(),
    runId: runId(),
    /** The inventory whose posting lifted it. */
    inventoryId: integer().references(() => inventories.id),
  },
  (t) => [
    unique('freezes_one').on(t.runId, t.nsn),
    index('freezes_stock').on(t.ric, t.nsn),
    check('freezes_reason', sql`(${t.cancelledOn} is null) = (${t.cancelReason} is null)`),
  ],
);

/** One activity's complete inventories for one quarter. */
export const inventorySchedules = pgTable(
  'inventory_schedules',
  {
    id: id(),
    ric: code().notNull(),
    quarter: text().notNull(),
    date: date().notNull(),
    cutoff: date().notNull(),
    /** How many items the activity held. */
    stockNumbers: integer().notNull(),
    createdBy: text().notNull(),
    createdAt: now(),
  },
  (t) => [unique('inventory_schedules_one').on(t.ric, t.quarter)],
);

/** Written in bulk, so it has no foreign keys. */
export const scheduledItems = pgTable(
  'scheduled_items',
  {
    scheduleId: integer().notNull(),
    /** From 1, in the order in which they should be counted. */
    place: integer().notNull(),
    /** Its own, or the one that the item was already under. */
    inventoryId: integer().notNull(),
    securityCode: text().notNull(),
    ground: text({ enum: SCHEDULE_GROUNDS }).notNull(),
    priority: real().notNull(),
    lastCounted: date(),
  },
  (t) => [primaryKey({ columns: [t.scheduleId, t.place] })],
);
