import * as z from 'zod';
import type { DueInKey } from '../../../db/dues-in.ts';
import { toDay } from '../../records/dates.ts';
import { type AwaitedReceipt, awaitedReceiptList, dueInInquiry } from '../../reports/dues-in.ts';
import { today } from '../../runs/today.ts';
import { inquireDuesIn, keyOfDueIn, listAwaitedReceipts } from '../../service/inquiry/dues-in.ts';
import { everyItem } from '../../service/runs/results.ts';
import { type App, about, type Context, reportHeading, sendTable, WHO } from '../route.ts';
import {
  day,
  formats,
  isoDate,
  nsnSchema,
  POSITIONS,
  page,
  paging,
  readPage,
  ricSchema,
  slicePage,
} from '../schemas/common.ts';
import { dueIn } from '../schemas/dues-in.ts';

const documentNumber = z
  .string()
  .overwrite((text) => text.replace(/[- ]/g, '').toUpperCase())
  .regex(/^[0-9A-Z]{6,17}$/, 'must be 6 to 17 letters and digits');

const awaited = dueIn
  .extend({
    daysSinceShipment: z.int(),
    followUpDue: z.enum(['first', 'second']).describe('After 45 days, and after 55'),
    awaitedQuantity: z.number(),
    depotQuantity: z
      .number()
      .nullable()
      .describe('What the depot has posted beyond what the owner has. Null if it sends no history'),
    depotPostedOn: day.nullable(),
    violated: z.boolean().describe('A receipt for it is an open violation'),
  })
  .meta({ id: 'AwaitedReceipt' });

export function dueInRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/reports/F-184',
    {
      schema: {
        ...about('Reports', WHO.readers, "The owner's dues-in for a stock number or a document"),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          nsn: nsnSchema.optional(),
          documentNumber: documentNumber.optional().describe('Or its start. This or `nsn` is needed'),
          ric: ricSchema.optional(),
          type: z
            .string()
            .regex(/^[0-9A-Za-z]{1,3}$/, 'must be a type due-in code')
            .toUpperCase()
            .optional()
            .describe('Or its start'),
        }),
        response: { 200: page(dueIn.extend({ open: z.boolean() }).meta({ id: 'DueInListed' })) },
      },
    },
    async ({ query }, reply) => {
      const dues = await inquireDuesIn(db, query);
      if (query.format === 'json') return slicePage(query, dues);
      return sendTable(reply, dueInInquiry(await reportHeading(db), dues), query.format, query.nsn);
    },
  );

  app.get(
    '/v1/reports/awaited-receipts',
    {
      schema: {
        ...about('Reports', WHO.readers, 'What was shipped 45 days ago or more, and the owner has not received'),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ric: ricSchema.optional(),
          asOf: isoDate.optional().describe('Default: today'),
        }),
        response: { 200: page(awaited) },
      },
    },
    async ({ query }, reply) => {
      const filter = { ric: query.ric, asOf: query.asOf ? toDay(query.asOf) : today() };
      const read = (limit: number, after?: DueInKey): Promise<AwaitedReceipt[]> =>
        listAwaitedReceipts(db, filter, limit, after);
      const { text } = POSITIONS;
      if (query.format === 'json') return readPage(query, z.tuple([text, text, text, text]), read, keyOfDueIn);
      return sendTable(reply, awaitedReceiptList(await reportHeading(db), everyItem(read, keyOfDueIn)), query.format);
    },
  );
}
