import * as z from 'zod';
import { DELIVERY_STATUSES, EVENT_TYPES } from '../../../db/schema/index.ts';
import {
  changeWebhook,
  createWebhook,
  deleteWebhook,
  getWebhook,
  listDeliveries,
  listWebhooks,
  pingWebhook,
  retryDeliveries,
} from '../../service/webhooks/webhooks.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import { idParams, page, paging, readPageById, words } from '../schemas/common.ts';

const eventType = z.enum(EVENT_TYPES).meta({ id: 'EventType' });

const fields = z.strictObject({
  url: words(2000).describe('Its host must be among QLR_WEBHOOK_HOSTS'),
  events: z.array(z.enum(EVENT_TYPES)).min(1).max(100),
});

const webhook = z
  .object({
    id: z.int(),
    url: z.string(),
    events: z.array(eventType),
    paused: z.boolean().describe('Its events are kept, and not sent. A receiver that answers 410 is paused'),
    waiting: z.int().describe('This and `failed` count its deliveries'),
    failed: z.int(),
    createdBy: z.string(),
    createdAt: z.date(),
  })
  .meta({ id: 'Webhook' });

const delivery = z
  .object({
    id: z.int(),
    messageId: z.string().describe('The `webhook-id` header of every attempt'),
    type: z.enum([...EVENT_TYPES, 'ping']),
    body: z.string().describe('As it is sent'),
    status: z.enum(DELIVERY_STATUSES),
    attempts: z.int(),
    triedAt: z.date().nullable().describe('This, `responseStatus` and `error` are of the last attempt'),
    responseStatus: z.int().nullable(),
    error: z.string().nullable(),
    nextAttemptAt: z.date().nullable(),
    createdAt: z.date(),
  })
  .meta({ id: 'Delivery' });

export function webhookRoutes(app: App, { db, webhookHosts }: Context): void {
  const one = { params: idParams, response: { 200: webhook } };

  app.post(
    '/v1/webhooks',
    {
      schema: {
        ...about('Webhooks', WHO.admins, 'Have events posted to an address, as Standard Webhooks'),
        body: fields,
        response: {
          201: webhook.extend({ secret: z.string().describe('It signs each delivery, and is shown only this once') }),
        },
      },
    },
    async (request, reply) => {
      const made = await createWebhook(db, actorOf(request), request.body, webhookHosts);
      reply.code(201);
      return made;
    },
  );

  app.get(
    '/v1/webhooks',
    {
      schema: {
        ...about('Webhooks', WHO.admins, 'List webhooks'),
        querystring: z.strictObject(paging),
        response: {
          200: page(webhook).extend({ hosts: z.array(z.string()).describe('Those that QLR_WEBHOOK_HOSTS names') }),
        },
      },
    },
    async ({ query }) => ({
      ...(await readPageById(query, (limit, after) => listWebhooks(db, limit, after))),
      hosts: [...webhookHosts],
    }),
  );

  app.get('/v1/webhooks/:id', { schema: { ...about('Webhooks', WHO.admins, 'A webhook'), ...one } }, ({ params }) =>
    getWebhook(db, params.id),
  );

  app.patch(
    '/v1/webhooks/:id',
    {
      schema: {
        ...about('Webhooks', WHO.admins, 'Change a webhook, or pause or resume it'),
        ...one,
        body: fields.extend({ paused: z.boolean() }).partial(),
      },
    },
    (request) => changeWebhook(db, actorOf(request), request.params.id, request.body, webhookHosts),
  );

  app.delete(
    '/v1/webhooks/:id',
    {
      schema: {
        ...about('Webhooks', WHO.admins, 'Delete a webhook with its deliveries'),
        params: idParams,
        response: { 200: z.object({}) },
      },
    },
    async (request) => {
      await deleteWebhook(db, actorOf(request), request.params.id);
      return {};
    },
  );

  app.post(
    '/v1/webhooks/:id/ping',
    { schema: { ...about('Webhooks', WHO.admins, 'Send it an event of the type `ping`'), ...one } },
    ({ params }) => pingWebhook(db, params.id),
  );

  app.post(
    '/v1/webhooks/:id/retry',
    { schema: { ...about('Webhooks', WHO.admins, 'Try now all that is waiting or has failed'), ...one } },
    ({ params }) => retryDeliveries(db, params.id),
  );

  app.get(
    '/v1/webhooks/:id/deliveries',
    {
      schema: {
        ...about('Webhooks', WHO.admins, "A webhook's deliveries, latest first"),
        params: idParams,
        querystring: z.strictObject({ ...paging, status: z.enum(DELIVERY_STATUSES).optional() }),
        response: { 200: page(delivery) },
      },
    },
    ({ params, query }) =>
      readPageById(query, async (limit, before) =>
        (await listDeliveries(db, params.id, query.status, limit, before)).map((each) => ({
          ...each,
          nextAttemptAt: each.status === 'waiting' ? each.notBefore : null,
        })),
      ),
  );
}
