import { index, integer, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import type { Announcement } from '../../src/records/x12.ts';
import { batchId } from './batches.ts';
import { code, now } from './columns.ts';

/** The counts of DZH and DZK that depots announce in an 846. */
export const announcements = pgTable(
  'announcements',
  {
    batchId: batchId(),
    ric: code().notNull(),
    stream: code().$type<Announcement['stream']>().notNull(),
    /** In days from 1970-01-01. */
    cutoff: integer().notNull(),
    count: integer().notNull(),
  },
  (t) => [primaryKey({ columns: [t.ric, t.cutoff, t.stream, t.batchId] })],
);

/** The interchanges that were loaded, each as its partners, its number and a digest. */
export const interchanges = pgTable('interchanges', { batchId: batchId(), identity: code().notNull() }, (t) => [
  primaryKey({ columns: [t.batchId, t.identity] }),
  index('interchanges_identity').on(t.identity),
]);

/** The control number of each interchange that was written. The same content keeps its number, so a receiver knows a repeat. */
export const controlNumbers = pgTable('control_numbers', {
  number: integer().primaryKey(),
  /** What it holds, such as `feed/12`. */
  subject: text().notNull().unique(),
  issuedAt: now(),
});
