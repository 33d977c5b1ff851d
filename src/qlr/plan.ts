import type { SuspectFile } from '../proof/breaks.ts';
import type { Day } from '../records/dates.ts';
import type { Warning } from '../records/result.ts';
import type { Side } from '../records/sides.ts';
import type { Hold } from './holds.ts';
import type { Terms } from './terms.ts';

/** All that a stock number's reconciliation needs beyond its own records. Plain data: it is stored with the run. */
export interface Plan extends Terms {
  /** Managers' RICs by supply class. */
  supplyClasses: Record<string, string>;
  /** Some DZH are missing and the run goes ahead all the same. */
  incomplete: boolean;
  /**
   * Every stock number in a chain of replacements, where either side holds stock or has a transaction of the period
   * under a replaced number. In a run that predates proof, it holds what `replacing` does.
   */
  replacements: string[];
  /** Stock numbers that replace one that the depot still reports. Runs that predate proof lack it. */
  replacing?: string[];
  /** By stock number. */
  holds: Record<string, Hold[]>;
  /** Those that could be any stock number's. Runs that predate proof lack it. */
  holdsOnAll?: Hold[];
  /** Stock numbers with an open inventory request. */
  underInventory: string[];
  /** Some history has a DIC that the transaction table may not know, so all of it must be searched. */
  unknownDics: boolean;
  /** The latest day on which each side says that it sent history. */
  historyAsOf?: Partial<Record<Side, Day>>;
  /** Set when the run is worked through a second time; see `secondPlan`. */
  suspectFiles?: SuspectFile[];
  /** What was known to be amiss before any line was compared. */
  warnings: Warning[];
  /** The `CAUSE_RULES` that its findings follow. Runs of the first revision lack it. */
  causeRules?: number;
}
