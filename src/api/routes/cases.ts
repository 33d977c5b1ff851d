import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { describeError } from '../../../db/client.ts';
import { CASE_STATUSES } from '../../../db/schema/index.ts';
import { toIso } from '../../records/dates.ts';
import { LONGEST_NAME } from '../../records/text.ts';
import { today } from '../../runs/today.ts';
import { caseList } from '../../service/inquiry/exports.ts';
import {
  BULK_OUTCOMES,
  type BulkAnswer,
  changeInBulk,
  MOST_CASES,
  resolveInBulk,
} from '../../service/research/bulk.ts';
import { changeCase } from '../../service/research/case-changes.ts';
import { readCaseFile } from '../../service/research/case-file.ts';
import {
  CASE_ORDERS,
  type Case,
  type CaseFilter,
  listCases,
  type QueuePosition,
  queuePosition,
  totalCases,
} from '../../service/research/cases.ts';
import { openCase } from '../../service/research/opening-cases.ts';
import { everyItem } from '../../service/runs/results.ts';
import { type App, about, actorOf, type Context, checkRole, reportHeading, sendTable, WHO } from '../route.ts';
import {
  amount,
  conditionSchema,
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
  readPage,
  reference,
  ricSchema,
  words,
} from '../schemas/common.ts';
import { attachment, question, researchCase, showCase, writtenNote } from '../schemas/research.ts';
import { cause, control, lineList, outbound } from '../schemas/results.ts';

const caseDetail = researchCase
  .extend({
    notes: z.array(writtenNote),
    attachments: z.array(attachment),
    questions: z.array(question),
  })
  .meta({ id: 'CaseDetail' });

const caseFilters = {
  status: z
    .enum([...CASE_STATUSES, 'active'])
    .optional()
    .describe('`active` is open or in progress'),
  ric: ricSchema.optional(),
  runId: identifier.optional(),
  inventoryId: identifier.optional(),
  nsn: nsnSchema.optional(),
  assignee: z.string().max(LONGEST_NAME).optional().describe("Empty for nobody's"),
  mine: flag.optional().describe('Only those assigned to the caller'),
  cause: cause.optional(),
  control: control.optional(),
  report: lineList.optional(),
  mandatory: flag.optional(),
  waiting: flag.optional().describe('Whether a question to the depot is open'),
  errorClass: z.string().max(40).optional().describe('Empty for none'),
  dueBy: isoDate.optional(),
  leastValue: amount.optional().describe('Of what remains'),
  mostValue: amount.optional(),
};

const filterOf = (
  request: Pick<FastifyRequest, 'principal' | 'id'>,
  query: CaseFilter & { mine?: boolean | undefined },
): CaseFilter => (query.mine ? { ...query, assignee: actorOf(request).name } : query);

const caseChanges = z.strictObject({
  assignee: words(LONGEST_NAME).nullable().optional().describe('One of /v1/people, though any name is taken'),
  status: z.enum(['open', 'in-progress', 'closed']).optional().describe('Only corrections make a case resolved'),
  reason: words(2000).optional().describe('Why it is closed. Needed once controls are on'),
  errorClass: words(40)
    .nullable()
    .optional()
    .describe("A code from the policy's errorClasses. Needed to close once controls are on"),
  cause: cause.nullable().optional(),
  due: isoDate.optional(),
  note: words(10_000).optional().describe('Added to its notes'),
});

const bulkRequest = z
  .strictObject({
    ids: z.array(reference).min(1).max(MOST_CASES),
    set: caseChanges.optional(),
    resolve: z
      .strictObject({
        date: isoDate.optional().describe('Default: today'),
        acknowledge: z.boolean().optional().describe('Go ahead although the date is in an infloat window'),
        note: words(2000).optional(),
      })
      .optional()
      .describe('Resolve each finding that needs no confirmation. For researchers'),
    preview: z.boolean().optional().describe('Work it out, and store nothing'),
  })
  .refine(({ set, resolve }) => (set === undefined) !== (resolve === undefined), 'must have either set or resolve');

const bulkOutcome = z
  .object({
    preview: z.boolean(),
    counts: z.record(z.enum(BULK_OUTCOMES), z.int()),
    items: z
      .array(
        z.object({ id: z.int(), outcome: z.enum(BULK_OUTCOMES), problem: note.nullable(), records: z.array(outbound) }),
      )
      .describe('One for each case, in the order asked'),
  })
  .meta({ id: 'BulkOutcome' });
type BulkOutcome = z.infer<typeof bulkOutcome>;

/** If the work breaks off, what was done stands, so the answer must still say which cases those are. */
async function gather(
  request: FastifyRequest,
  ids: readonly number[],
  preview: boolean,
  answers: AsyncIterable<BulkAnswer>,
): Promise<BulkOutcome> {
  const answered = new Map<number, BulkAnswer>();
  try {
    for await (const answer of answers) answered.set(answer.id, answer);
  } catch (error) {
    request.log.error({ error: describeError(error) }, 'bulk work broke off');
  }
  const problem = {
    code: 'interrupted',
    message: 'The work broke off before this case was finished. Look at it, or send it again.',
  };
  const items = ids.map((id): BulkAnswer => answered.get(id) ?? { id, outcome: 'refused', problem, records: [] });
  const counts = BULK_OUTCOMES.map((name) => [name, items.filter(({ outcome }) => outcome === name).length]);
  return { preview, counts: Object.fromEntries(counts), items };
}

const KEEP_ALIVE_MS = 10_000;

/** Blanks go ahead of a slow answer, so that no proxy or client gives up on it. They are still JSON. */
async function* whenReady(outcome: Promise<BulkOutcome>): AsyncGenerator<string> {
  while (!(await Promise.race([outcome, delay(KEEP_ALIVE_MS, undefined, { ref: false })]))) yield ' ';
  yield JSON.stringify(bulkOutcome.parse(await outcome));
}

function bulkRoute(app: App, { db }: Context): void {
  app.post(
    '/v1/cases/bulk',
    {
      schema: {
        ...about('Research', WHO.caseWorkers, 'Assign, close or resolve many cases, each on its own'),
        body: bulkRequest,
        response: { 200: bulkOutcome },
      },
    },
    async (request, reply) => {
      const { set, resolve = {}, preview = false } = request.body;
      const ids = [...new Set(request.body.ids)];
      if (!set) checkRole(request.principal, WHO.researchers);
      const actor = actorOf(request);
      const answers = set
        ? await changeInBulk(db, actor, ids, set, preview)
        : resolveInBulk(db, actor, ids, resolve, preview);
      reply.type('application/json; charset=utf-8');
      return Readable.from(whenReady(gather(request, ids, preview, answers)), { objectMode: false }) as never;
    },
  );
}

export function caseRoutes(app: App, context: Context): void {
  const { db } = context;
  const one = { params: idParams, response: { 200: caseDetail } };
  const shown = async (id: number): Promise<z.infer<typeof caseDetail>> => showCase(await readCaseFile(db, id));
  bulkRoute(app, context);

  app.get(
    '/v1/cases',
    {
      schema: {
        ...about('Research', WHO.readers, 'The research queue; by default, by due date, control and value'),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ...caseFilters,
          sort: z.enum(CASE_ORDERS).optional().describe('By value is by what remains'),
        }),
        response: { 200: page(researchCase) },
      },
    },
    async (request, reply) => {
      const { query } = request;
      const filter = filterOf(request, query);
      const read = (limit: number, after?: QueuePosition): Promise<Case[]> => listCases(db, filter, limit, after);
      const positionOf = (last: Case): QueuePosition => queuePosition(filter, last);
      if (query.format !== 'json')
        return sendTable(reply, caseList(await reportHeading(db), everyItem(read, positionOf)), query.format);
      const position = z.tuple([isoDate, z.int().min(0).max(9), POSITIONS.decimal, POSITIONS.id]);
      const found = await readPage(query, position, read, positionOf);
      return { ...found, items: found.items.map(showCase) };
    },
  );

  app.get(
    '/v1/cases/totals',
    {
      schema: {
        ...about('Research', WHO.readers, 'The cases that the filters let through, added up by activity'),
        querystring: z.strictObject(caseFilters),
        response: {
          200: z.object({
            items: z.array(
              z
                .object({
                  ric: z.string(),
                  cases: z.int(),
                  value: money.describe('What remains of their adjustments, at acquisition cost. A held line has none'),
                  ...{
                    held: z.int(),
                    waiting: z.int(),
                    overdue: z.int(),
                    overdueValue: money,
                    overdueMandatory: z.int(),
                  },
                })
                .meta({ id: 'CaseTotals' }),
            ),
          }),
        },
      },
    },
    async (request) => ({ items: await totalCases(db, filterOf(request, request.query), toIso(today())) }),
  );

  app.post(
    '/v1/cases',
    {
      schema: {
        ...about('Research', WHO.caseWorkers, 'Open a case on an adjusted line of a posted run; 200 if it has one'),
        body: z.strictObject({ runId: reference, nsn: nsnSchema, condition: conditionSchema }),
        response: { 200: caseDetail, 201: caseDetail },
      },
    },
    async (request, reply) => {
      const { id, created } = await openCase(db, actorOf(request), request.body);
      reply.code(created ? 201 : 200);
      return shown(id);
    },
  );

  app.get(
    '/v1/cases/:id',
    { schema: { ...about('Research', WHO.readers, 'A case, with its notes, attachments and questions'), ...one } },
    ({ params }) => shown(params.id),
  );

  app.patch(
    '/v1/cases/:id',
    {
      schema: { ...about('Research', WHO.caseWorkers, 'Assign, annotate or close a case'), ...one, body: caseChanges },
    },
    async (request) => {
      await changeCase(db, actorOf(request), request.params.id, request.body);
      return shown(request.params.id);
    },
  );
}
