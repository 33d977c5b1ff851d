import type { Warning } from '../records/result.ts';
import type { Hold } from './holds.ts';
import type { Terms } from './terms.ts';

/** All that a stock number's reconciliation needs beyond its own records. Plain data: it is stored with the run. */
export interface Plan extends Terms {
  /** Managers' RICs by supply class. */
  supplyClasses: Record<string, string>;
  /** Some DZH are missing and the run goes ahead all the same. */
  incomplete: boolean;
  /** Stock numbers that replace one that the depot still reports. */
  replacements: string[];
  /** By stock number. */
  holds: Record<string, Hold[]>;
  /** Stock numbers with an open inventory request. */
  underInventory: string[];
  /** Some history has a DIC that the transaction table may not know, so all of it must be searched. */
  unknownDics: boolean;
  /** What was known to be amiss before any line was compared. */
  warnings: Warning[];
  /** The `CAUSE_RULES` that its findings follow. Runs of the first revision lack it. */
  causeRules?: number;
}
