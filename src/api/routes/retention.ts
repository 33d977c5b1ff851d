import * as z from 'zod';
import { sum } from '../../records/collections.ts';
import { applyRetention, findRemovals, REMOVAL_SORTS, type Removal } from '../../service/retention/removing.ts';
import { readRetention, setRetention } from '../../service/retention/rules.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import { day, integer, page, paging, slicePage } from '../schemas/common.ts';
import { kindSchema } from '../schemas/reading.ts';

const MOST_DAYS = 36_500;

const rulesOf = <Days extends z.ZodType>(days: Days) => ({
  previewDays: days.describe('Days for which a preview is kept once it can no longer be posted'),
  withdrawnDays: days.describe('Days for which a withdrawn or failed file is kept'),
  originalDays: days.describe('Days for which the original of a loaded file is kept, if no run reads it'),
});

const rules = z.object(rulesOf(z.int().nullable())).meta({ id: 'Retention' });

const removal = z
  .object({
    sort: z.enum(REMOVAL_SORTS),
    runId: z.int().optional().describe('Of a preview, which also has `ric` and `cutoff`'),
    batchId: z.int().optional().describe('Of a file, which also has `kind` and `name`'),
    bytes: z.number().describe('As stored, without indexes. For a large preview it is an estimate'),
    ric: z.string().optional(),
    cutoff: day.optional(),
    kind: kindSchema.optional(),
    name: z.string().nullable().optional(),
  })
  .meta({ id: 'Removal' });

const showRemoval = ({ id, ...rest }: Removal): z.infer<typeof removal> =>
  rest.sort === 'previews' ? { ...rest, runId: id } : { ...rest, batchId: id };

const total = z.object({ count: z.int(), bytes: z.number() });
const totals = z.object({ previews: total, withdrawn: total, originals: total }).meta({ id: 'RemovalTotals' });

function totalsOf(removals: readonly Removal[]): z.infer<typeof totals> {
  const of = (wanted: Removal['sort']): z.infer<typeof total> => {
    const some = removals.filter(({ sort }) => sort === wanted);
    return { count: some.length, bytes: sum(some, ({ bytes }) => bytes) };
  };
  return { previews: of('previews'), withdrawn: of('withdrawn'), originals: of('originals') };
}

export function retentionRoutes(app: App, { db }: Context): void {
  const response = { 200: rules };
  app.get(
    '/v1/retention',
    { schema: { ...about('Settings', WHO.admins, 'The rules for retention; null is off'), response } },
    () => readRetention(db),
  );

  app.put(
    '/v1/retention',
    {
      schema: {
        ...about('Settings', WHO.admins, 'Set the rules named; null turns one off. Workers apply them every hour'),
        body: z.strictObject(rulesOf(z.int().min(0).max(MOST_DAYS).nullable())).partial(),
        response,
      },
    },
    (request) => setRetention(db, actorOf(request), request.body),
  );

  app.get(
    '/v1/retention/dry-run',
    {
      schema: {
        ...about('Settings', WHO.admins, 'List what retention would remove now, and remove nothing'),
        description: 'A rule that is named here stands in for the one in force. `off` turns it off.',
        querystring: z.strictObject({
          ...paging,
          ...rulesOf(z.union([integer(0, MOST_DAYS), z.literal('off')]).optional()),
        }),
        response: { 200: page(removal).extend({ rules, totals }) },
      },
    },
    async ({ query }) => {
      const [previewDays, withdrawnDays, originalDays] = [
        query.previewDays,
        query.withdrawnDays,
        query.originalDays,
      ].map((days) => (days === 'off' ? null : days));
      const tried = await readRetention(db, { previewDays, withdrawnDays, originalDays });
      const found = await findRemovals(db, tried);
      return { ...slicePage(query, found.map(showRemoval)), rules: tried, totals: totalsOf(found) };
    },
  );

  app.post(
    '/v1/retention/apply',
    {
      schema: {
        ...about('Settings', WHO.admins, 'Remove now what the rules in force allow, and say how much that was'),
        description: 'Files wait for a later turn while a run is being planned, or a watch is at work.',
        response: { 200: totals },
      },
    },
    async (request) => totalsOf(await applyRetention(db, actorOf(request))),
  );
}
