import * as z from 'zod';

const name = z.string().trim().min(1).max(200);
const value = z.union([z.string().max(200), z.number()]);

const source = z.union([
  name,
  z.strictObject({ value }),
  z.strictObject({
    column: z.union([name, z.int().min(1).max(512)]).describe('Its header, or its place from 1'),
    values: z
      .record(z.string().max(200), value.nullable())
      .optional()
      .describe('What each value stands for. A row whose value stands for null is left out'),
    fillDown: z.boolean().optional().describe('A blank cell repeats the one above'),
  }),
  z.null(),
]);

/** Where a field's value comes from: a column, a constant, or with null nowhere. */
export type FieldSource = z.infer<typeof source>;

export const MAPPING_SETTINGS = {
  dateOrder: z.enum(['month-first', 'day-first']).optional(),
  decimalMark: z.enum(['.', ',']).optional(),
  minus: z.enum(['reversal', 'decrease']).optional().describe("What a minus on a transaction's quantity means"),
};

export type MappingSettings = z.infer<z.ZodObject<typeof MAPPING_SETTINGS>>;

/** How to read a table whose headers qlr does not know. Every key but the settings is the name of a field. */
export type Mapping = MappingSettings & { [field: string]: FieldSource | undefined };

export const mappingSchema = z.object(MAPPING_SETTINGS).catchall(source) as z.ZodType<Mapping, Mapping>;

export function sourcesOf(mapping: Mapping | null | undefined): [field: string, source: FieldSource][] {
  return Object.entries(mapping ?? {}).filter(
    (entry): entry is [string, FieldSource] => entry[1] !== undefined && !Object.hasOwn(MAPPING_SETTINGS, entry[0]),
  );
}

/** A reject keeps its row under the fields' own names, so only the settings still apply when it is re-entered. */
export function settingsOf({ dateOrder, decimalMark, minus }: Mapping): Mapping {
  return { dateOrder, decimalMark, minus };
}

export function namesColumns(mapping: Mapping | null): boolean {
  return sourcesOf(mapping).some(([, from]) => typeof from === 'string' || (from !== null && 'column' in from));
}
