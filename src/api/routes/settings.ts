import * as z from 'zod';
import { AUTO_RUNS } from '../../../db/schema/index.ts';
import { monthsSchema, policySchema } from '../../qlr/policy.ts';
import { layoutsSchema, partnersSchema, x12OverridesSchema } from '../../qlr/request.ts';
import { OPERATORS } from '../../records/model.ts';
import { LONGEST_NAME } from '../../records/text.ts';
import { goalFor } from '../../reports/summaries.ts';
import { saveActivity } from '../../service/admin/activities.ts';
import { type KnownActivity, readActivities, readPolicy, setPolicy } from '../../service/admin/settings.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import { page, paging, ricSchema, slicePage, words } from '../schemas/common.ts';

const activityFields = z.strictObject({
  name: words(LONGEST_NAME),
  accountable: z.boolean(),
  operator: z.enum(OPERATORS),
  dds: z.boolean(),
  months: monthsSchema.nullable().describe('Its own reconciliation months; null for the standard schedule'),
  autoRun: z.enum(AUTO_RUNS).describe('What happens by itself once its inputs are complete'),
  autoWatch: z.boolean().describe('Whether a watch starts by itself as its history loads'),
  x12: x12OverridesSchema.nullable(),
  partners: partnersSchema.nullable().describe("Who its 947I is from and to; null for the owner's RIC and its own"),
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

export function settingRoutes(app: App, { db }: Context): void {
  async function showActivities(all: KnownActivity[]): Promise<z.infer<typeof activity>[]> {
    const policy = await readPolicy(db);
    // Clients expect only positions in `layouts`, so the X12 overrides stand beside them.
    return all.map((known) => {
      const { x12 = null, ...positions } = known.layouts ?? {};
      const layouts = x12 && Object.keys(positions).length === 0 ? null : known.layouts && positions;
      return { ...known, layouts, x12, goalPercent: goalFor(known, policy) };
    });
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
            layouts: layoutsSchema
              .nullable()
              .describe(
                'Its own record positions, for batches loaded from now on. An `x12` among them, as run.json has it, sets that field',
              ),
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
        ...about(
          'Settings',
          WHO.admins,
          'Set the policy; what is left out returns to its default, but for `proof`, `errorClasses`, `inventories` and `validConditions`',
        ),
        body,
        response,
      },
    },
    (request) => setPolicy(db, actorOf(request), request.body, 'defaults'),
  );
}
