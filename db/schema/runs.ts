import { sql } from 'drizzle-orm';
import {
  boolean,
  date,
  index,
  integer,
  json,
  jsonb,
  pgTable,
  primaryKey,
  smallint,
  text,
  uniqueIndex,
} from 'drizzle-orm/pg-core';
import type { EarlierRun } from '../../src/proof/opening.ts';
import type { Plan } from '../../src/qlr/plan.ts';
import type { RunRequest } from '../../src/qlr/request.ts';
import type { Terms } from '../../src/qlr/terms.ts';
import { CAUSES, type ErrorKind, type Line, type LineList, OUTCOMES, type Warning } from '../../src/records/result.ts';
import type { Pins } from '../../src/runs/pins.ts';
import { batches } from './batches.ts';
import { code, dollars, id, moment, now, quantity } from './columns.ts';

export const RUN_STATUSES = ['queued', 'running', 'ready', 'posted', 'failed', 'voided'] as const;

/** The earlier runs that a run can see, and how much of the ledger. */
export interface PastPins {
  /** The posted runs inside the look-back. */
  runs: { id: number; postingDay: number }[];
  /** The last correction that it knows of. On a run from before proof, the last that is dated by the cutoff. */
  ledgerThrough: number;
  /** On a run from before proof: the standing corrections that go alone and are dated after the cutoff, if any. */
  laterReversals?: number[];
  /** Absent only on a run from before proof. */
  books?: BookPins;
}

export interface BookPins {
  /** The posted runs that a line can open from, latest first. */
  earlier: EarlierRun[];
  /** The balances that were loaded for the previous cutoff, where they are needed. */
  loaded?: Pins;
  /** The last feed entry, and the last action on an outstanding record, that it knows of. */
  sentThrough: number;
  actionsThrough: number;
  /** Runs posted for this cutoff or a later one. A preview of a closed cutoff must not carry what they sent. */
  later: number[];
}

export interface Voiding {
  /** The day that its reversals carry. */
  date: string;
  reason: string;
  by: string;
  at: string;
  reversals: number;
  /** The stock numbers whose adjustments stand, because their unit of issue has changed since. */
  notReversed: string[];
}

export const runs = pgTable(
  'runs',
  {
    id: id(),
    ric: code().notNull(),
    cutoff: date().notNull(),
    status: text({ enum: RUN_STATUSES }).notNull(),
    request: jsonb().$type<RunRequest & { postingDate: string }>().notNull(),
    /** The request named no posting date, so a retry takes a new one. */
    dateDefaulted: boolean().notNull().default(false),
    autoPost: boolean().notNull(),
    /** It waits for the batches up to this place in their order. */
    afterSeq: integer().notNull(),
    terms: jsonb().$type<Terms>(),
    pins: jsonb().$type<Pins>(),
    past: jsonb().$type<PastPins>(),
    /** A hash of its inputs. A run whose inputs now give another hash cannot be posted. */
    fingerprint: text(),
    shards: integer(),
    tally: text(),
    /** How many document serials its adjustments took, from the one after `serialsBefore` on. */
    serials: integer(),
    serialsBefore: integer().notNull().default(0),
    warnings: jsonb().$type<Warning[]>().notNull().default([]),
    /** Why it failed, or why it was not posted by itself. */
    error: jsonb().$type<Warning & { batchIds?: number[] }>(),
    createdBy: text().notNull(),
    createdAt: now(),
    postedBy: text(),
    postedAt: moment(),
    voiding: jsonb().$type<Voiding>(),
  },
  (t) => [
    uniqueIndex('runs_one_posted').on(t.ric, t.cutoff).where(sql`${t.status} = 'posted'`),
    index('runs_activity').on(t.ric, t.cutoff),
  ],
);

export const optionalRunId = () => integer().references(() => runs.id, { onDelete: 'cascade' });
export const runId = () => optionalRunId().notNull();

/** A run's plan. It has its own table, because its lists can be long and only workers read it. */
export const runPlans = pgTable('run_plans', { runId: runId().primaryKey(), plan: jsonb().$type<Plan>().notNull() });

export const runInputs = pgTable(
  'run_inputs',
  {
    runId: runId(),
    batchId: integer()
      .notNull()
      .references(() => batches.id),
  },
  (t) => [primaryKey({ columns: [t.batchId, t.runId] })],
);

export const runShards = pgTable(
  'run_shards',
  {
    runId: runId(),
    shard: integer().notNull(),
    tally: text().notNull(),
    candidates: json().$type<string[]>().notNull(),
  },
  (t) => [primaryKey({ columns: [t.runId, t.shard] })],
);

// The next four tables are written by COPY, a million rows at a time, so they have no foreign key to check per row.
// They and `run_unapplied` are partitioned by run, which Drizzle cannot say. See db/partitions.ts.
const lineKey = () => ({ runId: integer().notNull(), nsn: code().notNull(), condition: code().notNull() });

type LineColumn =
  | 'nsn'
  | 'condition'
  | 'unitOfIssue'
  | 'purpose'
  | 'ownerQuantity'
  | 'depotQuantity'
  | 'outcome'
  | 'adjustment'
  | 'value'
  | 'errors'
  | 'reports';

/** Every field of a line that has no column of its own. */
export type LineDetail = Omit<Line, LineColumn>;

export const runLines = pgTable(
  'run_lines',
  {
    ...lineKey(),
    unitOfIssue: text().notNull(),
    purpose: text().notNull(),
    ownerQuantity: quantity().notNull(),
    depotQuantity: quantity(),
    // The defaults are a balanced line's, so that most lines are written without these.
    outcome: text({ enum: OUTCOMES }).notNull().default('balanced'),
    adjustment: quantity().notNull().default(0),
    value: dollars().notNull().default('0'),
    errors: text().array().$type<ErrorKind[]>().notNull().default([]),
    reports: text().array().$type<LineList[]>().notNull().default([]),
    detail: json().$type<LineDetail>(),
  },
  (t) => [
    primaryKey({ columns: [t.runId, t.nsn, t.condition] }),
    index('run_lines_infloat').on(t.runId, t.nsn, t.condition).where(sql`${t.outcome} = 'infloat'`),
  ],
);

/** A row for each rare outcome, each error and each list of a line: an index for paging through the few. */
export const runLineTags = pgTable(
  'run_line_tags',
  { ...lineKey(), tag: code().notNull(), value: dollars().notNull() },
  (t) => [
    primaryKey({ columns: [t.runId, t.tag, t.nsn, t.condition] }),
    // Partial only so that the planner never prefers it for the order of the key.
    index('run_line_tags_value').on(t.runId, t.tag, t.value, t.nsn, t.condition).where(sql`${t.value} >= 0`),
  ],
);

/** The rows of F-024A. Zero marks are not here: each follows from its line. */
export const runRecords = pgTable(
  'run_records',
  {
    runId: integer().notNull(),
    nsn: code().notNull(),
    seq: integer().notNull(),
    bucket: smallint().notNull(),
    dic: text().notNull(),
    condition: text(),
    quantity: quantity(),
    code: text(),
    recipient: text({ enum: ['owner', 'depot', 'none'] }).notNull(),
    remarks: text().notNull(),
    image: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.runId, t.nsn, t.seq] }),
    index('run_records_adjustments').on(t.runId, t.bucket).where(sql`${t.quantity} > 0`),
    index('run_records_depot').on(t.runId, t.nsn, t.seq).where(sql`${t.recipient} = 'depot'`),
  ],
);

/** A line's findings, added up by cause and DIC. */
export const runFindings = pgTable(
  'run_findings',
  {
    ...lineKey(),
    cause: text({ enum: CAUSES }).notNull(),
    dic: text().notNull(),
    findings: integer().notNull(),
    units: quantity().notNull(),
  },
  (t) => [primaryKey({ columns: [t.runId, t.nsn, t.condition, t.cause, t.dic] })],
);
