import * as z from 'zod';
import { RUN_STATUSES } from '../../../db/schema/index.ts';
import { LAST_DAY, toDay, toIso } from '../../records/dates.ts';
import { refusal } from '../../records/refusal.ts';
import { today } from '../../runs/today.ts';
import { CYCLE_STATES, INPUT_NAMES, readCalendar } from '../../service/cycle/calendar.ts';
import { cancelFollowUp, FOLLOW_UP_STATUSES, listFollowUps } from '../../service/cycle/follow-ups.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import {
  day,
  idParams,
  isoDate,
  nsnSchema,
  page,
  paging,
  period,
  readPageById,
  ricSchema,
  slicePage,
  words,
} from '../schemas/common.ts';

const DAYS_AROUND = 100;
const MOST_DAYS = 3660;

const cycle = z
  .object({
    ric: z.string(),
    name: z.string(),
    cutoff: day,
    windowStart: day.describe('The infloat window runs from here through the cutoff'),
    due: day.describe("The last day for the depot's DZH"),
    scope: z.enum(['full', 'active']),
    scheduled: z.boolean(),
    state: z.enum(CYCLE_STATES),
    arrived: z.record(z.enum(INPUT_NAMES), z.int()),
    announced: z.int().nullable(),
    missing: z.array(z.enum(INPUT_NAMES)),
    late: z.boolean(),
    run: z.object({ id: z.int(), status: z.enum(RUN_STATUSES) }).nullable(),
  })
  .meta({ id: 'Cycle' });

const followUp = z
  .object({
    id: z.int(),
    runId: z.int(),
    ric: z.string(),
    nsn: z.string(),
    kind: z.enum(['inventory', 'freeze']),
    status: z.enum(FOLLOW_UP_STATUSES),
    dic: z.string().nullable(),
    code: z.string().describe("A request's management code, or the freeze code"),
    openedOn: day,
    inventoryCutoff: day.nullable(),
    lapsesAfter: day.nullable(),
    closedOn: day.nullable(),
    closedByDocument: z.string().nullable(),
    cancelledOn: day.nullable(),
    cancelReason: z.string().nullable(),
  })
  .meta({ id: 'FollowUp' });

export function cycleRoutes(app: App, { db, counter }: Context): void {
  const asOf = isoDate.optional().describe('Default: today');

  app.get(
    '/v1/calendar',
    {
      schema: {
        ...about('Cycle', WHO.anyone, 'Cutoffs, infloat windows, what has arrived, what is missing and who is late'),
        description: `By default, ${DAYS_AROUND} days either side of today. A depot sees only its own.`,
        querystring: z.strictObject({ ...paging, ...period, asOf }),
        response: { 200: page(cycle) },
      },
    },
    async ({ query, principal }) => {
      const now = query.asOf ? toDay(query.asOf) : today();
      const from = query.from
        ? toDay(query.from)
        : Math.max(0, Math.min(now, query.to ? toDay(query.to) : now) - DAYS_AROUND);
      const to = query.to ? toDay(query.to) : Math.min(LAST_DAY, Math.max(now, from) + DAYS_AROUND);
      if (to - from > MOST_DAYS)
        throw refusal('invalid-dates', 'Ask for ten years at most: name both from and to.', 400);
      return slicePage(
        query,
        await readCalendar(db, counter, { ric: principal.ric ?? query.ric, from, to, asOf: now }),
      );
    },
  );

  app.get(
    '/v1/follow-ups',
    {
      schema: {
        ...about('Cycle', WHO.readers, 'The inventories that runs have asked for, and their freezes'),
        querystring: z.strictObject({
          ...paging,
          ric: ricSchema.optional(),
          nsn: nsnSchema.optional(),
          kind: followUp.shape.kind.optional(),
          status: followUp.shape.status.optional(),
          asOf,
        }),
        response: { 200: page(followUp) },
      },
    },
    ({ query }) =>
      readPageById(query, (limit, after) =>
        listFollowUps(db, { ...query, asOf: query.asOf ?? toIso(today()) }, limit, after),
      ),
  );

  app.post(
    '/v1/follow-ups/:id/cancel',
    {
      schema: {
        ...about(
          'Cycle',
          WHO.monitors,
          'Cancel an inventory request by a DJA with management code N, or lift a freeze',
        ),
        params: idParams,
        body: z.strictObject({ reason: words(2000), date: asOf }),
        response: { 200: followUp },
      },
    },
    (request) =>
      cancelFollowUp(db, actorOf(request), request.params.id, request.body.reason, request.body.date ?? toIso(today())),
  );
}
