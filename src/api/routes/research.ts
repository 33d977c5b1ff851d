import * as z from 'zod';
import { causeReport } from '../../reports/causes.ts';
import { correctionList } from '../../service/inquiry/exports.ts';
import { CAUSE_DIMENSIONS, rollUpCauses } from '../../service/research/causes.ts';
import { correctFinding, listCorrections, undoCorrection } from '../../service/research/corrections.ts';
import { pairRecords, withdrawPairing } from '../../service/research/pairings.ts';
import { type App, about, actorOf, type Context, pageOrTable, reportHeading, sendTable, WHO } from '../route.ts';
import {
  day,
  formats,
  identifier,
  idParams,
  isoDate,
  money,
  note,
  nsnSchema,
  page,
  paging,
  period,
  ricSchema,
  slicePage,
  words,
} from '../schemas/common.ts';
import { correction, draftCorrection, pairing, remainder } from '../schemas/research.ts';
import { cause, side } from '../schemas/results.ts';
import { lineIn, lineParams } from './lines.ts';

const correctionOptions = z.strictObject({
  preview: z.boolean().optional().describe('Work it out, and store nothing'),
  date: isoDate.optional().describe('Default: today'),
  acknowledge: z.boolean().optional().describe("Go ahead although the date is in the activity's infloat window"),
  note: words(2000).optional(),
});

const shownCorrection = draftCorrection.extend({ id: z.int().optional().describe('Absent on a preview') });

const correctionOutcome = z
  .object({
    correction: shownCorrection,
    opposite: shownCorrection.nullable().describe('That of the other condition, where two go together'),
    approvalGrounds: z.array(z.string()).describe('Why it needs a second person, if it does'),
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

const documentPart = (most: number) =>
  z
    .string()
    .regex(new RegExp(`^[0-9A-Za-z]{1,${most}}$`), `must be up to ${most} letters and digits`)
    .toUpperCase();

const naming = z
  .strictObject({
    cause: z.enum(['missing-at-owner', 'missing-at-depot']),
    dic: documentPart(3),
    documentNumber: documentPart(14),
    suffix: documentPart(1).optional(),
    lineItem: documentPart(6).optional(),
    quantity: z.int().min(1).optional().describe('Default: all of the unexplained part'),
    date: isoDate.optional().describe('When the one side posted it. Default: the cutoff'),
  })
  .describe('For an unexplained part: the transaction that caused it, which no history held has');

function pairingRoutes(app: App, { db }: Context): void {
  app.post(
    '/v1/runs/:id/lines/:nsn/:condition/pairings',
    {
      schema: {
        ...about(
          'Research',
          WHO.researchers,
          'Declare records of the two sides to be one transaction. It sends nothing',
        ),
        params: lineParams,
        body: z.strictObject({
          records: z
            .array(z.object({ side, date: isoDate, image: z.string().max(80) }))
            .min(2)
            .max(100)
            .describe("Entries of the drill-down's history"),
          note: words(2000).describe('How you know'),
        }),
        response: { 201: pairing },
      },
    },
    async (request, reply) => {
      const made = await pairRecords(
        db,
        actorOf(request),
        lineIn(request.params),
        request.body.records,
        request.body.note,
      );
      reply.code(201);
      return made;
    },
  );

  app.delete(
    '/v1/pairings/:id',
    {
      schema: {
        ...about('Research', WHO.researchers, 'Withdraw a pairing'),
        params: idParams,
        response: { 200: pairing },
      },
    },
    (request) => withdrawPairing(db, actorOf(request), request.params.id),
  );
}

export function researchRoutes(app: App, context: Context): void {
  const { db } = context;
  const response = { 200: correctionOutcome, 201: correctionOutcome };
  pairingRoutes(app, context);

  app.post(
    '/v1/runs/:id/lines/:nsn/:condition/corrections',
    {
      schema: {
        ...about('Research', WHO.researchers, 'Resolve a finding: take its quantity out of the adjustment'),
        params: lineParams,
        body: correctionOptions.extend({
          findingId: z.string().max(40).describe('From the drill-down with `refresh`'),
          cause: cause.optional().describe('If given, it is refused when later history has changed the cause'),
          confirm: z.boolean().optional().describe("Confirms what the preview's `confirmation` asks"),
          reverseOwnerTransaction: z
            .boolean()
            .optional()
            .describe("For missing-at-depot: reverse the owner's transaction"),
          together: z
            .boolean()
            .optional()
            .describe("Resolve the finding's `opposite` too. The two are then undone together"),
          named: naming.optional(),
        }),
        response,
      },
    },
    async (request, reply) => {
      const outcome = await correctFinding(db, actorOf(request), lineIn(request.params), request.body);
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
          ...formats,
          runId: identifier.optional(),
          ric: ricSchema.optional(),
          nsn: nsnSchema.optional(),
        }),
        response: { 200: page(correction) },
      },
    },
    async ({ query }, reply) => {
      const read = (limit: number, before?: number): ReturnType<typeof listCorrections> =>
        listCorrections(db, query, limit, before);
      return pageOrTable(db, query, reply, { read, show: (row) => row, table: correctionList });
    },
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
