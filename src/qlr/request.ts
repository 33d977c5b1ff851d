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

const positions = z.record(z.string(), z.tuple([z.int(), z.int()]).nullable());
const LAID_OUT = ['dzh', 'dzk', 'transaction', 'dzb', 'dzg', 'dja', 'dka', 'djb', 'ck4', 'cke'] as const;

export const x12OverridesSchema = z
  .record(z.string(), z.record(z.string(), z.string()))
  .describe('Its own X12 qualifiers, elements and units');

export const layoutsSchema = z
  .strictObject({
    ...(Object.fromEntries(LAID_OUT.map((name) => [name, positions])) as Record<
      (typeof LAID_OUT)[number],
      typeof positions
    >),
    x12: x12OverridesSchema,
  })
  .partial();

const partnerId = z.strictObject({
  qualifier: z.string().regex(/^[A-Z0-9]{2}$/, 'must be two capitals or digits, such as ZZ'),
  id: z
    .string()
    .regex(
      /^[A-Za-z0-9][\w .-]{0,13}[A-Za-z0-9]$/,
      'must be 2 to 15 letters and digits, with at most blanks, dots or hyphens between',
    ),
});

export const partnersSchema = z.strictObject({ sender: partnerId, receiver: partnerId });
