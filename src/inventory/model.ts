import type { Terms } from '../qlr/terms.ts';
import type { CountRecord } from '../records/counts.ts';
import type { Day } from '../records/dates.ts';
import type { Activity } from '../records/model.ts';
import type { Control } from '../records/result.ts';
import type { CountDoubt, InventoryWarning } from './doubts.ts';

export const INVENTORY_SOURCES = ['run', 'monitor', 'schedule', 'depot'] as const;

/** 207701: who or what can cancel an inventory. One that runs out of time is `lapsed` instead. */
export const CANCELLERS = ['monitor', 'depot', 'deletion', 'unit-change', 'disposal'] as const;
export type Canceller = (typeof CANCELLERS)[number];

/** How far an inventory has come: it waits for a count, a count is in doubt, or it can be posted. */
export const INVENTORY_STAGES = ['open', 'held', 'counted'] as const;
export type InventoryStage = (typeof INVENTORY_STAGES)[number];

/** `closed` is by a D8A or D9A that the owner's history shows, and that qlr did not send. */
export const INVENTORY_STATUSES = [...INVENTORY_STAGES, 'posted', 'closed', 'cancelled', 'lapsed'] as const;
export type InventoryStatus = (typeof INVENTORY_STATUSES)[number];

export const isUnderWay = (status: InventoryStatus): boolean => INVENTORY_STAGES.some((stage) => stage === status);

/** Whose inventories, under which policy. */
export type InventoryTerms = Pick<Terms, 'owner' | 'addressCode' | 'activity' | 'policy'>;

/** 207601b, E-024P 2f: such a depot compares its count with its own balance, and sends the adjustment. */
export const countsByItself = ({ dds, accountable }: Activity): boolean => dds || accountable;

/** A monitor's decision on a held count. It stands for as long as the count is held for the same causes. */
export interface CountRelease {
  condition: string;
  quantity: number;
  reason: string;
  by: string;
  /** Who may not approve the adjustment. */
  identity: string;
  /** The `causes` of the line as they were. */
  causes: string;
}

/** One stock number at one activity, to be counted as of one day. */
export interface Inventory {
  id: number;
  nsn: string;
  /** Null for all conditions. */
  condition: string | null;
  /** The catalog's when it was opened. Null until the catalog has been looked at. */
  unit: string | null;
  type: string;
  openedOn: Day;
  cutoff: Day;
  lapsesAfter: Day | null;
  releases: readonly CountRelease[];
}

/** 207402e: inventories leave out conditions H and K. */
export const isCounted = (condition: string): boolean => condition !== 'H' && condition !== 'K';

export const coversCondition = ({ condition: own }: Pick<Inventory, 'condition'>, condition: string): boolean =>
  own === null ? isCounted(condition) : own === condition;

/** A DKA, and the batch that it came in. */
export interface HeldCount extends Pick<CountRecord, 'nsn' | 'unit' | 'condition' | 'inventoryType' | 'inventoryLot'> {
  quantity: number;
  cutoff: Day;
  /** A re-entered reject counts as part of the batch that it was rejected from. */
  batch: number;
  append: boolean;
  receivedOn: Day;
}

export const COUNT_OUTCOMES = ['waiting', 'held', 'agrees', 'adjusted', 'litigation'] as const;

/** How a cutoff balance is made up. The four add up to it, unless that would be below 0. */
export interface CutoffWorking {
  /** The owner's balance as it was loaded. */
  balance: number;
  /** What qlr has sent, and that balance lacks. */
  carried: number;
  /** Posted after that balance, through the cutoff. */
  history: number;
  /** Posted after the cutoff, but part of what was counted. */
  later: number;
}

export interface InventoryLine {
  condition: string;
  /** Null where no balance is held, or the depot has adjusted by itself. */
  cutoffQuantity: number | null;
  countedQuantity: number | null;
  /** Null while the line waits or is held. In condition L it is reported, and not posted. */
  adjustment: number | null;
  outcome: (typeof COUNT_OUTCOMES)[number];
  /** In dollars, at acquisition cost. */
  value: string;
  /** Absent where the balance is just the one that was loaded. */
  working?: CutoffWorking;
  /** Why it is held, or was until a monitor released it. */
  doubts?: CountDoubt[];
  /** The images of the open violations that hold it. */
  violations?: string[];
  /** Each of the counts, where they are in doubt. */
  counts?: { batchId: number; quantity: number; unit: string; cutoff: string }[];
  released?: Pick<CountRelease, 'by' | 'reason'>;
  /** Set where the difference must be researched: how closely the item is controlled. */
  research?: Control;
}

/** What posting an inventory would do, or has done. */
export interface InventoryPreview {
  lines: InventoryLine[];
  /** The day of the owner's balances that it starts from. */
  balancesOf?: string;
  /** The batches that its counts came in. */
  batchIds?: number[];
  inventoryLot?: string;
  warnings?: InventoryWarning[];
}
