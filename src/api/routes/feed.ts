import * as z from 'zod';
import { FEED_SOURCES } from '../../../db/schema/index.ts';
import { refusal } from '../../records/refusal.ts';
import { readFeed } from '../../service/cycle/feed.ts';
import {
  checkRemembered,
  type FeedCursor,
  feedEnd,
  positionOf,
  SEAL,
  withCursors,
} from '../../service/cycle/feed-cursors.ts';
import { exceptX12, feedAsX12 } from '../../service/cycle/x12-feed.ts';
import { everyPage } from '../../service/runs/results.ts';
import { markCursor } from '../cursors.ts';
import { type App, about, type Context, sendImages, sendX12 } from '../route.ts';
import {
  decodeCursor,
  encodeCursor,
  flag,
  imageFormats,
  POSITIONS,
  page,
  paging,
  readPage,
  runOrNone,
  withRun,
} from '../schemas/common.ts';
import { outbound } from '../schemas/results.ts';

export const CURSOR_HEADER = 'qlr-cursor';

const feedRecord = outbound
  .extend({
    id: z.string().describe('Never changes and is never reused. It is also the cursor that resumes after this record'),
    source: z.enum(FEED_SOURCES),
    ric: z.string(),
    runId: runOrNone,
    postedAt: z.date(),
  })
  .meta({ id: 'FeedRecord' });

const seal = z.string().regex(SEAL);
const afterRecord = [POSITIONS.id, POSITIONS.text, z.union([POSITIONS.id, POSITIONS.text])] as const;
const feedCursor: z.ZodType<FeedCursor> = z.union([
  z.tuple([...afterRecord, seal]),
  z.tuple([POSITIONS.id, seal]),
  z.tuple(afterRecord),
  z.tuple([POSITIONS.id]),
]);

export function feedRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/feed',
    {
      // Clients keep this list's cursors for years, so no later parameter may come into their mark.
      config: { cursorScope: ({ latestFirst }) => Boolean(latestFirst) },
      schema: {
        ...about(
          'Cycle',
          ['depot', 'owner-feed', 'monitor', 'admin'],
          'Posted records in the order of posting. A depot gets those addressed to it',
        ),
        description: `As text it is every record after the cursor, 80 columns each. As X12 it is an interchange for each posting. Either way the \`${CURSOR_HEADER}\` header is where to resume. A cursor from after the backup of a restored database is answered 410 \`cursor-forgotten\`.`,
        querystring: z.strictObject({
          ...paging,
          ...imageFormats,
          latestFirst: flag.optional().describe('For people to read. A system that applies the feed must not use it'),
        }),
        response: {
          200: page(feedRecord).extend({
            cursor: z.string().nullable().describe('Where to resume later, even when `next` is null'),
          }),
        },
      },
    },
    async (request, reply) => {
      const { query, principal } = request;
      const { latestFirst = false } = query;
      const given = decodeCursor(query.cursor, feedCursor);
      if (given && !latestFirst) await checkRemembered(db, given);
      const start = given && positionOf(given);
      if (query.format !== 'json') {
        if (latestFirst)
          throw refusal('invalid-request', 'As text or X12, the feed comes only in the order of posting.');
        const end = await feedEnd(db);
        const [through] = end;
        reply.header(CURSOR_HEADER, encodeCursor(end));
        const read = (limit: number, after = start): ReturnType<typeof readFeed> =>
          readFeed(db, { depot: principal.ric, through }, limit, after);
        const pages = everyPage(read, (record) => record.position);
        if (query.format === 'x12') return sendX12(reply, 'feed', feedAsX12(db, pages, start));
        const wanted = query.format === 'text' ? pages : exceptX12(db, pages, ({ ric }) => ric);
        return sendImages(reply, 'feed.txt', wanted, ({ image }) => image);
      }
      const read = async (limit: number): ReturnType<typeof withCursors> =>
        withCursors(db, await readFeed(db, { depot: principal.ric, latestFirst }, limit, start));
      const found = await readPage(query, feedCursor, read, (record) => record.cursor);
      const items = found.items.map((record) => ({ ...withRun(record), id: encodeCursor(record.cursor) }));
      const cursor = items.at(-1)?.id ?? query.cursor ?? null;
      return { items, next: found.next, cursor: cursor && latestFirst ? markCursor(request, cursor) : cursor };
    },
  );
}
