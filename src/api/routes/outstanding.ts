import * as z from 'zod';
import { SENT_BY } from '../../ledger/sent.ts';
import { callOff, listOutstanding, sendAgain } from '../../service/cycle/outstanding.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import {
  day,
  idParams,
  isoDate,
  NO_RUN,
  nsnSchema,
  page,
  paging,
  readPageById,
  ricSchema,
  withRun,
  words,
} from '../schemas/common.ts';
import { outbound } from '../schemas/results.ts';

const outstanding = outbound
  .extend({
    id: z.int(),
    ric: z.string(),
    source: z.enum(SENT_BY),
    runId: z
      .int()
      .describe(`The run that made it, that it corrects, or whose voiding made it. ${NO_RUN} for an inventory's`),
    correctionId: z.int().nullable(),
    date: day,
    foundBy: z.int().describe('The run that found it unapplied'),
    cutoff: day.describe("That run's"),
    sentAgainOn: day.nullable(),
  })
  .meta({ id: 'Outstanding' });

const TOGETHER = "It acts on all of the line's outstanding records that went out together, and answers with them.";

export function outstandingRoutes(app: App, { db }: Context): void {
  const acted = {
    description: TOGETHER,
    params: idParams,
    response: { 200: z.object({ items: z.array(outstanding) }) },
  };

  app.get(
    '/v1/outstanding',
    {
      schema: {
        ...about('Cycle', WHO.readers, 'Records that the owner has not applied, in the order of sending'),
        description: "As each activity's latest run found them, less those that the owner's history has shown since.",
        querystring: z.strictObject({ ...paging, ric: ricSchema.optional(), nsn: nsnSchema.optional() }),
        response: { 200: page(outstanding) },
      },
    },
    ({ query }) =>
      readPageById(query, async (limit, after) => (await listOutstanding(db, query, limit, after)).map(withRun)),
  );

  app.post(
    '/v1/outstanding/:id/resend',
    {
      schema: {
        ...about('Cycle', WHO.monitors, 'Put an outstanding record on the feed again'),
        ...acted,
        body: z.strictObject({ reason: words(2000), date: isoDate.optional().describe('Default: today') }),
      },
    },
    async (request) => ({
      items: (await sendAgain(db, actorOf(request), request.params.id, request.body.reason, request.body.date)).map(
        withRun,
      ),
    }),
  );

  app.post(
    '/v1/outstanding/:id/call-off',
    {
      schema: {
        ...about(
          'Cycle',
          WHO.monitors,
          'Stop carrying an outstanding record, so that the next run adjusts its line afresh',
        ),
        ...acted,
        body: z.strictObject({ reason: words(2000) }),
      },
    },
    async (request) => ({
      items: (await callOff(db, actorOf(request), request.params.id, request.body.reason)).map(withRun),
    }),
  );
}
