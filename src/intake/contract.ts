import type { CountRecord } from '../records/counts.ts';
import type { Day } from '../records/dates.ts';
import type { DueIn } from '../records/dues-in.ts';
import type { BatchKind } from '../records/kinds.ts';
import type { LayoutOverrides } from '../records/layouts.ts';
import type { Mapping } from '../records/mapping.ts';
import type { Activity, Item, OwnerBalance, Reject, SupplyClass } from '../records/model.ts';
import type { Warning } from '../records/result.ts';
import type { RecordStream } from '../records/streams.ts';
import type { TransactionRule } from '../records/transaction-rules.ts';
import type { ActivityRow } from '../records/updates.ts';
import type { Announcement } from '../records/x12.ts';

export interface IntakeOptions {
  kind: BatchKind;
  /** The owner's RIC. A record addressed to another is rejected. */
  owner: string;
  /** The known activities by RIC. Null accepts any RIC, for inspecting a file on its own. */
  activities: ReadonlyMap<string, Activity> | null;
  /** Short dates resolve to no later than the day after this one. */
  asOf: Day;
  /** The cutoff that the sender named: it fills in for a DZH with none, and a DZH with another is rejected. */
  cutoff: Day | null;
  /** The RIC that the sender is bound to. A record of any other activity is rejected. */
  onlyRic: string | null;
  /** Stands in where a table has no RIC column. */
  defaultRic: string | null;
  /** Used in place of every activity's own overrides, to try a layout before it is saved. */
  layouts?: LayoutOverrides | null;
  /** Says which column is which, where the file is a table. */
  mapping?: Mapping | null;
  /** The policy's transaction table, if it is not the default. */
  transactions?: readonly TransactionRule[];
  /** The policy's conditions, if they are not the default. */
  validConditions?: string | undefined;
  /** It is a reject that a person re-enters, so an X12 set's count of segments need not be right. */
  isMended?: boolean;
  /** Nothing will be stored, so a test interchange is read like any other. */
  isInspected?: boolean;
}

/** Where accepted and rejected records go, in the order of the file. */
export interface BatchSink {
  /** `row` is a row as records/rows.ts defines it, and is reused after the call. `day` is a DZH's cutoff. */
  record(stream: RecordStream, ric: string, row: Buffer, day: Day): void;
  balance(ric: string, balance: OwnerBalance): void;
  /** `gaps` are those of an `ItemRow`. */
  item(item: Item, gaps: number): void;
  activity(activity: Activity, lacks: NonNullable<ActivityRow['lacks']>): void;
  supplyClass(supplyClass: SupplyClass): void;
  count(record: CountRecord): void;
  dueIn(dueIn: DueIn): void;
  reject(reject: Reject): void;
  /** Awaited at least once per MiB read, so that the sink can write out what it holds. */
  drain(): Promise<void>;
}

/** Which rows a warning is about. One that says neither is about the whole file. */
export interface ReceiptWarning extends Warning {
  /** By activity, the first and last day of those rows. */
  days?: Record<string, [first: Day, last: Day]>;
  /** The stock numbers of those rows of a catalog, unless there are too many to list. */
  stockNumbers?: string[];
}

/** How a table's header was read. */
export interface ColumnsRead {
  /** A field has a column, or else a mapping's constant `value`. */
  read: { field: string; column: string | null; value?: string }[];
  leftOut: string[];
}

export interface Receipt {
  form: 'records' | 'delimited' | 'xlsx' | 'json' | 'json-lines' | 'x12';
  encoding: string;
  /** Includes DZK that say "no history", and announcements, which are not handed to the sink. */
  accepted: number;
  rejected: number;
  /** Blank lines, titles, headers, page footers, totals, rows that a mapping leaves out, and X12 that never loads. */
  skipped: number;
  /** Null for 80-column records. In JSON, those of the first object. */
  columns: ColumnsRead | null;
  warnings: ReceiptWarning[];
  /** Only in X12: the counts that depots announce, and each interchange's partners, number and digest. */
  announced?: Announcement[];
  interchanges?: string[];
}
