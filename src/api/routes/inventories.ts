import * as z from 'zod';
import { INVENTORY_SOURCES, INVENTORY_STATUSES } from '../../inventory/model.ts';
import { SCHEDULE_GROUNDS } from '../../inventory/schedule.ts';
import { toIso } from '../../records/dates.ts';
import { LARGEST_BALANCE } from '../../records/quantity.ts';
import { inventoryList } from '../../reports/inventories.ts';
import { today } from '../../runs/today.ts';
import {
  cancelInventory,
  extendInventory,
  readInventory,
  recountInventory,
  releaseCount,
} from '../../service/inventories/changing.ts';
import { countInventories, isUnderReview, linksOf, listInventories } from '../../service/inventories/inventories.ts';
import { postCounted, postInventory } from '../../service/inventories/posting.ts';
import { requestInventory } from '../../service/inventories/requesting.ts';
import { makeSchedule } from '../../service/inventories/schedules.ts';
import { type App, about, actorOf, type Context, pageOrTable, WHO } from '../route.ts';
import {
  codeSchema,
  day,
  flag,
  formats,
  identifier,
  idParams,
  isoDate,
  nsnSchema,
  page,
  paging,
  quarterSchema,
  ricSchema,
  words,
} from '../schemas/common.ts';
import { asOfDay, inventory, showInventory } from '../schemas/inventories.ts';
import { outbound } from '../schemas/results.ts';

const inventoryDetail = inventory
  .extend({
    records: z.array(outbound).describe('The D8A and D9A that posting it sent'),
    caseIds: z.array(z.int()),
    freezeId: z.int().nullable().describe('The freeze on its stock number, while that lasts; see /v1/follow-ups'),
    nextId: z.int().nullable().describe("The item's next inventory at the activity"),
  })
  .meta({ id: 'InventoryDetail' });

const filters = {
  ric: ricSchema.optional(),
  nsn: nsnSchema.optional(),
  source: z.enum(INVENTORY_SOURCES).optional(),
  runId: identifier.optional(),
  cutoff: isoDate.optional(),
  asOf: asOfDay,
};

const date = isoDate.optional().describe('Default: today');
const reason = words(2000);
const cutoff = isoDate.optional().describe('At least ten days after `date`, which is also the default');
const reviewing = z.boolean().describe('A worker is still bringing these up to date with a large batch');

export const orToday = (asOf: string | undefined): string => asOf ?? toIso(today());

function readingRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/inventories',
    {
      schema: {
        ...about('Inventories', WHO.readers, 'Physical inventories, earliest first'),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ...filters,
          status: z
            .enum([...INVENTORY_STATUSES, 'active'])
            .optional()
            .describe('`active` is open, held or counted'),
          latestFirst: flag.optional(),
        }),
        response: { 200: page(inventory) },
      },
    },
    ({ query }, reply) =>
      pageOrTable(db, query, reply, {
        read: (limit, after) => listInventories(db, { ...query, asOf: orToday(query.asOf) }, limit, after),
        show: showInventory,
        table: inventoryList,
      }),
  );

  app.get(
    '/v1/inventories/totals',
    {
      schema: {
        ...about('Inventories', WHO.readers, 'How many inventories have each status'),
        querystring: z.strictObject(filters),
        response: {
          200: z
            .object({ counts: z.record(z.enum(INVENTORY_STATUSES), z.int()), reviewing })
            .meta({ id: 'InventoryTotals' }),
        },
      },
    },
    async ({ query }) => ({
      // In this order, so that counts which are said to be up to date are.
      reviewing: await isUnderReview(db, query.ric),
      counts: await countInventories(db, { ...query, asOf: orToday(query.asOf) }),
    }),
  );
}

function bulkRoutes(app: App, { db, dispatch }: Context): void {
  app.post(
    '/v1/inventories/post',
    {
      schema: {
        ...about(
          'Inventories',
          WHO.monitors,
          "Post all of an activity's inventories that are counted, each on its own",
        ),
        body: z.strictObject({
          ric: ricSchema,
          date,
          acknowledge: z.boolean().optional().describe('Post those with warnings too'),
        }),
        response: {
          200: z.object({
            posted: z.int(),
            awaitingApproval: z.int(),
            left: z.int().describe('Counted, but with a warning or a cutoff that is still to come'),
          }),
        },
      },
    },
    (request) => postCounted(db, actorOf(request), request.body.ric, request.body),
  );

  const schedule = z
    .object({
      id: z.int().nullable().describe('Null for a preview'),
      ric: z.string(),
      quarter: z.string(),
      date: day,
      cutoff: day,
      stockNumbers: z.int().describe('The items that the activity holds'),
      scheduled: z.record(z.enum(SCHEDULE_GROUNDS), z.int()),
      underInventory: z.int().describe('Of those, the ones that were under inventory already, and get no new request'),
    })
    .meta({ id: 'InventorySchedule' });
  app.post(
    '/v1/inventory-schedules',
    {
      schema: {
        ...about('Inventories', WHO.monitors, "Request an activity's complete inventories for a quarter"),
        description: 'F-335 lists them, and F-336 tells what was done.',
        body: z.strictObject({
          ric: ricSchema,
          quarter: quarterSchema.optional().describe('Default: that of `date`'),
          date,
          cutoff: isoDate
            .optional()
            .describe("Default: two weeks before the quarter ends. A depot's DJB can give another"),
          room: z
            .int()
            .min(0)
            .max(10_000_000)
            .optional()
            .describe("How many to take by priority. Default: the policy's share"),
          preview: z.boolean().optional().describe('Work it out, and store nothing'),
        }),
        response: { 200: schedule, 201: schedule },
      },
    },
    async (request, reply) => {
      const made = await makeSchedule(db, actorOf(request), request.body).finally(dispatch);
      reply.code(made.id === null ? 200 : 201);
      return made;
    },
  );
}

export function inventoryRoutes(app: App, context: Context): void {
  const { db } = context;
  readingRoutes(app, context);
  bulkRoutes(app, context);

  async function shown(id: number, asOf?: string): Promise<z.infer<typeof inventoryDetail>> {
    const found = await readInventory(db, id, orToday(asOf));
    return { ...showInventory(found), records: found.records ?? [], ...(await linksOf(db, found)) };
  }
  const step = (summary: string) => ({ ...about('Inventories', WHO.monitors, summary), params: idParams });
  const response = { 200: inventoryDetail };

  app.post(
    '/v1/inventories',
    {
      schema: {
        ...about('Inventories', WHO.monitors, 'Request a special or spot inventory, by a DJA to the depot'),
        body: z.strictObject({
          ric: ricSchema,
          nsn: nsnSchema,
          condition: codeSchema.nullable().optional().describe('Default: all but H and K'),
          cutoff,
          date: isoDate.optional().describe('The day of the request. Default: today'),
          spot: z.boolean().optional().describe('A spot inventory, and not a special one'),
          reason: reason.optional(),
        }),
        response: { 201: inventoryDetail },
      },
    },
    async (request, reply) => {
      const id = await requestInventory(db, actorOf(request), request.body);
      reply.code(201).header('location', `/v1/inventories/${id}`);
      return shown(id, request.body.date);
    },
  );

  app.get(
    '/v1/inventories/:id',
    {
      schema: {
        ...about('Inventories', WHO.readers, 'An inventory, with what posting it would adjust'),
        params: idParams,
        querystring: z.strictObject({ asOf: asOfDay }),
        response,
      },
    },
    ({ params, query }) => shown(params.id, query.asOf),
  );

  app.post(
    '/v1/inventories/:id/post',
    {
      schema: {
        ...step('Send its D8A and D9A, and lift its freeze. It is refused while a count is missing or held'),
        body: z.strictObject({
          date,
          digest: words(64).optional().describe('Refuse it unless it is still as it was shown'),
        }),
        response,
      },
    },
    async (request) => {
      await postInventory(db, actorOf(request), request.params.id, request.body);
      return shown(request.params.id);
    },
  );

  app.post(
    '/v1/inventories/:id/release',
    {
      schema: {
        ...step('Let a held count through, as it is or with another quantity'),
        body: z.strictObject({
          condition: codeSchema,
          quantity: z
            .int()
            .min(0)
            .max(LARGEST_BALANCE)
            .optional()
            .describe("In the catalog's unit. Default: the one that was counted"),
          reason,
        }),
        response,
      },
    },
    async (request) => {
      await releaseCount(db, actorOf(request), request.params.id, request.body);
      return shown(request.params.id);
    },
  );

  app.post(
    '/v1/inventories/:id/extend',
    {
      schema: {
        ...step('Move the last day for its counts'),
        body: z.strictObject({ until: isoDate, reason, date }),
        response,
      },
    },
    async (request) => {
      await extendInventory(db, actorOf(request), request.params.id, request.body);
      return shown(request.params.id, request.body.date);
    },
  );

  app.post(
    '/v1/inventories/:id/cancel',
    {
      schema: {
        ...step('Cancel it, by a DJA with management code N'),
        body: z.strictObject({ reason, date }),
        response,
      },
    },
    async (request) => {
      await cancelInventory(db, actorOf(request), request.params.id, request.body);
      return shown(request.params.id);
    },
  );

  app.post(
    '/v1/inventories/:id/recount',
    {
      schema: {
        ...step('Request a new inventory of the item, and cancel this one if it is under way'),
        body: z.strictObject({ cutoff, reason, date }),
        response: { 201: inventoryDetail },
      },
    },
    async (request, reply) => {
      const id = await recountInventory(db, actorOf(request), request.params.id, request.body);
      reply.code(201).header('location', `/v1/inventories/${id}`);
      return shown(id, request.body.date);
    },
  );
}
