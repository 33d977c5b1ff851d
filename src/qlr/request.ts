import * as z from 'zod';
import { parseIso } from '../records/dates.ts';

export const isoDate = z
  .string()
  .refine((text) => parseIso(text) !== null, 'must be a date written YYYY-MM-DD, from 1970 on')
  .meta({ format: 'date' });

export const ricSchema = z
  .string()
  .regex(/^[0-9A-Za-z]{3}$/, 'must be a RIC of three letters or digits')
  .toUpperCase();

export const runRequestSchema = z.strictObject({
  ric: ricSchema,
  cutoff: isoDate,
  previousCutoff: isoDate.optional(),
  postingDate: isoDate.optional(),
  scope: z.enum(['full', 'active']).optional(),
  expectedCount: z.int().min(0).max(9_999_999).optional().describe('How many DZH the depot announced'),
  allowIncomplete: z.boolean().optional(),
  policy: z.record(z.string(), z.unknown()).optional().describe('Policy values that differ for this run'),
});

export type RunRequest = z.infer<typeof runRequestSchema>;

export const layoutsSchema = z.partialRecord(
  z.enum(['dzh', 'dzk', 'transaction', 'dzb', 'dzg', 'dja']),
  z.record(z.string(), z.tuple([z.int(), z.int()]).nullable()),
);
