import { sql } from 'drizzle-orm';
import {
  boolean,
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
} from 'drizzle-orm/pg-core';
import type { ColumnsRead } from '../../src/intake/contract.ts';
import { COUNT_DICS } from '../../src/records/counts.ts';
import type { DueIn } from '../../src/records/dues-in.ts';
import { BATCH_KINDS } from '../../src/records/kinds.ts';
import type { Mapping } from '../../src/records/mapping.ts';
import type { Activity, SupplyClass } from '../../src/records/model.ts';
import type { Warning } from '../../src/records/result.ts';
import type { Stream } from '../../src/records/streams.ts';
import { bytea, code, id, moment, now, quantity } from './columns.ts';

export const BATCH_STATUSES = ['queued', 'loading', 'loaded', 'failed', 'withdrawn'] as const;
export const REJECT_STATUSES = ['open', 're-entered', 'dismissed'] as const;

export const batchOrder = pgSequence('batch_order');

export const batches = pgTable(
  'batches',
  {
    id: id(),
    /** Its place among batches, given when the upload is whole. Null until then. */
    seq: integer().unique(),
    kind: text({ enum: BATCH_KINDS }).notNull(),
    status: text({ enum: ['receiving', ...BATCH_STATUSES] }).notNull(),
    /** The batch that this one mends a reject of. */
    parentId: integer(),
    asOf: date().notNull(),
    cutoff: date(),
    expectedCount: integer(),
    append: boolean().notNull(),
    /** The RIC that the sender's key is bound to. */
    onlyRic: text(),
    /** Stands in where a table has no RIC column. */
    defaultRic: text(),
    name: text(),
    /** A copy of the mapping that it is read with, and the name that this was saved under. */
    mapping: jsonb().$type<Mapping>(),
    mappingName: text(),
    /** A hash of the kind, the parameters as given, and the content. */
    fingerprint: text(),
    bytes: quantity().notNull().default(0),
    progress: real().notNull().default(0),
    form: text(),
    encoding: text(),
    accepted: integer().notNull().default(0),
    rejected: integer().notNull().default(0),
    skipped: integer(),
    columns: jsonb().$type<ColumnsRead>(),
    alreadyHeld: integer().notNull().default(0),
    warnings: jsonb().$type<Warning[]>().notNull().default([]),
    error: jsonb().$type<Warning>(),
    /** A later items batch that has every stock number of this one, so that runs need not read this one. */
    coveredBy: integer(),
    /** Set if it has been read, and must wait to be loaded: the only activities that need wait for it. */
    bearsOn: text().array(),
    /** What retention has taken: the file as it was sent, or the records that were read from it too. */
    removed: text({ enum: ['original', 'all'] }),
    removedAt: moment(),
    /** A worker has yet to delete what was removed. */
    hasLeftovers: boolean().notNull().default(false),
    createdBy: text().notNull(),
    createdAt: now(),
    updatedAt: now(),
  },
  (t) => [
    index('batches_fingerprint').on(t.fingerprint),
    index('batches_kind').on(t.kind, t.status),
    index('batches_parent').on(t.parentId),
    index('batches_leftovers').on(t.id).where(sql`${t.hasLeftovers}`),
  ],
);

export const mappings = pgTable('mappings', {
  name: text().primaryKey(),
  kind: text({ enum: BATCH_KINDS }),
  /** A digest of the headers that choose it. */
  headers: text(),
  mapping: jsonb().$type<Mapping>().notNull(),
  savedBy: text().notNull(),
  savedAt: now(),
});

export const batchId = () =>
  integer()
    .notNull()
    .references(() => batches.id, { onDelete: 'cascade' });

/** The file as it came, in pieces. */
export const uploads = pgTable(
  'uploads',
  {
    batchId: batchId(),
    piece: integer().notNull(),
    data: bytea().notNull(),
    /** Whether `data` is a Brotli stream of the piece. */
    compressed: boolean().notNull().default(false),
  },
  (t) => [primaryKey({ columns: [t.batchId, t.piece] })],
);

export const batchFacts = pgTable('batch_facts', {
  batchId: batchId().primaryKey(),
  replaced: jsonb().$type<string[]>().notNull(),
  activities: jsonb().$type<Activity[]>().notNull(),
  supplyClasses: jsonb().$type<SupplyClass[]>().notNull(),
});

// Days in the tables below count from 1970-01-01.
const partKey = () => ({
  batchId: batchId(),
  stream: code().$type<Stream>().notNull(),
  ric: code().notNull(),
  cutoff: integer().notNull(),
});

export const batchParts = pgTable(
  'batch_parts',
  {
    ...partKey(),
    firstDay: integer().notNull(),
    lastDay: integer().notNull(),
    count: integer().notNull(),
    dics: text().array().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.batchId, t.stream, t.ric, t.cutoff] }),
    index('batch_parts_activity').on(t.ric, t.lastDay),
  ],
);

export const chunks = pgTable(
  'chunks',
  {
    ...partKey(),
    bucket: smallint().notNull(),
    segment: integer().notNull(),
    lastDay: integer().notNull(),
    data: bytea().notNull(),
  },
  (t) => [primaryKey({ columns: [t.batchId, t.stream, t.ric, t.cutoff, t.bucket, t.segment] })],
);

// The next two tables are written by COPY, so they have no foreign key to check per row.

/** The accepted DKA, DJB and CK4. */
export const counts = pgTable(
  'counts',
  {
    batchId: integer().notNull(),
    /** Its place among the batch's records. */
    place: integer().notNull(),
    ric: code().notNull(),
    bucket: smallint().notNull(),
    nsn: code().notNull(),
    dic: text({ enum: COUNT_DICS }).notNull(),
    unit: text().notNull(),
    condition: text().notNull(),
    quantity: quantity(),
    cutoff: integer(),
    inventoryType: text().notNull(),
    inventoryLot: text().notNull(),
  },
  (t) => [index('counts_batch').on(t.batchId, t.dic), index('counts_stock').on(t.ric, t.bucket, t.cutoff)],
);

/** The accepted rows of the owner's due-in files. */
export const duesIn = pgTable(
  'dues_in',
  {
    batchId: integer().notNull(),
    place: integer().notNull(),
    ric: code().notNull(),
    nsn: code().notNull(),
    documentNumber: code().notNull(),
    lineItem: code().notNull(),
    /** The day of shipment, on a due-in whose shipment has not all been received. */
    awaitedSince: integer(),
    detail: json().$type<DueIn>().notNull(),
  },
  (t) => [
    index('dues_in_batch').on(t.batchId, t.ric),
    index('dues_in_stock').on(t.nsn, t.ric),
    index('dues_in_document').on(t.documentNumber),
  ],
);

export const rejects = pgTable(
  'rejects',
  {
    id: id(),
    batchId: batchId(),
    line: integer().notNull(),
    code: text().notNull(),
    message: text().notNull(),
    field: text(),
    positions: text(),
    column: text(),
    value: text(),
    record: text().notNull(),
    stream: text().$type<Stream>(),
    ric: text(),
    nsn: text(),
    condition: text(),
    day: integer(),
    consecutiveNumber: integer(),
    status: text({ enum: REJECT_STATUSES }).notNull().default('open'),
    reason: text(),
    reenteredIn: integer(),
    resolvedBy: text(),
    resolvedAt: moment(),
  },
  (t) => [index('rejects_batch').on(t.batchId, t.id), index('rejects_open').on(t.id).where(sql`${t.status} = 'open'`)],
);

/** Chunks are in no order of stock number. A part that is listed is copied here, sorted. */
export const listings = pgTable('listings', {
  id: id(),
  ...partKey(),
  strands: integer().notNull().default(0),
  /** It is sorted a strand at a time. These say how far that has come, and it can be read once no bucket is left. */
  lines: integer().notNull().default(0),
  bucketsLeft: integer().notNull().default(0),
  usedAt: now(),
});

export const listingBlocks = pgTable(
  'listing_blocks',
  { listingId: integer().notNull(), strand: integer().notNull(), lastKey: code().notNull(), lines: text().notNull() },
  (t) => [primaryKey({ columns: [t.listingId, t.strand, t.lastKey] })],
);

export type BatchRow = typeof batches.$inferSelect;
