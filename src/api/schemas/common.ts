import * as z from 'zod';
import { dollars } from '../../qlr/policy.ts';
import { conditionSchema, isoDate, nsnSchema, ricSchema } from '../../qlr/request.ts';
import { refusal } from '../../records/refusal.ts';

export { conditionSchema, isoDate, nsnSchema, ricSchema };

export const day = z.string().meta({ format: 'date' });
export const money = z.string().describe('Dollars, as a decimal string');
/** Dollars that someone sends, as a decimal string or a number. */
export const amount = z.preprocess((value) => (typeof value === 'number' ? String(value) : value), dollars);
export const percent = z.number().nullable().describe('Cut to one decimal; null when there is nothing to measure');
export const note = z.object({ code: z.string(), message: z.string() }).meta({ id: 'Note' });

export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.string(),
    detail: z.string(),
    requestId: z.string(),
    approvalId: z.int().optional().describe('With `approval-required`: the request that now waits'),
    forgotten: z
      .object({
        backupTakenAt: z.iso.datetime().nullable().describe('Null where it was not recorded'),
        restoredAt: z.iso.datetime().nullable().describe('Null where it was not recorded'),
        postedAfter: z.iso
          .datetime()
          .nullable()
          .describe('What you took that was posted later is forgotten. Null: all of it'),
        resumeCursor: z.string().describe('Where to go on from'),
      })
      .optional()
      .describe('With `cursor-forgotten`'),
  })
  .meta({ id: 'Problem', description: 'RFC 9457. `code` is stable.' });

const digits = (value: unknown): unknown =>
  typeof value === 'string' && /^\d{1,15}$/.test(value) ? Number(value) : value;

/** A whole number in a path or a query. Unlike coercion, it does not read a blank as 0. */
export const integer = (least: number, most: number) => z.preprocess(digits, z.int().min(least).max(most));
export const identifier = integer(1, 2_147_483_647);
export const reference = z.int().min(1).max(2_147_483_647);
/** For a field that was never null before there were inventories, and so must not become so. */
export const NO_RUN = 0;
export const runOrNone = z.int().describe(`${NO_RUN} for what comes of an inventory, and not of a run`);
export const withRun = <Row extends { runId: number | null }>(row: Row): Omit<Row, 'runId'> & { runId: number } => ({
  ...row,
  runId: row.runId ?? NO_RUN,
});

export const quarterSchema = z
  .string()
  .regex(/^(19[7-9]|20\d)\d-Q[1-4]$/, 'must be a calendar quarter, such as 2026-Q3');
export const flag = z.preprocess(
  (value) => ({ true: true, false: false, 1: true, 0: false })[String(value)] ?? value,
  z.boolean(),
);
export const idParams = z.object({ id: identifier });

export const searchSchema = nsnSchema.optional().describe('The start of a stock number');
export const codeSchema = z
  .string()
  .regex(/^[0-9A-Za-z]$/, 'must be one letter or digit')
  .toUpperCase();
export const words = (most: number) => z.string().trim().min(1).max(most);

export const paging = { cursor: z.string().max(500).optional(), limit: integer(1, 1000).default(100) };
export const period = { ric: ricSchema.optional(), from: isoDate.optional(), to: isoDate.optional() };
export const formats = {
  format: z.enum(['json', 'text', 'csv', 'xlsx']).default('json').describe('Only JSON is paged'),
};
export const imageFormats = {
  format: z
    .enum(['json', 'text', 'x12', 'text-except-x12'])
    .default('json')
    .describe('Only JSON is paged. `x12` is the gains and losses as 947I, and `text-except-x12` all the other records'),
};
export const page = <Item extends z.ZodType>(item: Item) =>
  z.object({ items: z.array(item), next: z.string().nullable() });

export const download = (type: string) => ({
  200: { description: 'A file', content: { [type]: { schema: z.string().meta({ format: 'binary' }) } } },
});

export const encodeCursor = (position: unknown): string => Buffer.from(JSON.stringify(position)).toString('base64url');

export const POSITIONS = {
  id: z.int().min(0).max(2_147_483_647),
  text: z.string().regex(/^[ -~]*$/),
  decimal: z.string().regex(/^\d{1,26}\.\d\d$/),
};

export function decodeCursor<Position>(cursor: string | undefined, schema: z.ZodType<Position>): Position | undefined {
  if (!cursor) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw refusal('invalid-cursor', 'The cursor is not one that this list gave. Pass `next` back unchanged.');
  }
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

interface PageQuery {
  cursor?: string | undefined;
  limit: number;
}

/** Reads one item more than the page holds, so that `next` is null on the last page. */
export async function readPage<Item, Position>(
  { cursor, limit }: PageQuery,
  schema: z.ZodType<Position>,
  read: (limit: number, after?: Position) => Promise<Item[]>,
  positionOf: (item: Item) => Position,
): Promise<Page<Item>> {
  const found = await read(limit + 1, decodeCursor(cursor, schema));
  const items = found.slice(0, limit);
  return { items, next: found.length > limit ? encodeCursor(positionOf(items.at(-1) as Item)) : null };
}

export function readPageById<Item extends { id: number }>(
  query: PageQuery,
  read: (limit: number, after?: number) => Promise<Item[]>,
): Promise<Page<Item>> {
  return readPage(query, POSITIONS.id, read, (item) => item.id);
}

/** A page of a list that is short enough to be worked out whole. */
export function slicePage<Item>({ cursor, limit }: PageQuery, all: readonly Item[]): Page<Item> {
  const start = decodeCursor(cursor, POSITIONS.id) ?? 0;
  return {
    items: all.slice(start, start + limit),
    next: start + limit < all.length ? encodeCursor(start + limit) : null,
  };
}
