import * as z from 'zod';
import { CASE_STATUSES } from '../../../db/schema/index.ts';
import { CONTROLS, type Control } from '../../records/result.ts';
import { day, money } from './common.ts';
import { cause, control, lineList, outbound } from './results.ts';

export const remainder = z.object({
  remaining: z.number().describe('What corrections have left of the adjustment'),
  remainingValue: money,
  mandatory: z.boolean().describe('Whether what remains still meets the criteria for mandatory research'),
});

export const researchCase = z
  .object({
    id: z.int(),
    runId: z.int(),
    ric: z.string(),
    cutoff: day,
    nsn: z.string(),
    condition: z.string(),
    name: z.string(),
    reports: z.array(lineList),
    status: z.enum(CASE_STATUSES),
    assignee: z.string().nullable(),
    cause: cause.nullable(),
    due: day,
    control,
    adjustment: z.number(),
    value: money,
    ...remainder.shape,
    openedAt: z.date(),
    closedAt: z.date().nullable(),
  })
  .meta({ id: 'Case' });

export function showCase<Found extends { control: number }>(
  found: Found,
): Omit<Found, 'control'> & { control: Control } {
  return { ...found, control: CONTROLS[found.control] ?? 'none' };
}

export const draftCorrection = z.object({
  runId: z.int(),
  nsn: z.string(),
  condition: z.string(),
  findingId: z.string(),
  cause,
  quantity: z.number().describe('Signed; it is taken out of the adjustment'),
  date: day,
  undoes: z.int().nullable(),
  parts: z
    .array(z.object({ runId: z.int().nullable(), quantity: z.number() }))
    .describe("This run's adjustment, and for a late posting the earlier one"),
  records: z.array(outbound),
});

export const correction = draftCorrection
  .extend({ id: z.int(), ric: z.string(), note: z.string().nullable(), createdBy: z.string(), createdAt: z.date() })
  .meta({ id: 'Correction' });
