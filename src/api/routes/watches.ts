import type { FastifyReply } from 'fastify';
import * as z from 'zod';
import { WATCH_STATUSES } from '../../../db/schema/index.ts';
import { toIso } from '../../records/dates.ts';
import { today } from '../../runs/today.ts';
import { watchItemList } from '../../service/inquiry/exports.ts';
import { everyItem } from '../../service/runs/results.ts';
import {
  askAboutItem,
  changeWatchItem,
  ITEM_ORDERS,
  type ItemFilter,
  type ItemPosition,
  itemPosition,
  listWatchItems,
  readItemFile,
  totalWatchItems,
  type WatchItem,
} from '../../service/watch/items.ts';
import { sendItem } from '../../service/watch/sending.ts';
import { createWatch, getReadyWatch, getWatch, listWatches } from '../../service/watch/watches.ts';
import { WATCH_CAUSES } from '../../watch/sightings.ts';
import { UNMENDED, WATCH_ITEM_STATUSES } from '../../watch/statuses.ts';
import { type App, about, actorOf, type Context, reportHeading, sendTable, WHO } from '../route.ts';
import {
  amount,
  day,
  formats,
  idParams,
  isoDate,
  note,
  nsnSchema,
  type Page,
  POSITIONS,
  page,
  paging,
  readPage,
  readPageById,
  ricSchema,
  words,
} from '../schemas/common.ts';
import { question } from '../schemas/research.ts';
import { outbound, side } from '../schemas/results.ts';
import { showWatch, watch, watchedActivity, watchItem, watchItemDetail } from '../schemas/watch.ts';

const itemQuery = z.strictObject({
  ...paging,
  ...formats,
  nsn: nsnSchema.optional(),
  dic: z
    .string()
    .regex(/^[0-9A-Za-z]{1,3}$/, 'must be a DIC')
    .toUpperCase()
    .optional(),
  side: side.optional(),
  cause: z.enum(WATCH_CAUSES).optional(),
  status: z
    .enum([...WATCH_ITEM_STATUSES, 'unmended'])
    .optional()
    .describe('`unmended` is open or set aside'),
  leastValue: amount.optional(),
  sort: z.enum(ITEM_ORDERS).default('age').describe('The oldest first, or the most valuable'),
});

function actionRoutes(app: App, { db }: Context): void {
  app.patch(
    '/v1/watch-items/:id',
    {
      schema: {
        ...about('Watch', WHO.caseWorkers, 'Annotate an item, set it aside, or open it again'),
        params: idParams,
        body: z.strictObject({
          status: z.enum(UNMENDED).optional(),
          note: words(10_000).optional().describe('Added to its notes. Needed to set it aside'),
        }),
        response: { 200: watchItemDetail },
      },
    },
    async (request) => {
      await changeWatchItem(db, actorOf(request), request.params.id, request.body);
      return readItemFile(db, request.params.id);
    },
  );

  const sendOutcome = z
    .object({
      record: outbound,
      date: day,
      cautions: z.array(note).describe('What `acknowledge` acknowledges'),
      approvalGrounds: z.array(z.string()).describe('Why it needs a second person, if it does'),
    })
    .meta({ id: 'SendOutcome' });
  app.post(
    '/v1/watch-items/:id/send',
    {
      schema: {
        ...about('Watch', WHO.caseWorkers, 'Send the owner the transaction that it lacks'),
        params: idParams,
        body: z.strictObject({
          preview: z.boolean().optional().describe('Work it out, and store nothing'),
          date: isoDate.optional().describe('Default: today'),
          acknowledge: z.boolean().optional().describe("Go ahead in spite of the preview's `cautions`"),
          note: words(2000).optional(),
        }),
        response: { 200: sendOutcome, 201: sendOutcome },
      },
    },
    async (request, reply) => {
      const outcome = await sendItem(db, actorOf(request), request.params.id, request.body);
      reply.code(request.body.preview ? 200 : 201);
      return outcome;
    },
  );

  app.post(
    '/v1/watch-items/:id/questions',
    {
      schema: {
        ...about('Watch', WHO.caseWorkers, 'Ask the depot about an item'),
        params: idParams,
        body: z.strictObject({
          text: words(2000).optional().describe('Default: whether the transaction happened'),
          due: isoDate.optional().describe('Default: in a week'),
        }),
        response: { 200: question, 201: question },
      },
    },
    async (request, reply) => {
      const asked = await askAboutItem(db, actorOf(request), request.params.id, request.body);
      reply.code(asked.created ? 201 : 200);
      return asked.question;
    },
  );
}

export function watchRoutes(app: App, context: Context): void {
  const { db, dispatch } = context;

  async function items(
    query: z.infer<typeof itemQuery>,
    filter: ItemFilter,
    reply: Pick<FastifyReply, 'header'>,
  ): Promise<Page<WatchItem>> {
    const read = (limit: number, after?: ItemPosition): Promise<WatchItem[]> =>
      listWatchItems(db, filter, limit, after);
    if (query.format === 'json')
      return readPage(query, z.tuple([isoDate, POSITIONS.decimal, POSITIONS.id]), read, itemPosition);
    return sendTable(reply, watchItemList(await reportHeading(db), everyItem(read, itemPosition)), query.format);
  }

  app.post(
    '/v1/watches',
    {
      schema: {
        ...about('Watch', WHO.watchers, 'Match both histories since the last posted run'),
        description: 'Poll the `Location` until it is `ready`.',
        body: z.strictObject({ ric: ricSchema, asOf: isoDate.optional().describe('Default: today') }),
        response: { 202: watch },
      },
    },
    async (request, reply) => {
      const { ric, asOf = toIso(today()) } = request.body;
      const id = await createWatch(db, actorOf(request), ric, asOf);
      dispatch();
      reply.code(202).header('location', `/v1/watches/${id}`);
      return showWatch(await getWatch(db, id));
    },
  );

  app.get(
    '/v1/watches',
    {
      schema: {
        ...about('Watch', WHO.readers, 'List watches, latest first'),
        querystring: z.strictObject({
          ...paging,
          ric: ricSchema.optional(),
          status: z.enum(WATCH_STATUSES).optional(),
        }),
        response: { 200: page(watch) },
      },
    },
    ({ query }) =>
      readPageById(query, async (limit, before) => (await listWatches(db, query, limit, before)).map(showWatch)),
  );

  app.get(
    '/v1/watches/:id',
    {
      schema: {
        ...about('Watch', WHO.readers, "A watch, with its warnings and each interface's delay"),
        params: idParams,
        response: { 200: watch },
      },
    },
    async ({ params }) => showWatch(await getWatch(db, params.id)),
  );

  app.get(
    '/v1/watches/:id/items',
    {
      schema: {
        ...about('Watch', WHO.readers, 'The transactions that a watch found unmatched, and too old to be in flight'),
        params: idParams,
        querystring: itemQuery,
        response: { 200: page(watchItem) },
      },
    },
    async ({ params, query }, reply) => items(query, { ...query, watch: await getReadyWatch(db, params.id) }, reply),
  );

  app.get(
    '/v1/watch-items',
    {
      schema: {
        ...about('Watch', WHO.readers, 'The items of all watches, as they stand now'),
        querystring: itemQuery.extend({ ric: ricSchema.optional() }),
        response: { 200: page(watchItem) },
      },
    },
    ({ query }, reply) => items(query, query, reply),
  );

  app.get(
    '/v1/watch-items/totals',
    {
      schema: {
        ...about('Watch', WHO.readers, "Each watched activity's latest watch, and what its next run would adjust"),
        response: { 200: z.object({ items: z.array(watchedActivity) }) },
      },
    },
    async () => ({ items: (await totalWatchItems(db)).map((each) => ({ ...each, watch: showWatch(each.watch) })) }),
  );

  app.get(
    '/v1/watch-items/:id',
    {
      schema: {
        ...about('Watch', WHO.readers, 'An item, with its notes and questions'),
        params: idParams,
        response: { 200: watchItemDetail },
      },
    },
    ({ params }) => readItemFile(db, params.id),
  );

  actionRoutes(app, context);
}
