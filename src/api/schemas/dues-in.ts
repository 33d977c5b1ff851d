import * as z from 'zod';
import { DUE_IN_CODES, DUE_IN_DATES } from '../../records/dues-in.ts';
import { day } from './common.ts';

const fieldsOf = <Name extends string, Schema>(names: readonly Name[], schema: Schema): Record<Name, Schema> =>
  Object.fromEntries(names.map((name) => [name, schema])) as Record<Name, Schema>;

export const dueIn = z
  .object({
    nsn: z.string(),
    ric: z.string(),
    documentNumber: z.string(),
    lineItem: z.string(),
    unit: z.string(),
    dueQuantity: z.number().nullable().describe('All that is due on the line, received or not'),
    receivedQuantity: z.number().nullable(),
    litigationQuantity: z.number().nullable(),
    shippedQuantity: z.number().nullable(),
    variance: z.string(),
    overPercent: z.number().describe('How far above `dueQuantity` the variance lets receipts go'),
    ...fieldsOf(DUE_IN_DATES, day.nullable()),
    ...fieldsOf(Object.keys(DUE_IN_CODES) as (keyof typeof DUE_IN_CODES)[], z.string()),
    batchId: z.int(),
    asOf: day.describe('The day of its file'),
    dropped: z.boolean().describe('A later file for its depot no longer has it'),
  })
  .meta({ id: 'DueIn' });

export const dueInEvidence = z
  .object({
    duesIn: z.array(dueIn).describe('Its line item, or all the deliveries of that'),
    allowedQuantity: z.number().describe('What is due, with its variance'),
    receivedQuantity: z.number().describe("By the file, the owner's history and what qlr has sent"),
    open: z.boolean(),
    suspectedDuplicate: z.boolean().describe('Posting the receipt would pass `allowedQuantity`, so it needs `confirm`'),
  })
  .meta({ id: 'DueInEvidence' });
