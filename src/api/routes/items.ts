import * as z from 'zod';
import { LAST_DAY, toDay, toIso } from '../../records/dates.ts';
import { explainLine } from '../../research/steps.ts';
import { balanceListing, inquire, readItemHistory } from '../../service/inquiry/items.ts';
import { MOST_FOUND, searchDocuments, searchItems } from '../../service/inquiry/search.ts';
import { beingPrepared, listingHeaders, whenSorted } from '../listings.ts';
import { type App, about, type Context, WHO } from '../route.ts';
import {
  codeSchema,
  day,
  isoDate,
  nsnSchema,
  POSITIONS,
  page,
  paging,
  period,
  readPage,
  ricSchema,
  searchSchema,
  slicePage,
  words,
} from '../schemas/common.ts';
import { item, line, showItem, side } from '../schemas/results.ts';

const place = z.object({ ric: z.string(), cutoff: day, purpose: z.string(), condition: z.string() });
const balance = place
  .extend({
    nsn: z.string(),
    quantity: z.number(),
    underInventory: z.boolean(),
    unit: z.string().describe('Blank when the file gave none'),
  })
  .meta({ id: 'Balance' });

const transaction = z
  .object({
    side,
    ric: z.string(),
    date: day,
    dic: z.string(),
    documentNumber: z.string(),
    suffix: z.string(),
    purpose: z.string(),
    condition: z.string(),
    newCondition: z.string(),
    quantity: z.number().describe('Negative for a reversal'),
    image: z.string(),
  })
  .meta({ id: 'Transaction' });

export function itemRoutes(app: App, context: Context): void {
  const { db } = context;
  const params = z.object({ nsn: nsnSchema });

  app.get(
    '/v1/search',
    {
      schema: {
        ...about('Items', WHO.readers, 'Find items by name, and records by document number'),
        querystring: z.strictObject({
          q: words(100).describe('Words of a name, or at least six characters from the start of a document number'),
          from: isoDate
            .optional()
            .describe('How far back history is searched. Default: three months before the latest held'),
        }),
        response: {
          200: z
            .object({
              items: z.array(item),
              documents: z.array(
                z.object({
                  ...{
                    ric: z.string(),
                    nsn: z.string(),
                    condition: z.string(),
                    dic: z.string(),
                    documentNumber: z.string(),
                  },
                  quantity: z.number(),
                  date: day,
                  heldIn: z.enum(['owner-history', 'depot-history', 'violations', 'sent']),
                  runId: z.int().nullable().describe('On what qlr sent'),
                }),
              ),
              from: day.nullable().describe('Null where the text cannot be a document number'),
              more: z.boolean().describe(`Whether either list was cut at ${MOST_FOUND}`),
            })
            .meta({ id: 'Found' }),
        },
      },
    },
    async ({ query }) => {
      const items = await searchItems(db, query.q);
      const { found, from } = await searchDocuments(db, query.q, query.from ? toDay(query.from) : undefined);
      return {
        items: items.slice(0, MOST_FOUND).flatMap((each) => showItem(each) ?? []),
        documents: found.slice(0, MOST_FOUND).map((record) => ({ ...record, date: toIso(record.day) })),
        from: from === null ? null : toIso(from),
        more: Math.max(items.length, found.length) > MOST_FOUND,
      };
    },
  );

  app.get(
    '/v1/items/:nsn',
    {
      schema: {
        ...about('Items', WHO.readers, "A stock number's catalog data, latest balances and posted reconciliations"),
        params,
        response: {
          200: z
            .object({
              nsn: z.string(),
              item: item.nullable(),
              balances: z.array(balance).describe("The owner's, at each activity's latest cutoff"),
              depotBalances: z
                .array(place.extend({ quantity: z.number().nullable() }))
                .describe("Each activity's latest DZH"),
              reconciliations: z.array(line.extend({ runId: z.int(), ric: z.string(), cutoff: day })),
            })
            .meta({ id: 'Inquiry' }),
        },
      },
    },
    async (request) => {
      const found = await inquire(db, request.params.nsn);
      return {
        ...found,
        item: showItem(found.item),
        reconciliations: found.reconciliations.map((past) => ({ ...past, ...explainLine(past) })),
      };
    },
  );

  app.get(
    '/v1/items/:nsn/history',
    {
      schema: {
        ...about('Items', WHO.readers, "Both sides' transactions of a stock number, latest first"),
        params,
        querystring: z.strictObject({ ...paging, ...period }),
        response: { 200: page(transaction) },
      },
    },
    async (request) => {
      const { ric, from, to } = request.query;
      const found = slicePage(
        request.query,
        await readItemHistory(db, request.params.nsn, ric, from ? toDay(from) : 0, to ? toDay(to) : LAST_DAY),
      );
      return { ...found, items: found.items.map((t) => ({ ...t, date: toIso(t.day) })) };
    },
  );

  app.get(
    '/v1/balances',
    {
      schema: {
        ...about('Items', WHO.readers, "The owner's latest balances, in order of stock number"),
        querystring: z.strictObject({
          ...paging,
          ric: ricSchema.optional(),
          purpose: codeSchema.optional(),
          condition: codeSchema.optional(),
          search: searchSchema,
        }),
        headers: listingHeaders,
        response: { 200: page(balance), 202: beingPrepared },
      },
    },
    async (request, reply) =>
      whenSorted(context, request, reply, await balanceListing(db, request.query), (read) =>
        readPage(request.query, POSITIONS.text, read, ({ key }) => key),
      ),
  );
}
