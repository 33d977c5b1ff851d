import type { Side } from './sides.ts';
import type { RecordStream } from './streams.ts';

/** Which 80-column records a file holds: one side's books, or a depot's DKA, DJB and CK4. */
export type RecordFamily = Side | 'counts';

interface KindRules {
  /** Its 80-column records, and the stream that its transactions go to. Null if it is only ever a table. */
  records: { family: RecordFamily; history: RecordStream | null } | null;
  /** Whose file it is. A depot's key can send only the depot's. */
  sender: Side;
  isReadByRuns: boolean;
  /** Whether each record belongs to one activity, which the sender may name for a table with no RIC column. */
  namesActivity: boolean;
  /** Whether the sender must name the cutoff that it is for. */
  needsCutoff: boolean;
  /** What the sender's `expectedCount` counts: the file's records, or the cutoff's DZH in all its batches. */
  announces: 'records' | 'dzh';
  /** Whether `qlr reconcile` refuses a folder without it. */
  isRequired: boolean;
  /** Whether an open reject keeps the lines that it may belong to from being compared. */
  rejectsHoldLines: boolean;
  /** Whether runs warn while a file of this kind has failed whole. */
  warnsIfFailed: boolean;
}

const REFERENCE_TABLE = {
  records: null,
  sender: 'owner',
  isReadByRuns: true,
  namesActivity: false,
  needsCutoff: false,
  announces: 'records',
  isRequired: false,
  rejectsHoldLines: false,
  warnsIfFailed: false,
} as const satisfies KindRules;

/** What bears on an activity's balances. */
const BOOKS = { ...REFERENCE_TABLE, namesActivity: true, rejectsHoldLines: true, warnsIfFailed: true } as const;

const RULES = {
  activities: { ...REFERENCE_TABLE, isRequired: true },
  'supply-classes': REFERENCE_TABLE,
  items: { ...REFERENCE_TABLE, isRequired: true, rejectsHoldLines: true },
  'owner-balances': { ...BOOKS, needsCutoff: true, isRequired: true },
  'owner-history': { ...BOOKS, records: { family: 'owner', history: 'owner-history' } },
  // A violation is in neither balance, so a lost one changes no adjustment.
  violations: {
    ...BOOKS,
    records: { family: 'owner', history: 'violations' },
    rejectsHoldLines: false,
    warnsIfFailed: false,
  },
  depot: { ...BOOKS, records: { family: 'depot', history: 'depot-history' }, sender: 'depot', announces: 'dzh' },
  counts: {
    ...REFERENCE_TABLE,
    records: { family: 'counts', history: null },
    sender: 'depot',
    isReadByRuns: false,
    namesActivity: true,
  },
  'due-ins': { ...REFERENCE_TABLE, isReadByRuns: false, namesActivity: true },
} as const satisfies Record<string, KindRules>;

export type BatchKind = keyof typeof RULES;

/** The kinds of file that can be sent. */
export const KIND_RULES: Record<BatchKind, KindRules> = RULES;

/** In the order in which a service needs them. */
export const BATCH_KINDS = Object.keys(RULES) as [BatchKind, ...BatchKind[]];

export const kindsWhere = (test: (rules: KindRules) => boolean): BatchKind[] =>
  BATCH_KINDS.filter((kind) => test(KIND_RULES[kind]));
