import { sql } from 'drizzle-orm';
import { index, integer, pgTable, text } from 'drizzle-orm/pg-core';
import { id, now, quantity } from './columns.ts';

/** Days, and null while off. The latest row is in force. With none, nothing is ever removed. */
export const retention = pgTable('retention', {
  id: id(),
  previewDays: integer(),
  withdrawnDays: integer(),
  originalDays: integer(),
  createdAt: now(),
});

/** The previews that retention has taken out of `runs`. */
export const removedRuns = pgTable(
  'removed_runs',
  {
    id: integer().primaryKey(),
    removedAt: now(),
    /** About how much its rows took. */
    bytes: quantity().notNull(),
    /** What is still to be cleared away: its rows, and then the space that they leave in their partitions. */
    leftover: text({ enum: ['rows', 'space'] }),
  },
  (t) => [index('removed_runs_leftover').on(t.id).where(sql`${t.leftover} is not null`)],
);
