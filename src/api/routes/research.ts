import * as z from 'zod';
import { CASE_STATUSES } from '../../../db/schema/index.ts';
import { causeReport } from '../../reports/causes.ts';
import { changeCase, getCase, listCases, openCase, queuePosition } from '../../service/research/cases.ts';
import { CAUSE_DIMENSIONS, rollUpCauses } from '../../service/research/causes.ts';
import { correctFinding, listCorrections, undoCorrection } from '../../service/research/corrections.ts';
import { type App, about, actorOf, type Context, reportHeading, sendTable, WHO } from '../route.ts';
import {
  conditionSchema,
  day,
  flag,
  formats,
  identifier,
  idParams,
  isoDate,
  money,
  note,
  nsnSchema,
  POSITIONS,
  page,
  paging,
  period,
  readPage,
  readPageById,
  ricSchema,
  slicePage,
  words,
} from '../schemas/common.ts';
import { correction, draftCorrection, remainder, researchCase, showCase } from '../schemas/research.ts';
import { cause, control, lineList } from '../schemas/results.ts';
import { lineParams } from './lines.ts';

const caseDetail = researchCase
  .extend({ notes: z.array(z.object({ id: z.int(), author: z.string(), text: z.string(), createdAt: z.date() })) })
  .meta({ id: 'CaseDetail' });

const correctionOptions = z.strictObject({
  preview: z.boolean().optional().describe('Work it out, and store nothing'),
  date: isoDate.optional().describe('Default: today'),
  acknowledge: z.boolean().optional().describe("Go ahead although the date is in the activity's infloat window"),
  note: words(2000).optional(),
});

const correctionOutcome = z
  .object({
    correction: draftCorrection.extend({ id: z.int().optional().describe('Absent on a preview') }),
    ...remainder.shape,
    confirmation: z.string().nullable().describe('What `confirm` confirms, where the cause asks for it'),
    caution: note.nullable().describe('What `acknowledge` acknowledges'),
  })
  .meta({ id: 'CorrectionOutcome' });

const causeTotal = z
  .object({
    cause,
    ric: z.string().nullable(),
    dic: z.string().nullable(),
    cutoff: day.nullable(),
    findings: z.int(),
    units: z.number(),
    value: money,
    repeats: z.int().describe('Stock numbers that had the same cause in one of the cycles before'),
    repeatStockNumbers: z.array(z.string()).describe('Up to 20 of them'),
  })
  .meta({ id: 'CauseTotal' });

function caseRoutes(app: App, { db }: Context): void {
  const one = { params: idParams, response: { 200: caseDetail } };
  const shown = async (id: number): Promise<z.infer<typeof caseDetail>> => showCase(await getCase(db, id));

  app.get(
    '/v1/cases',
    {
      schema: {
        ...about('Research', WHO.readers, 'The research queue, by due date, control and value'),
        querystring: z.strictObject({
          ...paging,
          status: z
            .enum([...CASE_STATUSES, 'active'])
            .optional()
            .describe('`active` is open or in progress'),
          ric: ricSchema.optional(),
          runId: identifier.optional(),
          nsn: nsnSchema.optional(),
          assignee: z.string().max(200).optional().describe("Empty for nobody's"),
          cause: cause.optional(),
          control: control.optional(),
          report: lineList.optional(),
          mandatory: flag.optional(),
          dueBy: isoDate.optional(),
        }),
        response: { 200: page(researchCase) },
      },
    },
    async ({ query }) => {
      const position = z.tuple([isoDate, z.int().min(0).max(9), POSITIONS.decimal, POSITIONS.id]);
      const found = await readPage(
        query,
        position,
        (limit, after) => listCases(db, query, limit, after),
        queuePosition,
      );
      return { ...found, items: found.items.map(showCase) };
    },
  );

  app.post(
    '/v1/cases',
    {
      schema: {
        ...about('Research', WHO.caseWorkers, 'Open a case on an adjusted line of a posted run; 200 if it has one'),
        body: z.strictObject({ runId: z.int().min(1).max(2_147_483_647), nsn: nsnSchema, condition: conditionSchema }),
        response: { 200: caseDetail, 201: caseDetail },
      },
    },
    async (request, reply) => {
      const { id, created } = await openCase(
        db,
        actorOf(request),
        request.body.runId,
        request.body.nsn,
        request.body.condition,
      );
      reply.code(created ? 201 : 200);
      return shown(id);
    },
  );

  app.get(
    '/v1/cases/:id',
    { schema: { ...about('Research', WHO.readers, 'A case and its notes'), ...one } },
    ({ params }) => shown(params.id),
  );

  app.patch(
    '/v1/cases/:id',
    {
      schema: {
        ...about('Research', WHO.caseWorkers, 'Assign, annotate or close a case'),
        ...one,
        body: z.strictObject({
          assignee: words(200).nullable().optional(),
          status: z
            .enum(['open', 'in-progress', 'closed'])
            .optional()
            .describe('Only corrections make a case resolved'),
          cause: cause.nullable().optional(),
          due: isoDate.optional(),
          note: words(10_000).optional().describe('Added to its notes'),
        }),
      },
    },
    async (request) => {
      await changeCase(db, actorOf(request), request.params.id, request.body);
      return shown(request.params.id);
    },
  );
}

export function researchRoutes(app: App, context: Context): void {
  const { db } = context;
  const response = { 200: correctionOutcome, 201: correctionOutcome };
  caseRoutes(app, context);

  app.post(
    '/v1/runs/:id/lines/:nsn/:condition/corrections',
    {
      schema: {
        ...about('Research', WHO.researchers, 'Resolve a finding: take its quantity out of the adjustment'),
        params: lineParams,
        body: correctionOptions.extend({
          findingId: z.string().max(20).describe('From the drill-down with `refresh`'),
          cause: cause.optional().describe('If given, it is refused when later history has changed the cause'),
          confirm: z.boolean().optional().describe("Confirms what the preview's `confirmation` asks"),
          reverseOwnerTransaction: z
            .boolean()
            .optional()
            .describe("For missing-at-depot: reverse the owner's transaction"),
        }),
        response,
      },
    },
    async (request, reply) => {
      const outcome = await correctFinding(
        db,
        actorOf(request),
        { ...request.params, runId: request.params.id },
        request.body,
      );
      reply.code(request.body.preview ? 200 : 201);
      return outcome;
    },
  );

  app.post(
    '/v1/corrections/:id/undo',
    {
      schema: {
        ...about('Research', WHO.researchers, 'Undo a correction by a counter-entry'),
        params: idParams,
        body: correctionOptions,
        response,
      },
    },
    async (request, reply) => {
      const outcome = await undoCorrection(db, actorOf(request), request.params.id, request.body);
      reply.code(request.body.preview ? 200 : 201);
      return outcome;
    },
  );

  app.get(
    '/v1/corrections',
    {
      schema: {
        ...about('Research', WHO.readers, 'The ledger, latest first'),
        querystring: z.strictObject({
          ...paging,
          runId: identifier.optional(),
          ric: ricSchema.optional(),
          nsn: nsnSchema.optional(),
        }),
        response: { 200: page(correction) },
      },
    },
    ({ query }) => readPageById(query, (limit, before) => listCorrections(db, query, limit, before)),
  );

  const dimension = `(${CAUSE_DIMENSIONS.join('|')})`;
  app.get(
    '/v1/causes',
    {
      schema: {
        ...about('Research', WHO.readers, 'The causes of posted adjustments, most costly first'),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ...period,
          by: z
            .string()
            .regex(
              new RegExp(`^(cause|${dimension}(,${dimension})*)$`),
              'must be cause, or some of ric, dic and cutoff parted by commas',
            )
            .default('ric,dic,cutoff')
            .describe('What to keep apart besides the cause; `cause` for nothing'),
        }),
        response: { 200: page(causeTotal) },
      },
    },
    async ({ query }, reply) => {
      const totals = await rollUpCauses(db, query, query.by.split(','));
      return query.format === 'json'
        ? slicePage(query, totals)
        : sendTable(reply, causeReport(await reportHeading(db), totals), query.format);
    },
  );
}
