import * as z from 'zod';
import { REJECT_STATUSES } from '../../../db/schema/index.ts';
import { LIMITS } from '../../intake/limits.ts';
import { getBatch } from '../../service/batches/batches.ts';
import { dismissRejects, getReject, listRejects, reenterReject } from '../../service/batches/rejects.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import { identifier, idParams, nsnSchema, page, paging, readPageById, ricSchema, words } from '../schemas/common.ts';
import { kindSchema } from '../schemas/reading.ts';

const text = z.string().nullable();

export const rejectSchema = z
  .object({
    id: z.int(),
    batchId: z.int(),
    kind: kindSchema,
    line: z.int(),
    code: z.string(),
    message: z.string(),
    field: text,
    positions: text.describe('In an 80-column record, such as 25-29'),
    column: text.describe('In a table. In X12, the element'),
    value: text,
    record: z.string().describe('The 80-column line, a table row as a JSON object, or an interchange'),
    ric: text,
    nsn: text,
    status: z.enum(REJECT_STATUSES),
    reason: text,
    reenteredIn: z.int().nullable(),
    resolvedBy: text,
    resolvedAt: z.date().nullable(),
  })
  .meta({ id: 'Reject' });

const status = z.enum(REJECT_STATUSES).optional();
export const rejectFilters = {
  status,
  batchId: identifier.optional(),
  kind: kindSchema.optional(),
  ric: ricSchema.optional(),
  nsn: nsnSchema.optional(),
};

export function rejectRoutes(app: App, { db }: Context): void {
  const list = { 200: page(rejectSchema) };
  const one = { params: idParams, response: { 200: rejectSchema } };
  const dismissal = z.strictObject({ reason: words(2000) });

  app.get(
    '/v1/batches/:id/rejects',
    {
      schema: {
        ...about('Rejects', WHO.anyone, "A batch's rejects"),
        params: idParams,
        querystring: z.strictObject({ ...paging, status }),
        response: list,
      },
    },
    async ({ params, query, principal }) => {
      const { id: batchId } = await getBatch(db, params.id, principal.ric);
      return readPageById(query, (limit, after) =>
        listRejects(db, { ...query, batchId, onlyRic: principal.ric }, limit, after),
      );
    },
  );

  app.get(
    '/v1/rejects',
    {
      schema: {
        ...about('Rejects', WHO.anyone, 'List the rejects of loaded batches'),
        querystring: z.strictObject({ ...paging, ...rejectFilters }),
        response: list,
      },
    },
    ({ query, principal }) =>
      readPageById(query, (limit, after) => listRejects(db, { ...query, onlyRic: principal.ric }, limit, after)),
  );

  app.get(
    '/v1/rejects/:id',
    { schema: { ...about('Rejects', WHO.anyone, 'One reject'), ...one } },
    ({ params, principal }) => getReject(db, params.id, principal.ric),
  );

  app.post(
    '/v1/rejects/:id/reenter',
    {
      schema: {
        ...about('Rejects', WHO.senders, 'Re-enter a mended record, as part of its batch'),
        ...one,
        body: z.strictObject({
          record: z.string().min(1).max(LIMITS.lineBytes).optional().describe('Default: the record as it stands'),
        }),
      },
    },
    async (request) => {
      await reenterReject(db, actorOf(request), request.params.id, request.body.record, request.principal.ric);
      return getReject(db, request.params.id);
    },
  );

  app.post(
    '/v1/rejects/:id/dismiss',
    { schema: { ...about('Rejects', WHO.monitors, 'Dismiss a reject'), ...one, body: dismissal } },
    async (request) => {
      await dismissRejects(db, actorOf(request), request.params, request.body.reason);
      return getReject(db, request.params.id);
    },
  );

  app.post(
    '/v1/batches/:id/rejects/dismiss',
    {
      schema: {
        ...about('Rejects', WHO.monitors, "Dismiss all of a batch's open rejects"),
        ...{ params: idParams, body: dismissal, response: { 200: z.object({ dismissed: z.int() }) } },
      },
    },
    async (request) => ({
      dismissed: await dismissRejects(db, actorOf(request), { batchId: request.params.id }, request.body.reason),
    }),
  );
}
