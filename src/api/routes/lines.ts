import * as z from 'zod';
import type { Db } from '../../../db/client.ts';
import { type LineFilter, positionOf } from '../../../db/run-lines.ts';
import { readRecords } from '../../../db/run-records.ts';
import type { ExplainedFinding, Line, Outbound } from '../../records/result.ts';
import { noF024E, RUN_REPORTS, summariesOf } from '../../reports/run-reports.ts';
import { explainLine } from '../../research/steps.ts';
import { exceptX12, runAsX12 } from '../../service/cycle/x12-feed.ts';
import { readDrillDown } from '../../service/research/drill-down.ts';
import type { LineName } from '../../service/research/research-line.ts';
import {
  everyPage,
  listLines,
  type OutboundPosition,
  readOutbound,
  rowsOfF024A,
  storedReport,
} from '../../service/runs/results.ts';
import { getCompleteRun } from '../../service/runs/runs.ts';
import { type App, about, type Context, sendImages, sendTable, sendX12, WHO } from '../route.ts';
import {
  conditionSchema,
  day,
  flag,
  formats,
  identifier,
  idParams,
  imageFormats,
  nsnSchema,
  type Page,
  POSITIONS,
  page,
  paging,
  readPage,
  searchSchema,
} from '../schemas/common.ts';
import { dueInEvidence } from '../schemas/dues-in.ts';
import { correction, pairing, remainder, researchCase, showCase } from '../schemas/research.ts';
import * as result from '../schemas/results.ts';

export const lineParams = z.object({ id: identifier, nsn: nsnSchema, condition: conditionSchema });
export const lineIn = ({ id, nsn, condition }: z.infer<typeof lineParams>): LineName => ({ runId: id, nsn, condition });
export const outboundPosition = z.tuple([POSITIONS.text, z.union([POSITIONS.id, POSITIONS.text])]);

const lineFilters = {
  outcome: result.outcome.optional(),
  error: result.errorKind.optional(),
  reason: z
    .string()
    .regex(/^[a-z-]{1,60}$/, 'must be the code of a reason')
    .optional()
    .describe('Lines that are not compared for this reason, such as does-not-roll-forward'),
  released: flag.optional().describe('Lines that were adjusted although they do not roll forward'),
  nsn: nsnSchema.optional(),
  search: searchSchema,
  sort: z
    .enum(['nsn', '-nsn', 'value', '-value'])
    .optional()
    .describe('By value needs a report, an error or an outcome other than balanced and infloat'),
};

const drillDownSchema = result.line
  .extend({
    findings: z.array(
      result.finding.extend({
        correctionId: z.int().nullable().describe('The standing correction that resolved it'),
        opposite: z
          .object({ condition: z.string(), findingId: z.string(), summary: z.string(), steps: z.array(z.string()) })
          .optional()
          .describe('The same finding on the line of another condition, and the advice for the two together'),
        dueIn: dueInEvidence.optional().describe("What the owner's due-in file says of its contract"),
        pairingId: z.int().optional().describe('The pairing by hand that makes it'),
        namedBy: z.int().optional().describe('The correction that named it as the cause of an unexplained part'),
        since: z
          .object({ runId: z.int(), cutoff: day })
          .optional()
          .describe('In condition L: the earlier run that found it'),
      }),
    ),
    findingsChanged: z.boolean().describe("With `refresh`, whether later history has changed the run's findings"),
    run: z.object({
      id: z.int(),
      status: z.string(),
      ric: z.string(),
      name: z.string(),
      accountable: z.boolean(),
      ...{ cutoff: day, previousCutoff: day, periodStart: day, windowStart: day, postingDate: day, lookbackStart: day },
    }),
    item: result.item.nullable(),
    arithmetic: result.arithmetic,
    history: z.object({ owner: z.array(result.historyEntry), depot: z.array(result.historyEntry) }),
    records: z.array(result.listed).describe("The stock number's rows of F-024A"),
    corrections: z.array(correction.extend({ standing: z.boolean().describe('Neither undone nor a counter-entry') })),
    pairings: z.array(pairing),
    ...remainder.shape,
    case: researchCase.nullable(),
  })
  .meta({ id: 'DrillDown' });

async function linesPage(
  db: Db,
  runId: number,
  query: LineFilter & { cursor?: string | undefined; limit: number },
): Promise<Page<Line<ExplainedFinding>>> {
  const position = z.tuple([POSITIONS.text, POSITIONS.text, POSITIONS.decimal]);
  const found = await readPage(
    query,
    position,
    (limit, after) => listLines(db, runId, query, limit, after),
    positionOf,
  );
  return { ...found, items: found.items.map(explainLine) };
}

export function lineRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/runs/:id/lines',
    {
      schema: {
        ...about('Results', WHO.readers, "A run's lines"),
        params: idParams,
        querystring: z.strictObject({ ...paging, ...lineFilters, report: result.lineList.optional() }),
        response: { 200: page(result.line) },
      },
    },
    async ({ params, query }) => linesPage(db, (await getCompleteRun(db, params.id)).id, query),
  );

  app.get(
    '/v1/runs/:id/lines/:nsn/:condition',
    {
      schema: {
        ...about('Results', WHO.readers, 'The drill-down: a line, its arithmetic, both histories and its corrections'),
        params: lineParams,
        querystring: z.strictObject({
          refresh: flag.optional().describe('Bring the findings up to date with history that arrived after the run'),
        }),
        response: { 200: drillDownSchema },
      },
    },
    async ({ params, query }) => {
      const found = await readDrillDown(db, lineIn(params), query.refresh ?? false);
      return { ...found, item: result.showItem(found.item), case: found.case ? showCase(found.case) : null };
    },
  );

  app.get(
    '/v1/runs/:id/reports/:name',
    {
      schema: {
        ...about('Results', WHO.readers, 'An F-024 report'),
        description:
          'In JSON, F-024E and F-024C are one object, F-024A a list of records, and the rest lists of lines.',
        params: idParams.extend({ name: z.enum(RUN_REPORTS) }),
        querystring: z.strictObject({
          ...paging,
          ...formats,
          ...lineFilters,
          dic: z.string().length(3).toUpperCase().optional().describe('On F-024A'),
        }),
        response: { 200: z.union([page(result.line), page(result.listed), result.f024e, result.f024c]) },
      },
    },
    async ({ params: { id, name }, query }, reply) => {
      const run = await getCompleteRun(db, id);
      if (query.format !== 'json')
        return sendTable(reply, storedReport(db, run, name, query), query.format, `${run.ric}-${run.cutoff}`);
      if (name === 'F-024C') return summariesOf(run).f024c;
      if (name === 'F-024E') return summariesOf(run).f024e ?? Promise.reject(noF024E(run.terms));
      if (name !== 'F-024A') return linesPage(db, id, { ...query, report: name });
      const position = z.tuple([POSITIONS.text, POSITIONS.id]);
      return readPage(
        query,
        position,
        (limit, after) => readRecords(db, id, rowsOfF024A(query), limit, after),
        (r): [string, number] => [r.nsn, r.seq],
      );
    },
  );

  app.get(
    '/v1/runs/:id/transactions',
    {
      schema: {
        ...about('Results', WHO.readers, "A run's outbound records: the corrective ones, then the zero marks"),
        params: idParams,
        querystring: z.strictObject({ ...paging, ...imageFormats }),
        response: { 200: page(result.outbound) },
      },
    },
    async ({ params, query }, reply) => {
      const run = await getCompleteRun(db, params.id);
      const read = (limit: number, after?: OutboundPosition): ReturnType<typeof readOutbound> =>
        readOutbound(db, run, 'anyone', limit, after);
      if (query.format === 'json') {
        const found = await readPage(query, outboundPosition, read, (placed) => placed.position);
        return { ...found, items: found.items.map((placed) => placed.record) };
      }
      async function* pages(): AsyncGenerator<Outbound[]> {
        for await (const placed of everyPage(read, ({ position }) => position))
          yield placed.map(({ record }) => record);
      }
      const name = `transactions-${run.ric}-${run.cutoff}`;
      if (query.format === 'x12') return sendX12(reply, name, runAsX12(db, run, pages()));
      const wanted = query.format === 'text' ? pages() : exceptX12(db, pages(), () => run.ric);
      return sendImages(reply, `${name}.txt`, wanted, ({ image }) => image);
    },
  );
}
