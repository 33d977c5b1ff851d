import * as z from 'zod';
import { INVENTORY_STATUSES } from '../../inventory/model.ts';
import { SCHEDULE_GROUNDS } from '../../inventory/schedule.ts';
import * as reports from '../../reports/inventories.ts';
import type { Heading } from '../../reports/listings.ts';
import type { Report, Sequence } from '../../reports/table.ts';
import { today } from '../../runs/today.ts';
import { quarterOf } from '../../service/inquiry/accuracy.ts';
import { listInventories, type StoredInventory } from '../../service/inventories/inventories.ts';
import { openRegister, type RegisterPosition } from '../../service/inventories/register.ts';
import {
  adjustedLinesOf,
  countSheetOf,
  heldLinesOf,
  type InventoryReport,
  inventoriesOn,
  readMonthsAdjusted,
} from '../../service/inventories/reports.ts';
import { listScheduled, readAccomplishments, type SchedulePosition } from '../../service/inventories/schedules.ts';
import { everyItem } from '../../service/runs/results.ts';
import { type App, about, type Context, pageOrTable, reportHeading, sendTable, WHO } from '../route.ts';
import {
  day,
  formats,
  identifier,
  isoDate,
  money,
  POSITIONS,
  page,
  paging,
  percent,
  period,
  quarterSchema,
  readPage,
  readPageById,
  ricSchema,
  slicePage,
} from '../schemas/common.ts';
import { asOfDay, inventory, inventoryAccuracy, showInventory } from '../schemas/inventories.ts';
import { orToday } from './inventories.ts';

type InventoryTable = (heading: Heading, found: Sequence<StoredInventory>) => Report;

async function* flatMap<Row>(
  found: Sequence<StoredInventory>,
  rowsOf: (one: StoredInventory) => Row[],
): AsyncGenerator<Row> {
  for await (const one of found) yield* rowsOf(one);
}

/** In JSON each of these is a list of inventories. */
const LISTS: Record<InventoryReport, [summary: string, table: InventoryTable]> = {
  'F-16': [
    'The inventories that adjusted anything, by the day of the adjustment',
    (heading, found) => reports.adjustmentVouchers(heading, flatMap(found, adjustedLinesOf)),
  ],
  'F-118E': [
    'The inventories with a count that is held, and the violations that hold it',
    (heading, found) => reports.heldCounts(heading, flatMap(found, heldLinesOf)),
  ],
  'F-211B': ['The inventories that depots have cancelled', reports.depotCancellations],
  'F-211D': [
    'The inventories that lapsed, or that a change of the catalog or a disposal cancelled',
    reports.automaticCancellations,
  ],
};

const pair = z.tuple([POSITIONS.id, POSITIONS.id]);

function scheduleRoutes(app: App, { db }: Context): void {
  const querystring = z.strictObject({
    ...paging,
    ...formats,
    quarter: quarterSchema.optional().describe('Default: this one'),
    ric: ricSchema.optional(),
    asOf: asOfDay,
  });
  const filterOf = ({ quarter = quarterOf(today()), ric, asOf }: z.infer<typeof querystring>) => ({
    quarter,
    ric,
    asOf: orToday(asOf),
  });
  const ground = z.enum(SCHEDULE_GROUNDS).describe('Security codes Q and R are counted quarterly, and J yearly');

  const scheduled = z
    .object({
      ric: z.string(),
      place: z.int(),
      nsn: z.string(),
      name: z.string(),
      securityCode: z.string(),
      ground,
      priority: z.number().describe('From 0 to 100'),
      lastCounted: day.nullable(),
      inventoryId: z.int(),
      cutoff: day,
      status: z.enum(INVENTORY_STATUSES),
      done: z.boolean().describe('It was counted within its quarter'),
    })
    .meta({ id: 'ScheduledItem' });
  app.get(
    '/v1/reports/F-335',
    {
      schema: {
        ...about('Inventories', WHO.readers, "A quarter's scheduled inventories, in the order in which to count them"),
        querystring,
        response: { 200: page(scheduled).extend({ quarter: z.string() }) },
      },
    },
    async ({ query }, reply) => {
      const filter = filterOf(query);
      const { quarter } = filter;
      const read = (limit: number, after?: SchedulePosition): Promise<reports.ScheduledListed[]> =>
        listScheduled(db, filter, limit, after);
      const positionOf = ({ scheduleId, place }: reports.ScheduledListed): SchedulePosition => [scheduleId, place];
      if (query.format === 'json') return { ...(await readPage(query, pair, read, positionOf)), quarter };
      const table = reports.scheduledRequests(await reportHeading(db), everyItem(read, positionOf), [
        `QUARTER: ${quarter}`,
      ]);
      return sendTable(reply, table, query.format, quarter);
    },
  );

  const accomplishment = z
    .object({
      ric: z.string(),
      ground,
      scheduled: z.int(),
      done: z.int().describe('Counted within the quarter'),
      doneLate: z.int(),
      waiting: z.int(),
      ended: z.int().describe('Cancelled or lapsed'),
      percent,
    })
    .meta({ id: 'Accomplishment' });
  app.get(
    '/v1/reports/F-336',
    {
      schema: {
        ...about('Inventories', WHO.readers, "What was done against a quarter's schedule"),
        querystring,
        response: { 200: page(accomplishment).extend({ quarter: z.string() }) },
      },
    },
    async ({ query }, reply) => {
      const filter = filterOf(query);
      const { quarter } = filter;
      const rows = await readAccomplishments(db, filter);
      if (query.format === 'json') return { ...slicePage(query, rows), quarter };
      return sendTable(
        reply,
        reports.accomplishments(await reportHeading(db), rows, [`QUARTER: ${quarter}`]),
        query.format,
        quarter,
      );
    },
  );
}

/** What a depot is given. Its key gets only its own. */
function depotRoutes(app: App, { db }: Context): void {
  const sheetRow = z
    .object({
      inventoryId: z.int(),
      ric: z.string(),
      nsn: z.string(),
      name: z.string(),
      cutoff: day,
      unit: z.string().nullable(),
      condition: z.string().nullable(),
    })
    .meta({ id: 'CountSheetRow' });
  app.get(
    '/v1/reports/count-sheet',
    {
      schema: {
        ...about('Inventories', WHO.anyone, 'What is still to be counted, with no balances'),
        description:
          'A depot gets only its own. Filled in, the CSV and the workbook are batches of counts. `limit` counts inventories.',
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ric: ricSchema.optional(),
          cutoff: isoDate.optional(),
          inventoryId: identifier.optional(),
          asOf: asOfDay,
        }),
        response: { 200: page(sheetRow) },
      },
    },
    async ({ query, principal }, reply) => {
      const { cutoff, inventoryId } = query;
      const filter = {
        ric: principal.ric ?? query.ric,
        cutoff,
        ids: inventoryId ? [inventoryId] : undefined,
        status: 'open',
        asOf: orToday(query.asOf),
      } as const;
      const read = (limit: number, after?: number): Promise<StoredInventory[]> =>
        listInventories(db, filter, limit, after);
      if (query.format === 'json') {
        const found = await readPageById(query, read);
        return { ...found, items: found.items.flatMap(countSheetOf) };
      }
      const rows = flatMap(
        everyItem(read, ({ id }) => id),
        countSheetOf,
      );
      const captions = ['WRITE 0 WHERE NOTHING IS FOUND. ADD A LINE FOR ANY OTHER CONDITION BUT H AND K.'];
      return sendTable(
        reply,
        { ...reports.countSheet(await reportHeading(db), rows, captions), doubleSpaced: true },
        query.format,
      );
    },
  );

  const registerRow = z
    .object({
      part: z.enum(reports.REGISTER_PARTS),
      nsn: z.string(),
      unit: z.string(),
      purpose: z.string(),
      condition: z.string(),
      quantity: z.number().describe("An asset's balance at the end of the month. A reversal is negative"),
      acquisitionCost: money.nullable(),
      date: day.nullable(),
      dic: z.string().nullable(),
      documentNumber: z.string().nullable(),
      image: z.string().nullable(),
    })
    .meta({ id: 'RegisterRow' });
  app.get(
    '/v1/reports/register',
    {
      schema: {
        ...about(
          'Inventories',
          WHO.anyone,
          "A depot's monthly register: the owner's balances, transactions and open violations",
        ),
        description:
          "A depot's key gets only its own, and only at a DLA depot outside the DDS. A stock number's rows stand together, but the stock numbers are in no order.",
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ric: ricSchema,
          month: z.string().regex(/^(19[7-9]|20\d)\d-(0[1-9]|1[0-2])$/, 'must be a month, such as 2026-03'),
        }),
        response: {
          200: page(registerRow).extend({ balancesOf: day.describe('The assets are rolled forward from this day') }),
        },
      },
    },
    async ({ query, principal }, reply) => {
      const { ric, month } = query;
      const { balancesOf, rows } = await openRegister(db, ric, month, principal.ric);
      if (query.format !== 'json') {
        const captions = [`ACTIVITY: ${ric}   MONTH: ${month}   ASSETS ROLLED FORWARD FROM ${balancesOf}`];
        return sendTable(
          reply,
          reports.depotRegister(await reportHeading(db), rows(), captions),
          query.format,
          `${ric}-${month}`,
        );
      }
      const read = async (limit: number, after?: RegisterPosition) => {
        const taken = [];
        for await (const row of rows(after)) if (taken.push(row) === limit) break;
        return taken;
      };
      return { ...(await readPage(query, pair, read, ({ position }) => position)), balancesOf };
    },
  );
}

export function inventoryReportRoutes(app: App, context: Context): void {
  const { db } = context;
  for (const name of Object.keys(LISTS) as InventoryReport[]) {
    const [summary, table] = LISTS[name];
    app.get(
      `/v1/reports/${name}`,
      {
        schema: {
          ...about('Inventories', WHO.readers, summary),
          querystring: z.strictObject({
            ...paging,
            ...formats,
            ...(name === 'F-118E' ? { ric: period.ric } : period),
            asOf: asOfDay,
          }),
          response: { 200: page(inventory) },
        },
      },
      ({ query }, reply) => {
        const filter = inventoriesOn(name, { ...query, asOf: orToday(query.asOf) });
        return pageOrTable(db, query, reply, {
          read: (limit, after) => listInventories(db, filter, limit, after),
          show: showInventory,
          table,
        });
      },
    );
  }

  const month = inventoryAccuracy
    .extend({ ric: z.string(), month: z.string(), gainLines: z.int(), lossLines: z.int() })
    .meta({ id: 'MonthAdjusted' });
  app.get(
    '/v1/reports/F-240A',
    {
      schema: {
        ...about('Inventories', WHO.readers, 'The value of inventory adjustments, by month and activity'),
        querystring: z.strictObject({ ...paging, ...formats, ...period }),
        response: { 200: page(month) },
      },
    },
    async ({ query }, reply) => {
      const months = await readMonthsAdjusted(db, query);
      if (query.format === 'json') return slicePage(query, months);
      return sendTable(reply, reports.adjustmentSummary(await reportHeading(db), months), query.format);
    },
  );

  scheduleRoutes(app, context);
  depotRoutes(app, context);
}
