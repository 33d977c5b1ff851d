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

export const nsnSchema = z
  .string()
  .regex(/^(-?[0-9A-Za-z]){1,15}-?$/, 'must be up to 15 letters and digits')
  .overwrite((text) => text.replaceAll('-', '').toUpperCase());

export const conditionSchema = z
  .string()
  .regex(/^[ -~]$/, 'must be one character')
  .overwrite((text) => (text === '_' ? ' ' : text.toUpperCase()))
  .describe('`_` stands for a blank');

export const releaseSchema = z
  .strictObject({
    lines: z.union([z.literal('all'), z.array(z.strictObject({ nsn: nsnSchema, condition: conditionSchema })).min(1)]),
    reason: z.string().trim().min(1).max(2000),
  })
  .describe('The lines to adjust although they do not roll forward, and why');

export type Release = z.infer<typeof releaseSchema>;

export const runRequestSchema = z.strictObject({
  ric: ricSchema,
  cutoff: isoDate,
  previousCutoff: isoDate.optional(),
  postingDate: isoDate.optional(),
  scope: z.enum(['full', 'active']).optional(),
  expectedCount: z.int().min(0).max(9_999_999).optional().describe('How many DZH the depot announced'),
  allowIncomplete: z.boolean().optional(),
  release: releaseSchema.optional(),
  policy: z.record(z.string(), z.unknown()).optional().describe('Policy values that differ for this run'),
});

export type RunRequest = z.infer<typeof runRequestSchema>;

export const layoutsSchema = z.partialRecord(
  z.enum(['dzh', 'dzk', 'transaction', 'dzb', 'dzg', 'dja', 'dka', 'djb', 'ck4', 'cke']),
  z.record(z.string(), z.tuple([z.int(), z.int()]).nullable()),
);
