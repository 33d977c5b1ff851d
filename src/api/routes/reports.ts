import * as z from 'zod';
import type { PostedPosition } from '../../../db/run-lines.ts';
import { accuracyByActivity, accuracyOf, effectivenessSummary } from '../../reports/accuracy.ts';
import { errorClassReport } from '../../reports/error-classes.ts';
import { dzhDetail, dzhSummary, historyTransmittals, rejectListing } from '../../reports/listings.ts';
import { explainLine } from '../../research/steps.ts';
import { today } from '../../runs/today.ts';
import { listRejects, type StoredReject } from '../../service/batches/rejects.ts';
import { quarterOf, readEffectiveness, readMeasured, rollUpErrorClasses } from '../../service/inquiry/accuracy.ts';
import { accuracyList } from '../../service/inquiry/exports.ts';
import { FIGURE_NAMES, linesBehind } from '../../service/inquiry/figures.ts';
import { countDzh, dzhListing, dzkListing } from '../../service/inquiry/received.ts';
import { everyItem } from '../../service/runs/results.ts';
import { beingPrepared, listingHeaders, whenSorted } from '../listings.ts';
import { type App, about, type Context, pageOrTable, reportHeading, sendTable, WHO } from '../route.ts';
import {
  day,
  formats,
  identifier,
  isoDate,
  money,
  note,
  POSITIONS,
  page,
  paging,
  percent,
  period,
  quarterSchema,
  readPage,
  ricSchema,
  searchSchema,
  slicePage,
} from '../schemas/common.ts';
import { inventoryAccuracy } from '../schemas/inventories.ts';
import { cause, line, movement } from '../schemas/results.ts';
import { rejectFilters, rejectSchema } from './rejects.ts';

const ratio = <Amount extends z.ZodType>(amount: Amount) =>
  z.object({ numerator: amount, denominator: amount, percent });

const accuracy = z.object({
  line: ratio(z.number()).nullable().describe('This and the next two are null where no activity is accountable'),
  unit: ratio(z.number()).nullable(),
  value: ratio(money).nullable(),
  location: ratio(z.number()),
  adjustments: movement(money).describe('The gains and losses posted, at acquisition cost'),
});
const ofActivity = accuracy.extend({
  ric: z.string(),
  name: z.string(),
  goalPercent: z.number().describe('For location accuracy'),
});
const received = z
  .object({ batchId: z.int(), ric: z.string(), nsn: z.string(), date: day, image: z.string() })
  .meta({ id: 'ReceivedRecord' });
const listingQuery = {
  ...paging,
  ...formats,
  ric: ricSchema.optional(),
  batchId: identifier.optional(),
  search: searchSchema,
};

const quarter = quarterSchema.optional().describe('Default: this one');

const keyOf = ({ key }: { key: string }): string => key;

export function reportRoutes(app: App, context: Context): void {
  const { db, counter } = context;
  app.get(
    '/v1/accuracy',
    {
      schema: {
        ...about('Reports', WHO.readers, 'Accuracy for each posted run in order of cutoff, with weighted roll-ups'),
        querystring: z.strictObject({ ...paging, ...formats, ...period }),
        response: {
          200: page(ofActivity.extend({ runId: z.int(), cutoff: day }).meta({ id: 'RunAccuracy' })).extend({
            activities: z
              .array(ofActivity.extend({ runs: z.int() }))
              .describe('Over the whole range, not just this page'),
            total: accuracy,
          }),
        },
      },
    },
    async ({ query }, reply) => {
      const measured = await readMeasured(db, query);
      if (query.format !== 'json')
        return sendTable(reply, accuracyList(await reportHeading(db), measured), query.format);
      const found = slicePage(query, measured);
      return {
        ...found,
        items: found.items.map((run) => ({ ...run, ...accuracyOf([run]) })),
        activities: accuracyByActivity(measured),
        total: accuracyOf(measured),
      };
    },
  );

  app.get(
    '/v1/accuracy/lines',
    {
      schema: {
        ...about('Reports', WHO.readers, 'The lines of posted runs that lie behind a figure, the most valuable first'),
        querystring: z.strictObject({
          ...paging,
          ...period,
          figure: z
            .enum(FIGURE_NAMES)
            .default('adjustments')
            .describe('`differences` are what line, unit and value accuracy and the causes count'),
          cause: cause.optional(),
        }),
        response: {
          200: page(
            line
              .extend({ runId: z.int(), ric: z.string(), cutoff: day, accountable: z.boolean() })
              .meta({ id: 'PostedLine' }),
          ),
        },
      },
    },
    async ({ query }) => {
      const found = await readPage(
        query,
        z.tuple([POSITIONS.decimal, POSITIONS.id, POSITIONS.text, POSITIONS.text]),
        (limit, after) => linesBehind(db, query, limit, after),
        ({ value, runId, nsn, condition }): PostedPosition => [value, runId, nsn, condition],
      );
      return { ...found, items: found.items.map((each) => ({ ...each, ...explainLine(each) })) };
    },
  );

  app.get(
    '/v1/reports/ICE',
    {
      schema: {
        ...about('Reports', WHO.readers, "A quarter's Inventory Control Effectiveness summary, by activity"),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          quarter,
        }),
        response: {
          200: page(
            ofActivity
              .extend({
                runs: z.int(),
                inventory: inventoryAccuracy.describe(
                  'E-024P 2f: the accuracy of counts, apart from that of reconciliation',
                ),
                corrections: z.object({
                  count: z.int(),
                  gainsReversed: money,
                  lossesReversed: money,
                  furtherGains: money,
                  furtherLosses: money,
                }),
              })
              .meta({ id: 'Effectiveness' }),
          ).extend({ quarter: z.string() }),
        },
      },
    },
    async ({ query }, reply) => {
      const { quarter = quarterOf(today()), format } = query;
      const activities = await readEffectiveness(db, quarter);
      if (format === 'json') return { ...slicePage(query, activities), quarter };
      return sendTable(reply, effectivenessSummary(await reportHeading(db), quarter, activities), format, quarter);
    },
  );

  app.get(
    '/v1/reports/error-classes',
    {
      schema: {
        ...about('Reports', WHO.readers, 'The cases finished in a quarter, by activity and error class'),
        querystring: z.strictObject({ ...paging, ...formats, quarter, ric: ricSchema.optional() }),
        response: {
          200: page(
            z
              .object({
                ric: z.string(),
                errorClass: z.string().nullable(),
                name: z.string(),
                closed: z.int(),
                resolved: z.int(),
                late: z.int().describe('Of both, those finished after their due date'),
                value: money.describe('The adjustments as posted'),
                remainingValue: money,
              })
              .meta({ id: 'ClassTotal' }),
          ).extend({ quarter: z.string() }),
        },
      },
    },
    async ({ query }, reply) => {
      const { quarter: asked = quarterOf(today()), format } = query;
      const totals = await rollUpErrorClasses(db, asked, query.ric);
      if (format === 'json') return { ...slicePage(query, totals), quarter: asked };
      return sendTable(reply, errorClassReport(await reportHeading(db), asked, totals), format, asked);
    },
  );

  app.get(
    '/v1/reports/F-122',
    {
      schema: {
        ...about('Reports', WHO.readers, 'The rejects; by default, the open ones'),
        querystring: z.strictObject({ ...paging, ...formats, ...rejectFilters }),
        response: { 200: page(rejectSchema) },
      },
    },
    async ({ query }, reply) => {
      const read = (limit: number, after?: number): Promise<StoredReject[]> =>
        listRejects(db, { status: 'open', ...query, onlyRic: null }, limit, after);
      return pageOrTable(db, query, reply, { read, show: (row) => row, table: rejectListing });
    },
  );

  app.get(
    '/v1/reports/F-203A',
    {
      schema: {
        ...about('Reports', WHO.readers, 'How many DZH have arrived; by default, for cutoffs not yet posted'),
        querystring: z.strictObject({ ...paging, ...formats, ric: ricSchema.optional(), cutoff: isoDate.optional() }),
        response: {
          200: page(
            z
              .object({
                ric: z.string(),
                cutoff: day,
                received: z.int(),
                stockNumbers: z.int(),
                announced: z.int().nullable(),
                shortfalls: z.array(note),
              })
              .meta({ id: 'DzhCount' }),
          ),
        },
      },
    },
    async ({ query }, reply) => {
      const counts = await countDzh(db, counter, query);
      return query.format === 'json'
        ? slicePage(query, counts)
        : sendTable(reply, dzhSummary(await reportHeading(db), counts), query.format);
    },
  );

  app.get(
    '/v1/reports/F-203B',
    {
      schema: {
        ...about('Reports', WHO.readers, 'The DZH that have arrived; by default, for cutoffs not yet posted'),
        querystring: z.strictObject({ ...listingQuery, cutoff: isoDate.optional() }),
        headers: listingHeaders,
        response: { 200: page(received), 202: beingPrepared },
      },
    },
    async (request, reply) => {
      const { query } = request;
      return whenSorted(context, request, reply, await dzhListing(db, query), async (read) => {
        if (query.format === 'json') return readPage(query, POSITIONS.text, read, keyOf);
        return sendTable(reply, dzhDetail(await reportHeading(db), everyItem(read, keyOf)), query.format);
      });
    },
  );

  app.get(
    '/v1/reports/F-467',
    {
      schema: {
        ...about('Reports', WHO.readers, "The DZK received on a day, or in one batch, in the appendix's sequence"),
        querystring: z.strictObject({
          ...listingQuery,
          received: isoDate.optional().describe('Default: the latest day on which any arrived'),
        }),
        headers: listingHeaders,
        response: { 200: page(received), 202: beingPrepared },
      },
    },
    async (request, reply) => {
      const { query } = request;
      return whenSorted(context, request, reply, await dzkListing(db, query), async (read) => {
        if (query.format === 'json') return readPage(query, POSITIONS.text, read, keyOf);
        return sendTable(reply, historyTransmittals(await reportHeading(db), everyItem(read, keyOf)), query.format);
      });
    },
  );
}
