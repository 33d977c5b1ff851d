import * as z from 'zod';
import { COUNT_DOUBTS, canBeReleased, INVENTORY_WARNINGS } from '../../inventory/doubts.ts';
import {
  CANCELLERS,
  COUNT_OUTCOMES,
  INVENTORY_SOURCES,
  INVENTORY_STATUSES,
  type InventoryLine,
} from '../../inventory/model.ts';
import { digestOfPreview, grossOf } from '../../inventory/preview.ts';
import { toDecimal } from '../../records/money.ts';
import type { StoredInventory } from '../../service/inventories/inventories.ts';
import { day, isoDate, money, note, percent } from './common.ts';
import { movement } from './results.ts';

export const asOfDay = isoDate
  .optional()
  .describe('The day on which to tell whether an inventory has lapsed. Default: today');

const inventoryLine = z
  .object({
    condition: z.string(),
    cutoffQuantity: z
      .number()
      .nullable()
      .describe('Null where no balance is held, or the depot has adjusted by itself'),
    countedQuantity: z.number().nullable(),
    adjustment: z.number().nullable().describe('Null while it waits or is held. In condition L it is never posted'),
    outcome: z.enum(COUNT_OUTCOMES),
    value: money,
    working: z
      .object({
        balance: z.number().describe('As it was loaded for `balancesOf`'),
        carried: z.number().describe('What qlr has sent, and that balance lacks'),
        history: z.number().describe('Posted after that balance, through the cutoff'),
        later: z.number().describe('Posted after the cutoff, but part of what was counted'),
      })
      .optional()
      .describe('How the cutoff balance is made up, unless it is just the one that was loaded'),
    reasons: z.array(note).describe('Why it is held, or was until it was released'),
    releasable: z.boolean(),
    violations: z.array(z.string()).describe('The open violations that hold it'),
    counts: z
      .array(z.object({ batchId: z.int(), quantity: z.number(), unit: z.string(), cutoff: day }))
      .describe('Each of its counts, where they are in doubt'),
    released: z.object({ by: z.string(), reason: z.string() }).optional(),
    mandatory: z.boolean().describe('Whether the difference must be researched'),
  })
  .meta({ id: 'InventoryLine' });

export const inventory = z
  .object({
    id: z.int(),
    ric: z.string(),
    nsn: z.string(),
    name: z.string(),
    unitOfIssue: z.string().nullable(),
    condition: z.string().nullable().describe('Null for all conditions'),
    type: z.string().describe('A is complete. C and D are special, E and F spot; D and F are in one condition'),
    status: z.enum(INVENTORY_STATUSES),
    source: z.enum(INVENTORY_SOURCES),
    runId: z.int().nullable(),
    dic: z.string().describe('The record that opened it'),
    code: z.string().describe("That record's management code"),
    requestedBy: z.string(),
    requestReason: z.string().nullable(),
    recountOf: z.int().nullable(),
    openedOn: day,
    cutoff: day,
    lapsesAfter: day.nullable().describe('The last day for its counts. Null at a DDS depot'),
    countedOn: day.nullable(),
    balancesOf: day.nullable().describe("The day of the owner's balances that its cutoff balances start from"),
    batchIds: z.array(z.int()).describe('Those that its counts came in'),
    inventoryLot: z.string().nullable(),
    lines: z.array(inventoryLine),
    value: money.describe('Its gains and losses together, at acquisition cost'),
    warnings: z.array(note),
    digest: z.string().describe('Changes whenever its lines or warnings do'),
    closedOn: day.nullable().describe('The day of its adjustment'),
    closedByDocument: z.string().nullable(),
    postedBy: z.string().nullable(),
    cancelledOn: day.nullable(),
    cancelledBy: z.enum(CANCELLERS).nullable(),
    cancelReason: z.string().nullable(),
  })
  .meta({ id: 'Inventory' });

function showLine({
  doubts = [],
  violations = [],
  counts = [],
  research,
  ...line
}: InventoryLine): z.infer<typeof inventoryLine> {
  const reasons = doubts.map((code) => ({ code, message: COUNT_DOUBTS[code] }));
  return { ...line, reasons, releasable: canBeReleased(doubts), violations, counts, mandatory: research !== undefined };
}

export function showInventory(found: StoredInventory): z.infer<typeof inventory> {
  const { lines, balancesOf = null, batchIds = [], inventoryLot = null, warnings = [] } = found.preview;
  return {
    ...found,
    balancesOf,
    batchIds,
    inventoryLot,
    lines: lines.map(showLine),
    value: toDecimal(grossOf(found.preview)),
    warnings: warnings.map((code) => ({ code, message: INVENTORY_WARNINGS[code] })),
    digest: digestOfPreview(found.preview),
  };
}

export const inventoryAccuracy = z.object({
  inventories: z.int().describe('Those that were posted, or closed by the depot'),
  line: z.object({ numerator: z.int(), denominator: z.int(), percent }).describe('The lines whose count agreed'),
  adjustments: movement(money).describe('Their D8A and D9A, at acquisition cost'),
});
