import * as z from 'zod';
import { type DrillDown, HISTORY_STATUSES, type HistoryEntry } from '../../qlr/drill-down.ts';
import type { Item } from '../../records/model.ts';
import { toDecimal } from '../../records/money.ts';
import {
  CAUSES,
  CONTROLS,
  ERROR_KINDS,
  EVIDENCE_ROLES,
  type ExplainedFinding,
  LINE_LISTS,
  type Line,
  type Notice,
  OUTCOMES,
  type Outbound,
} from '../../records/result.ts';
import type { F024C, F024E } from '../../reports/summaries.ts';
import { day, money, note, percent } from './common.ts';
import { showsAllOf } from './complete.ts';
import { rollForward } from './proof.ts';

export const side = z.enum(['owner', 'depot']);
export const cause = z.enum(CAUSES).meta({ id: 'Cause' });
export const outcome = z.enum(OUTCOMES).meta({ id: 'Outcome' });
export const errorKind = z.enum(ERROR_KINDS).meta({ id: 'ErrorKind' });
export const lineList = z.enum(LINE_LISTS).meta({ id: 'LineList' });
export const control = z.enum(CONTROLS);

export const posting = z.object({
  side,
  dic: z.string().describe('For a DZK, the original DIC'),
  documentNumber: z.string(),
  effect: z.number().describe("Signed, on the line's balance"),
  date: day,
  image: z.string(),
});

export const finding = z
  .object({
    id: z.string(),
    cause,
    quantity: z.number().describe('The signed part of the adjustment that it accounts for'),
    unmatched: z.array(z.int()).describe("Which of the line's unmatched transactions it explains, from 1"),
    evidence: z.array(posting.extend({ role: z.enum(EVIDENCE_ROLES), key: z.string() })),
    split: z
      .object({ ownerBreak: z.number(), depotBreak: z.number(), atOpening: z.number() })
      .optional()
      .describe('Where the unexplained part of a line that does not roll forward comes from'),
    summary: z.string(),
    steps: z.array(z.string()),
    reference: z.string().describe('Paragraphs of E-024P'),
  })
  .meta({ id: 'Finding' });

export const line = z
  .object({
    nsn: z.string(),
    condition: z.string(),
    name: z.string().optional(),
    unitOfIssue: z.string(),
    purpose: z.string(),
    ownerQuantity: z.number(),
    depotQuantity: z.number().nullable().describe('0 with no DZH, null when unreadable'),
    outcome,
    adjustment: z.number(),
    value: money.describe('Dollars: at acquisition cost, or at standard price where the activity is not accountable'),
    errors: z.array(errorKind),
    reports: z.array(lineList),
    unmatched: z.array(posting.extend({ infloat: z.boolean(), note: z.string().optional() })),
    findings: z.array(finding),
    reason: note.optional().describe('Why it is not compared, or why nothing was posted'),
    freezeCode: z.literal('D').optional(),
    carried: z
      .number()
      .optional()
      .describe('What was sent to the owner and was not yet in its balance. It is included in ownerQuantity'),
    rollForward: rollForward.optional(),
    control: control.optional(),
    offset: z.number().optional().describe('The part of a loss that is above what was on hand'),
  })
  .meta({ id: 'Line' });

export const outbound = z
  .object({
    dic: z.string(),
    nsn: z.string(),
    condition: z.string().optional(),
    quantity: z.number().optional(),
    reversal: z.boolean().optional(),
    code: z.string().optional(),
    inventoryId: z.int().optional().describe('The inventory that it is about, unless a run sent it'),
    to: side,
    remarks: z.string(),
    image: z.string(),
  })
  .meta({ id: 'Outbound' });

export const listed = outbound.extend({ to: z.enum(['owner', 'depot', 'none']) }).meta({ id: 'Listed' });

export const movement = <Amount extends z.ZodType>(amount: Amount) =>
  z.object({ losses: amount, gains: amount, gross: amount, net: amount });

const breakdown = <Amount extends z.ZodType>(amount: Amount) =>
  z.object({
    applied: movement(amount),
    litigation: movement(amount),
    invalidCondition: movement(amount),
    total: movement(amount),
  });

export const f024e = z
  .object({
    adjustments: breakdown(z.number()),
    units: breakdown(z.number()),
    value: breakdown(money),
    linesReconciled: z.object({ total: z.number(), percent }),
    unitsReconciled: z.object({ total: z.number(), percent }),
    valueReconciled: z.object({ total: money, percent }),
    linesProcessed: z.number(),
    percentLinesReconciled: percent,
  })
  .meta({ id: 'F024E' });

export const f024c = z
  .object({
    stockNumbers: z.int(),
    errors: z.record(z.enum(ERROR_KINDS), z.object({ total: z.int(), net: z.int() })),
    accurate: z.int(),
    accuracyPercent: percent,
    goalPercent: z.number(),
    meetsGoal: z.boolean().nullable(),
    linesNotProcessed: z.int(),
  })
  .meta({ id: 'F024C' });

export const historyEntry = posting
  .extend({
    id: z.string(),
    status: z.enum(HISTORY_STATUSES),
    partner: z.string().nullable(),
    key: z.string().describe('What it matches on; empty where it is never compared'),
    number: z.int().optional().describe("Its place among the line's unmatched transactions, from 1"),
    note: z.string().optional(),
  })
  .meta({ id: 'HistoryEntry' });

export const arithmetic = z.object({
  historiesCompared: z.boolean(),
  owner: z.object({ balance: z.number(), carried: z.number(), backedOut: z.number(), working: z.number() }),
  depot: z.object({ balance: z.number().nullable(), backedOut: z.number(), working: z.number().nullable() }),
  adjustment: z.number(),
  steps: z.array(z.string()),
});

showsAllOf<Line<ExplainedFinding>>()(line);
showsAllOf<Outbound>()(outbound);
showsAllOf<Notice>()(listed);
showsAllOf<F024E>()(f024e);
showsAllOf<F024C>()(f024c);
showsAllOf<HistoryEntry>()(historyEntry);
showsAllOf<DrillDown['arithmetic']>()(arithmetic);

export const item = z
  .object({
    nsn: z.string(),
    name: z.string(),
    unitOfIssue: z.string(),
    standardPrice: money,
    acquisitionCost: money,
    securityCode: z.string(),
    shelfLifeCode: z.string().nullable(),
    inventoryCategory: z.string(),
    keyCode: z.string(),
    replacedBy: z.string(),
    managerRic: z.string(),
    backordered: z.boolean(),
  })
  .meta({ id: 'Item' });

export function showItem(known: Item | undefined): z.infer<typeof item> | null {
  if (!known) return null;
  const prices = {
    standardPrice: toDecimal(known.standardPriceCents),
    acquisitionCost: toDecimal(known.acquisitionCostCents),
  };
  return { ...known, ...prices, unitOfIssue: known.unit };
}
