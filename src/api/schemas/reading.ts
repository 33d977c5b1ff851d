import * as z from 'zod';
import { GLANCED_FORMS } from '../../intake/glance-types.ts';
import { BATCH_KINDS } from '../../records/kinds.ts';
import { mappingSchema } from '../../records/mapping.ts';
import { checkJson } from '../bodies.ts';
import { day, note } from './common.ts';

export const kindSchema = z.enum(BATCH_KINDS).meta({ id: 'BatchKind' });

export const mapping = mappingSchema.describe('For each field a column, a constant or null; and the settings');

export const mappingName = z
  .string()
  .regex(/^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,79}$/u, 'must be up to 80 letters, digits, blanks, dots and dashes');

/** A query parameter whose text is JSON. */
export function jsonParameter<Value>(schema: z.ZodType<Value>) {
  const parse = (text: string, context: z.RefinementCtx): unknown => {
    try {
      const value: unknown = JSON.parse(text);
      checkJson(value);
      return value;
    } catch {
      context.addIssue({ code: 'custom', message: 'must be JSON' });
      return z.NEVER;
    }
  };
  return z.string().transform(parse).pipe(schema);
}

export const columnsRead = z
  .object({
    read: z.array(z.object({ field: z.string(), column: z.string().nullable(), value: z.string().optional() })),
    leftOut: z.array(z.string()),
  })
  .describe("Which column each field was read from, or the mapping's constant, and the columns that were not read")
  .meta({ id: 'ColumnsRead' });

export const inspection = z.object({
  kind: kindSchema,
  form: z.string(),
  encoding: z.string(),
  columns: columnsRead.nullable(),
  warnings: z.array(note),
  records: z.array(
    z.object({
      line: z.int(),
      record: z.string(),
      accepted: z.boolean(),
      fields: z.array(
        z.object({
          name: z.string(),
          positions: z.string().nullable(),
          column: z.string().nullable(),
          raw: z.string(),
          value: z.string().nullable(),
          unconfirmed: z.boolean(),
        }),
      ),
      problem: note.nullable(),
    }),
  ),
});

export const glance = z.object({
  form: z.enum(GLANCED_FORMS),
  looksLike: z.string().nullable().describe('What an `other` file is, or what is wrong with a `damaged` one'),
  fits: z
    .array(
      z.object({
        kind: kindSchema,
        mapping: mapping.nullable(),
        mappingName: z.string().nullable(),
        lacksCutoff: z.boolean(),
      }),
    )
    .describe('The ways in which it can be read, those with a mapping first'),
  hasStockNumbers: z.boolean(),
  rows: z.array(z.object({ line: z.int(), cells: z.array(z.string()) })).describe("A table's first rows"),
  headerLine: z.int().nullable(),
  headers: z.string().nullable().describe('A digest of the names in that line, to save a mapping under'),
  latestDate: day
    .nullable()
    .describe('The latest date that is written YYYY-MM-DD in those rows. In X12, the date of its group'),
});
