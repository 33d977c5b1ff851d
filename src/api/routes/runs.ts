import * as z from 'zod';
import { RUN_STATUSES } from '../../../db/schema/index.ts';
import { policySchema } from '../../qlr/policy.ts';
import { proofOf } from '../../qlr/proof-summary.ts';
import { releaseSchema, runRequestSchema } from '../../qlr/request.ts';
import { toDecimal } from '../../records/money.ts';
import { CAUSES, OUTCOMES } from '../../records/result.ts';
import { STREAMS } from '../../records/streams.ts';
import { RUN_REPORTS, reportsOf, summariesOf } from '../../reports/run-reports.ts';
import { datesOf } from '../../runs/result.ts';
import type { Caller } from '../../service/approvals/deciding.ts';
import { approvalOf, approveRun, askToPost } from '../../service/runs/approving.ts';
import { obstacleToPosting, postRun } from '../../service/runs/posting.ts';
import { asComplete, createRun, discardRun, getRun, listRuns, type Run, retryRun } from '../../service/runs/runs.ts';
import { obstacleToVoiding, voidRun } from '../../service/runs/voiding.ts';
import { type App, about, actorOf, type Context, callerOf, WHO } from '../route.ts';
import { approval, showApproval } from '../schemas/approval.ts';
import {
  day,
  idParams,
  isoDate,
  money,
  note,
  page,
  paging,
  readPageById,
  ricSchema,
  words,
} from '../schemas/common.ts';
import { proof } from '../schemas/proof.ts';
import { cause, f024c, f024e } from '../schemas/results.ts';

const runSchema = z
  .object({
    id: z.int(),
    status: z.enum(RUN_STATUSES),
    progress: z.number().describe('From 0 to 1'),
    ric: z.string(),
    cutoff: day,
    postingDate: day,
    name: z.string().optional().describe("The activity's. This and the next five are there once the run has started"),
    accountable: z.boolean().optional(),
    previousCutoff: day.optional(),
    periodStart: day.optional(),
    windowStart: day.optional(),
    scope: z.enum(['full', 'active']).optional(),
    post: z.boolean().describe('Whether it was asked to post by itself'),
    proof: proof.nullable().describe('Null until it is ready, and on a run made by release 0.2.0 or earlier'),
    warnings: z.array(note),
    error: note.nullable().describe('Why it failed, or why `post: true` did not post it'),
    summary: z
      .object({
        outcomes: z.record(z.enum(OUTCOMES), z.int()),
        records: z.record(z.string(), z.int().optional()).describe('Outbound records by DIC, zero marks aside'),
        causes: z.array(z.object({ cause, findings: z.int(), units: z.number(), value: money })),
        reports: z.array(z.enum(RUN_REPORTS)).describe('Those that apply to this kind of activity'),
        f024e: f024e.nullable(),
        f024c,
      })
      .nullable(),
    createdBy: z.string(),
    createdAt: z.date(),
    postedBy: z.string().nullable(),
    postedAt: z.date().nullable(),
    voiding: z
      .object({
        date: day,
        reason: z.string(),
        by: z.string(),
        at: z.string().meta({ format: 'date-time' }),
        reversals: z.int(),
        notReversed: z
          .array(z.string())
          .describe('Stock numbers whose unit of issue has changed: their adjustments stand'),
      })
      .nullable(),
  })
  .meta({ id: 'Run' });

const detailSchema = runSchema
  .extend({
    obstacle: note.nullable().describe('Why a ready run cannot be posted now, its warnings aside'),
    obstacleToVoiding: note.nullable().describe('Why a posted run cannot be voided now'),
    stoppedBy: z.array(z.int()).describe('The batches whose rejects or failure made it fail'),
    approval: z
      .object({
        grounds: z.array(z.string()).describe('Why posting it, or once it is posted voiding it, needs a second person'),
        digest: z.string().describe('Of the results that an approval would be for'),
        latest: approval.nullable(),
      })
      .nullable(),
    policy: policySchema.optional(),
    batches: z.array(z.int()).describe('The batches of balances, history and items that it read'),
  })
  .meta({ id: 'RunDetail' });

const posting = z.strictObject({ acknowledge: z.boolean().optional().describe('Needed where the run has warnings') });

function summaryOf(run: Run): z.infer<typeof runSchema>['summary'] {
  if (run.tally === null) return null;
  const { terms, tally } = asComplete(run);
  const causes = CAUSES.flatMap((name) => {
    const amount = tally.causes[name];
    return amount ? [{ cause: name, findings: amount.lines, units: amount.units, value: toDecimal(amount.cents) }] : [];
  });
  const outcomes = Object.fromEntries(OUTCOMES.map((name) => [name, tally.outcomes[name] ?? 0])) as Record<
    (typeof OUTCOMES)[number],
    number
  >;
  return { outcomes, records: tally.records, causes, reports: reportsOf(terms), ...summariesOf({ terms, tally }) };
}

function showRun(run: Run): z.infer<typeof runSchema> {
  const { terms, shards, shardsDone, request } = run;
  const started = terms && {
    ...datesOf(terms),
    scope: terms.scope,
    name: terms.activity.name,
    accountable: terms.activity.accountable,
  };
  // Finishing counts as one more shard.
  const progress = run.tally === null ? shardsDone / ((shards ?? 0) + 1) : 1;
  const worked = { summary: summaryOf(run), proof: run.tally === null ? null : proofOf(asComplete(run)) };
  return { ...run, postingDate: request.postingDate, post: run.autoPost, ...started, progress, ...worked };
}

export function runRoutes(app: App, { db, dispatch }: Context): void {
  async function detail(caller: Caller, id: number): Promise<z.infer<typeof detailSchema>> {
    const run = await getRun(db, id);
    const second = run.tally === null ? undefined : await approvalOf(db, asComplete(run));
    const obstacle = run.status === 'ready' ? await obstacleToPosting(db, asComplete(run)) : undefined;
    const batches = [...new Set(STREAMS.flatMap((stream) => run.pins?.[stream].map((pin) => pin.batch) ?? []))].sort(
      (a, b) => a - b,
    );
    const inTheWay = run.status === 'posted' ? await obstacleToVoiding(db, run) : undefined;
    return {
      ...showRun(run),
      obstacle: obstacle ?? null,
      obstacleToVoiding: inTheWay ?? null,
      stoppedBy: run.error?.batchIds ?? [],
      approval: second ? { ...second, latest: second.latest ? showApproval(caller, second.latest) : null } : null,
      policy: run.terms?.policy,
      batches,
    };
  }
  const one = { params: idParams, response: { 200: detailSchema } };

  app.post(
    '/v1/runs',
    {
      schema: {
        ...about('Runs', WHO.monitors, "Start a run. It waits for the activity's batches that are still loading"),
        body: runRequestSchema.extend({
          post: z.boolean().optional().describe('Post it at once if it has no warnings'),
        }),
        response: { 202: detailSchema },
      },
    },
    async (request, reply) => {
      const { post = false, ...asked } = request.body;
      const id = await createRun(db, actorOf(request), asked, post);
      dispatch();
      reply.code(202).header('location', `/v1/runs/${id}`);
      return detail(callerOf(request), id);
    },
  );

  app.get(
    '/v1/runs',
    {
      schema: {
        ...about('Runs', WHO.readers, 'List runs, latest first'),
        querystring: z.strictObject({
          ...paging,
          ric: ricSchema.optional(),
          cutoff: isoDate.optional(),
          status: z.enum(RUN_STATUSES).optional(),
        }),
        response: { 200: page(runSchema) },
      },
    },
    async ({ query }) => {
      const found = await readPageById(query, (limit, before) => listRuns(db, query, limit, before));
      return { ...found, items: found.items.map(showRun) };
    },
  );

  app.get(
    '/v1/runs/:id',
    { schema: { ...about('Runs', WHO.readers, "A run's status, warnings and summary"), ...one } },
    (request) => detail(callerOf(request), request.params.id),
  );

  app.post(
    '/v1/runs/:id/post',
    {
      schema: {
        ...about('Runs', WHO.monitors, 'Make a ready run final. Repeating it changes nothing'),
        ...one,
        body: posting,
      },
    },
    async (request) => {
      await postRun(db, actorOf(request), request.params.id, request.body.acknowledge ?? false);
      dispatch();
      return detail(callerOf(request), request.params.id);
    },
  );

  app.post(
    '/v1/runs/:id/ask',
    { schema: { ...about('Approval', WHO.monitors, 'Ask for approval to post a ready run'), ...one, body: posting } },
    async (request) => {
      await askToPost(db, actorOf(request), request.params.id, request.body.acknowledge ?? false);
      return detail(callerOf(request), request.params.id);
    },
  );

  app.post(
    '/v1/runs/:id/approve',
    {
      schema: {
        ...about(
          'Approval',
          WHO.monitors,
          'Approve posting a ready run, or the voiding that was asked for a posted one',
        ),
        ...one,
        body: z.strictObject({
          digest: z
            .string()
            .max(64)
            .optional()
            .describe("The run's `approval.digest` when you looked. It is refused if that has changed"),
          note: words(2000).optional(),
        }),
      },
    },
    async (request) => {
      await approveRun(db, callerOf(request), request.params.id, request.body);
      return detail(callerOf(request), request.params.id);
    },
  );

  app.post(
    '/v1/runs/:id/retry',
    {
      schema: {
        ...about('Runs', WHO.monitors, 'Work a preview or a failed run through again, from the inputs as they are now'),
        params: idParams,
        // Not strict: release 0.2.0 took any body here.
        body: z.object({
          release: releaseSchema.nullable().optional().describe("In place of the run's release; null takes that away"),
          post: z
            .boolean()
            .optional()
            .describe('Post it at once if it has no warnings. A failed run keeps its `post`; a preview does not'),
        }),
        response: { 202: detailSchema },
      },
    },
    async (request, reply) => {
      await retryRun(db, actorOf(request), request.params.id, request.body);
      dispatch();
      reply.code(202);
      return detail(callerOf(request), request.params.id);
    },
  );

  app.post(
    '/v1/runs/:id/void',
    {
      schema: {
        ...about('Runs', WHO.monitors, "Take an activity's latest posted run back. Repeating it changes nothing"),
        ...one,
        body: z.strictObject({
          reason: words(2000),
          date: isoDate.optional().describe('Of the reversals. Default: today'),
        }),
      },
    },
    async (request) => {
      await voidRun(db, actorOf(request), request.params.id, request.body.reason, request.body.date);
      return detail(callerOf(request), request.params.id);
    },
  );

  app.delete(
    '/v1/runs/:id',
    {
      schema: {
        ...about('Runs', WHO.monitors, 'Discard a run that is not posted'),
        params: idParams,
        response: { 200: z.object({ id: z.int() }) },
      },
    },
    async (request) => {
      await discardRun(db, actorOf(request), request.params.id);
      return request.params;
    },
  );
}
