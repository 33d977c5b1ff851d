import * as z from 'zod';
import { AUTO_RUNS, ROLES } from '../../../db/schema/index.ts';
import { monthsSchema, policySchema } from '../../qlr/policy.ts';
import { layoutsSchema } from '../../qlr/request.ts';
import { toIso } from '../../records/dates.ts';
import { OPERATORS } from '../../records/model.ts';
import { goalFor } from '../../reports/summaries.ts';
import { today } from '../../runs/today.ts';
import { saveActivity } from '../../service/admin/activities.ts';
import { listAudit } from '../../service/admin/audit.ts';
import { createKey, listKeys, revokeKey } from '../../service/admin/keys.ts';
import { type KnownActivity, readActivities, readOwner, readPolicy, setPolicy } from '../../service/admin/settings.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import { day, idParams, page, paging, readPageById, ricSchema, slicePage, words } from '../schemas/common.ts';

const activityFields = z.strictObject({
  name: words(200),
  accountable: z.boolean(),
  operator: z.enum(OPERATORS),
  dds: z.boolean(),
  months: monthsSchema.nullable().describe('Its own reconciliation months; null for the standard schedule'),
  autoRun: z.enum(AUTO_RUNS).describe('What happens by itself once its inputs are complete'),
});

const activity = z
  .object({
    ric: z.string(),
    ...activityFields.shape,
    name: z.string(),
    layouts: z.record(z.string(), z.record(z.string(), z.array(z.int()).readonly().nullable()).optional()).nullable(),
    goalPercent: z.number(),
  })
  .meta({ id: 'Activity' });

const role = z.enum(ROLES).meta({ id: 'Role' });
const principal = z.object({ id: z.int(), name: z.string(), role, ric: z.string().nullable() });
const key = principal.extend({ createdAt: z.date(), revokedAt: z.date().nullable() }).meta({ id: 'Key' });

const auditEntry = z
  .object({
    id: z.int(),
    at: z.date(),
    actor: z.string(),
    keyId: z.int().nullable(),
    requestId: z.string().nullable(),
    action: z.string(),
    subject: z.string(),
    detail: z.record(z.string(), z.unknown()),
  })
  .meta({ id: 'AuditEntry' });

function keyRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/me',
    {
      schema: {
        ...about('Settings', WHO.anyone, 'Whose key this is'),
        response: { 200: principal.extend({ owner: z.string(), today: day }).meta({ id: 'Me' }) },
      },
    },
    async (request) => ({ ...request.principal, owner: (await readOwner(db)).ric, today: toIso(today()) }),
  );

  app.get(
    '/v1/keys',
    {
      schema: {
        ...about('Settings', WHO.admins, 'List keys'),
        querystring: z.strictObject(paging),
        response: { 200: page(key) },
      },
    },
    ({ query }) => readPageById(query, (limit, after) => listKeys(db, limit, after)),
  );

  app.post(
    '/v1/keys',
    {
      schema: {
        ...about('Settings', WHO.admins, 'Make a key. It is shown this once'),
        body: z.strictObject({ name: words(200).optional(), role, ric: ricSchema.optional().describe("A depot's") }),
        response: { 201: key.extend({ key: z.string() }) },
      },
    },
    async (request, reply) => {
      const { role: wanted, ric = null, name = ric ?? wanted } = request.body;
      const made = await createKey(db, actorOf(request), { name, role: wanted, ric });
      reply.code(201);
      return made;
    },
  );

  app.delete(
    '/v1/keys/:id',
    { schema: { ...about('Settings', WHO.admins, 'Revoke a key'), params: idParams, response: { 200: key } } },
    (request) => revokeKey(db, actorOf(request), request.params.id),
  );

  app.get(
    '/v1/audit',
    {
      schema: {
        ...about('Settings', WHO.monitors, 'Who changed what, latest first'),
        querystring: z.strictObject({ ...paging, subject: words(100).optional().describe('Such as runs/12') }),
        response: { 200: page(auditEntry) },
      },
    },
    ({ query }) => readPageById(query, (limit, before) => listAudit(db, query.subject, limit, before)),
  );
}

export function settingRoutes(app: App, context: Context): void {
  const { db } = context;
  keyRoutes(app, context);

  async function showActivities(all: KnownActivity[]): Promise<z.infer<typeof activity>[]> {
    const policy = await readPolicy(db);
    return all.map((known) => ({ ...known, goalPercent: goalFor(known, policy) }));
  }

  app.get(
    '/v1/activities',
    {
      schema: {
        ...about('Settings', WHO.readers, 'List activities'),
        querystring: z.strictObject(paging),
        response: { 200: page(activity) },
      },
    },
    async ({ query }) => slicePage(query, await showActivities([...(await readActivities(db)).values()])),
  );

  app.put(
    '/v1/activities/:ric',
    {
      schema: {
        ...about('Settings', WHO.monitors, 'Make an activity, or change the fields named'),
        params: z.object({ ric: ricSchema }),
        body: activityFields
          .extend({
            layouts: layoutsSchema.nullable().describe('Its own record positions, for batches loaded from now on'),
          })
          .partial(),
        response: { 200: activity },
      },
    },
    async (request) =>
      (await showActivities([await saveActivity(db, actorOf(request), request.params.ric, request.body)]))[0],
  );

  const response = { 200: policySchema.meta({ id: 'Policy' }) };
  const body = z
    .record(z.string(), z.unknown())
    .describe('Any of the policy. Objects are merged, and a list is replaced whole');
  app.get('/v1/policy', { schema: { ...about('Settings', WHO.readers, 'The policy in force'), response } }, () =>
    readPolicy(db),
  );
  app.patch(
    '/v1/policy',
    { schema: { ...about('Settings', WHO.admins, 'Change some of the policy, for runs from now on'), body, response } },
    (request) => setPolicy(db, actorOf(request), request.body, 'current'),
  );
  app.put(
    '/v1/policy',
    {
      schema: {
        ...about('Settings', WHO.admins, 'Set the policy; what is left out returns to its default, but for `proof`'),
        body,
        response,
      },
    },
    (request) => setPolicy(db, actorOf(request), request.body, 'defaults'),
  );
}
