import { COUNT_DOUBTS } from '../inventory/doubts.ts';
import type { InventoryLine, InventoryPreview, InventoryStatus } from '../inventory/model.ts';
import type { Scheduled } from '../inventory/schedule.ts';
import { sum } from '../records/collections.ts';
import { percent, toCents, toDecimal } from '../records/money.ts';
import { fieldsOf } from '../records/owner-record.ts';
import type { Outbound } from '../records/result.ts';
import { type ListField, listOf, yesOrNo } from './lists.ts';
import { type GainsAndLosses, movement } from './summaries.ts';
import { left, right } from './table.ts';

// The appendices of these reports were not available, so their columns are our own.

export interface InventoryListed {
  id: number;
  ric: string;
  nsn: string;
  name: string;
  unitOfIssue: string | null;
  condition: string | null;
  type: string;
  source: string;
  status: InventoryStatus;
  openedOn: string;
  cutoff: string;
  lapsesAfter: string | null;
  countedOn: string | null;
  closedOn: string | null;
  closedByDocument: string | null;
  postedBy: string | null;
  cancelledOn: string | null;
  cancelledBy: string | null;
  cancelReason: string | null;
  preview: InventoryPreview;
  records: Outbound[] | null;
}

const INVENTORY: ListField<InventoryListed>[] = [
  [right('Inventory', 10), ({ id }) => id],
  [left('RIC', 3), ({ ric }) => ric],
  [left('Stock number', 16), ({ nsn }) => ({ nsn })],
  [left('Name', 0), ({ name }) => name],
  [left('UI', 2), ({ unitOfIssue }) => unitOfIssue],
  [left('Type', 4), ({ type }) => type],
  [left('Cutoff', 10), ({ cutoff }) => cutoff],
];

export const inventoryList = listOf<InventoryListed>('INVENTORIES', 'Inventories', [
  ...INVENTORY,
  [left('Cond', 4), ({ condition }) => condition],
  [left('Source', 8), ({ source }) => source],
  [left('Opened', 10), ({ openedOn }) => openedOn],
  [left('Counts by', 10), ({ lapsesAfter }) => lapsesAfter],
  [left('Counted', 10), ({ countedOn }) => countedOn],
  [left('Status', 9), ({ status }) => status],
  [left('Ended', 10), ({ closedOn, cancelledOn }) => cancelledOn ?? closedOn],
  [left('Reason', 0), ({ cancelReason }) => cancelReason],
]);

export type LineListed = InventoryListed & { line: InventoryLine };

const COUNT: ListField<LineListed>[] = [
  [left('Cond', 4), ({ line }) => line.condition],
  [right('Balance', 11), ({ line }) => line.cutoffQuantity],
  [right('Count', 11), ({ line }) => line.countedQuantity],
];

function documentsOf({ records, closedByDocument, line }: LineListed): string | null {
  const own = records?.filter(({ condition }) => condition === line.condition);
  return own ? own.map((record) => fieldsOf(record).documentNumber).join(' ') : closedByDocument;
}

function remarkOn({ postedBy, line: { outcome, research, released } }: LineListed): string {
  const remarks = [
    outcome === 'litigation' && 'NO ADJUSTMENT ON LITIGATION',
    research && 'RESEARCH',
    released && 'COUNT RELEASED',
    postedBy === null && 'NOT POSTED BY QLR',
  ];
  return remarks.filter(Boolean).join(', ');
}

/** 207601g. */
export const adjustmentVouchers = listOf<LineListed>('F-16', 'Inventory Adjustment Voucher Listing', [
  ...INVENTORY,
  [left('Lot', 3), ({ preview }) => preview.inventoryLot ?? null],
  ...COUNT,
  [left('DIC', 3), ({ line }) => (line.outcome === 'adjusted' ? ((line.adjustment ?? 0) > 0 ? 'D8A' : 'D9A') : null)],
  [right('Adjustment', 11), ({ line }) => line.adjustment],
  [right('Value', 15), ({ line }) => ({ money: line.value })],
  [left('Date', 10), ({ closedOn }) => closedOn],
  [left('Documents', 0), documentsOf],
  [left('Posted by', 0), ({ postedBy }) => postedBy],
  [left('Remarks', 20), remarkOn],
]);

export type HeldListed = LineListed & { violation: string | null };

/** 207601a. A count has a row for each violation that holds it. */
export const heldCounts = listOf<HeldListed>('F-118E', 'Inventory Counts Held', [
  ...INVENTORY,
  ...COUNT,
  [left('Reason', 24), ({ line }) => line.doubts?.join(' ') ?? null],
  [left('What to do', 0), ({ line }) => line.doubts?.map((doubt) => COUNT_DOUBTS[doubt]).join(' ') ?? null],
  [left('Violation', 80), ({ violation }) => violation],
]);

const CANCELLATION: ListField<InventoryListed>[] = [
  ...INVENTORY,
  [left('Cond', 4), ({ condition }) => condition],
  [left('Opened', 10), ({ openedOn }) => openedOn],
  [left('Ended', 10), ({ cancelledOn, lapsesAfter }) => cancelledOn ?? lapsesAfter],
  [left('Cause', 11), ({ cancelledBy }) => cancelledBy ?? 'lapsed'],
  [left('Reason', 40), ({ cancelReason }) => cancelReason ?? 'Its counts had not all come by the last day for them.'],
];

/** 207701f and d. */
export const depotCancellations = listOf(
  'F-211B',
  'Depot Initiated Inventory Cancellation/Reject Report',
  CANCELLATION,
);
export const automaticCancellations = listOf('F-211D', 'Automatic Inventory Cancellation Listing', CANCELLATION);

export interface CountSheetRow extends Pick<InventoryListed, 'ric' | 'nsn' | 'name' | 'cutoff'> {
  inventoryId: number;
  unit: string | null;
  /** Null for a line on which to write a condition that the owner does not know of. */
  condition: string | null;
}

/** It shows no balance, so that the count is blind. Filled in, its spreadsheet formats are a batch of counts. */
export const countSheet = listOf<CountSheetRow>('COUNT-SHEET', 'Inventory Count Sheet', [
  [right('Inventory', 10), ({ inventoryId }) => inventoryId],
  [left('RIC', 3), ({ ric }) => ric],
  [left('Stock number', 16), ({ nsn }) => ({ nsn })],
  [left('Name', 32), ({ name }) => name],
  [left('Cutoff', 10), ({ cutoff }) => cutoff],
  [left('Unit', 4), ({ unit }) => unit],
  [left('Condition', 9), ({ condition }) => condition],
  [left('Count', 12), () => null],
]);

/** The lines of the inventories that one activity finished in one month. */
export interface AdjustmentTotals {
  ric: string;
  month: string;
  inventories: number;
  lines: number;
  agreeing: number;
  gainLines: number;
  lossLines: number;
  gains: string;
  losses: string;
}

/** E-024P 2f: how often a count agreed with the record, and what the others changed. */
export interface InventoryAccuracy {
  inventories: number;
  line: { numerator: number; denominator: number; percent: number | null };
  adjustments: GainsAndLosses<string>;
}

export function inventoryAccuracyOf(totals: readonly AdjustmentTotals[]): InventoryAccuracy {
  const [numerator, denominator] = [sum(totals, ({ agreeing }) => agreeing), sum(totals, ({ lines }) => lines)];
  const cents = (side: 'gains' | 'losses'): bigint => totals.reduce((all, each) => all + toCents(each[side]), 0n);
  return {
    inventories: sum(totals, ({ inventories }) => inventories),
    line: { numerator, denominator, percent: percent(numerator, denominator) },
    adjustments: movement(cents('losses'), cents('gains'), toDecimal),
  };
}

export type MonthAdjusted = Pick<AdjustmentTotals, 'ric' | 'month' | 'gainLines' | 'lossLines'> & InventoryAccuracy;

/** 207602a. */
export const adjustmentSummary = listOf<MonthAdjusted>('F-240A', 'Dollar Value Summary of Inventory Adjustments', [
  [left('Month', 7), ({ month }) => month],
  [left('RIC', 3), ({ ric }) => ric],
  [right('Inventories', 12), ({ inventories }) => inventories],
  [right('Lines', 9), ({ line }) => line.denominator],
  [right('Accuracy', 9), ({ line }) => ({ percent: line.percent })],
  [right('Gain lines', 11), ({ gainLines }) => gainLines],
  [right('Loss lines', 11), ({ lossLines }) => lossLines],
  ...(['gains', 'losses', 'gross', 'net'] as const).map(
    (side): ListField<MonthAdjusted> => [
      right(
        side.replace(/^./, (first) => first.toUpperCase()),
        16,
      ),
      ({ adjustments }) => ({ money: adjustments[side] }),
    ],
  ),
]);

export interface ScheduledListed
  extends Pick<Scheduled, 'securityCode' | 'ground' | 'priority'>,
    Pick<InventoryListed, 'ric' | 'nsn' | 'name' | 'cutoff' | 'status'> {
  scheduleId: number;
  place: number;
  inventoryId: number;
  lastCounted: string | null;
  /** 207601h: whether it was counted within its quarter. */
  done: boolean;
}

/** 207901b(2), (4). */
export const scheduledRequests = listOf<ScheduledListed>('F-335', 'Scheduled Inventory Requests Report', [
  [left('RIC', 3), ({ ric }) => ric],
  [right('Place', 8), ({ place }) => place],
  [left('Stock number', 16), ({ nsn }) => ({ nsn })],
  [left('Name', 28), ({ name }) => name],
  [left('Sec', 3), ({ securityCode }) => securityCode],
  [left('Ground', 9), ({ ground }) => ground],
  [right('Priority', 9), ({ priority }) => priority],
  [left('Last count', 10), ({ lastCounted }) => lastCounted],
  [right('Inventory', 10), ({ inventoryId }) => inventoryId],
  [left('Cutoff', 10), ({ cutoff }) => cutoff],
  [left('Status', 9), ({ status }) => status],
  [left('Done', 4), ({ done }) => yesOrNo(done)],
]);

export interface Accomplishment extends Pick<Scheduled, 'ground'> {
  ric: string;
  scheduled: number;
  /** These four add up to `scheduled`. `doneLate` was counted after its quarter, and `ended` never. */
  done: number;
  doneLate: number;
  waiting: number;
  ended: number;
  percent: number | null;
}

/** 207901b(3). */
export const accomplishments = listOf<Accomplishment>('F-336', 'Scheduled Inventory Accomplishment Report', [
  [left('RIC', 3), ({ ric }) => ric],
  [left('Ground', 9), ({ ground }) => ground],
  [right('Scheduled', 11), ({ scheduled }) => scheduled],
  [right('Done', 11), ({ done }) => done],
  [right('Done %', 8), (row) => ({ percent: row.percent })],
  [right('Done late', 11), ({ doneLate }) => doneLate],
  [right('Waiting', 11), ({ waiting }) => waiting],
  [right('Cancelled or lapsed', 20), ({ ended }) => ended],
]);

export const REGISTER_PARTS = ['asset', 'transaction', 'violation'] as const;

export interface RegisterRow {
  part: (typeof REGISTER_PARTS)[number];
  nsn: string;
  unit: string;
  purpose: string;
  condition: string;
  /** An asset's balance at the end of the month. A reversal is negative. */
  quantity: number;
  /** An asset's, for one unit. */
  acquisitionCost: string | null;
  /** These four are null on an asset. */
  date: string | null;
  dic: string | null;
  documentNumber: string | null;
  image: string | null;
}

/** 207801a. */
export const depotRegister = listOf<RegisterRow>('REGISTER', 'Depot Balance and Transaction Register', [
  [left('Stock number', 16), ({ nsn }) => ({ nsn })],
  [left('Part', 11), ({ part }) => part],
  [left('UI', 2), ({ unit }) => unit],
  [left('OP', 2), ({ purpose }) => purpose],
  [left('Cond', 4), ({ condition }) => condition],
  [right('Quantity', 14), ({ quantity }) => quantity],
  [right('Unit cost', 14), ({ acquisitionCost }) => (acquisitionCost === null ? null : { money: acquisitionCost })],
  [left('Date', 10), ({ date }) => date],
  [left('DIC', 3), ({ dic }) => dic],
  [left('Document', 14), ({ documentNumber }) => documentNumber],
  [left('Record', 0), ({ image }) => image],
]);
