import * as z from 'zod';
import { ANSWERS, CASE_STATUSES, QUESTION_STATUSES } from '../../../db/schema/index.ts';
import { CONTROLS, type Control } from '../../records/result.ts';
import { day, money, NO_RUN, runOrNone } from './common.ts';
import { cause, control, lineList, outbound, posting } from './results.ts';

export const remainder = z.object({
  remaining: z.number().describe('What corrections have left of the adjustment'),
  remainingValue: money,
  mandatory: z.boolean().describe('Whether what remains still meets the criteria for mandatory research'),
});

export const researchCase = z
  .object({
    id: z.int(),
    runId: runOrNone,
    inventoryId: z.int().nullable().describe('The inventory whose count it is about'),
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
    closedBy: z.string().nullable(),
    reason: z.string().nullable().describe('Why it was closed'),
    errorClass: z.string().nullable(),
    held: z.boolean().describe('Its line is held, so the adjustment was not posted'),
    waiting: z.boolean().describe('A question to the depot is open'),
    answered: z.boolean().describe('The depot has answered a question'),
    otherCondition: z.string().nullable().describe('That of the opposite difference, which shares the case'),
    lastCutoff: day.describe('Later than `cutoff` where a difference in condition L has lasted'),
  })
  .meta({ id: 'Case' });

export function showCase<Found extends { control: number; runId: number | null }>(
  found: Found,
): Omit<Found, 'control' | 'runId'> & { control: Control; runId: number } {
  return { ...found, runId: found.runId ?? NO_RUN, control: CONTROLS[found.control] ?? 'none' };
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

export const pairing = z
  .object({
    id: z.int(),
    finding: z.object({ id: z.string(), cause, quantity: z.number(), unmatched: z.array(z.int()) }),
    note: z.string(),
    createdBy: z.string(),
    createdAt: z.date(),
    withdrawnAt: z.date().nullable(),
  })
  .meta({ id: 'Pairing' });

export const attachment = z
  .object({
    id: z.int(),
    name: z.string(),
    bytes: z.int(),
    sha256: z.string(),
    createdBy: z.string(),
    createdAt: z.date(),
  })
  .meta({ id: 'Attachment' });

export const writtenNote = z.object({ id: z.int(), author: z.string(), text: z.string(), createdAt: z.date() });

export const question = z
  .object({
    id: z.int(),
    watchItemId: z.int().nullable().describe('The watch item that it is about, if any'),
    caseId: z.int().nullable().describe('This, `runId` and `cutoff` are null until such an item has a case'),
    runId: z.int().nullable(),
    inventoryId: z.int().nullable().describe('Set in place of `runId` where the case is about a count'),
    ric: z.string(),
    cutoff: day.nullable(),
    nsn: z.string(),
    condition: z.string(),
    name: z.string(),
    record: posting.nullable().describe('The record that only one side has'),
    findingId: z.string().nullable(),
    text: z.string(),
    due: day,
    status: z.enum(QUESTION_STATUSES),
    askedBy: z.string(),
    askedAt: z.date(),
    answer: z.enum(ANSWERS).nullable(),
    answerText: z.string().nullable(),
    answeredBy: z.string().nullable(),
    answeredAt: z.date().nullable(),
  })
  .meta({ id: 'Question' });
