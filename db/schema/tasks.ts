import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { batches } from './batches.ts';
import { id, now } from './columns.ts';
import { runs } from './runs.ts';
import { watches } from './watches.ts';

export const TASK_KINDS = [
  'load',
  'plan',
  'shard',
  'finish',
  'resolve',
  'watch-plan',
  'watch-shard',
  'watch-finish',
  'review',
] as const;
export type TaskKind = (typeof TASK_KINDS)[number];

/** The work that is not finished. The queue only carries these rows' ids, so losing the queue loses nothing. */
export const tasks = pgTable('tasks', {
  id: id(),
  kind: text({ enum: TASK_KINDS }).notNull(),
  batchId: integer().references(() => batches.id, { onDelete: 'cascade' }),
  runId: integer().references(() => runs.id, { onDelete: 'cascade' }),
  watchId: integer().references(() => watches.id),
  shard: integer(),
  /** A review is of this activity's inventories, for a change that bears on the days from `since` on. */
  ric: text(),
  since: integer(),
  /** Each start adds one, and only the worker that made the latest start may write. */
  attempts: integer().notNull().default(0),
  /** The attempts that met a full disk. They do not count towards giving up. */
  excused: integer().notNull().default(0),
  notBefore: now(),
});
