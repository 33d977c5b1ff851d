import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { BATCH_STATUSES } from '../../../db/schema/index.ts';
import { fileRemoved, readUpload } from '../../../db/uploads.ts';
import { columnsSchema, mappingsOf } from '../../folders/run-file.ts';
import { glanceAt } from '../../intake/glance.ts';
import { inspectBatch } from '../../intake/inspect.ts';
import { toIso } from '../../records/dates.ts';
import { type BatchKind, KIND_RULES } from '../../records/kinds.ts';
import { MOST_ANNOUNCED } from '../../records/quantity.ts';
import { refusal } from '../../records/refusal.ts';
import { LONGEST_NAME } from '../../records/text.ts';
import { today } from '../../runs/today.ts';
import type { Principal } from '../../service/admin/keys.ts';
import { acknowledgementOf } from '../../service/batches/acknowledgement.ts';
import {
  type Batch,
  getBatch,
  listBatches,
  receiveBatch,
  retryBatch,
  withdrawBatch,
} from '../../service/batches/batches.ts';
import { intakeOptions } from '../../service/batches/loading.ts';
import { chosenMapping, offeredMappings } from '../../service/batches/mappings.ts';
import { acceptFiles, fileOf } from '../bodies.ts';
import { type App, about, actorOf, type Context, sendStream, sendX12, WHO, X12_TYPE } from '../route.ts';
import {
  day,
  download,
  flag,
  idParams,
  integer,
  isoDate,
  note,
  page,
  paging,
  readPageById,
  ricSchema,
  words,
} from '../schemas/common.ts';
import {
  columnsRead,
  glance,
  inspection,
  jsonParameter,
  kindSchema,
  mapping,
  mappingName,
} from '../schemas/reading.ts';

const batchSchema = z
  .object({
    id: z.int(),
    kind: kindSchema,
    status: z.enum(BATCH_STATUSES),
    name: z.string().nullable(),
    asOf: day,
    cutoff: day.nullable(),
    expectedCount: z.int().nullable(),
    append: z.boolean(),
    parentId: z.int().nullable().describe('The batch whose reject this one re-enters'),
    bytes: z.number(),
    progress: z.number().describe('From 0 to 1'),
    form: z.string().nullable(),
    encoding: z.string().nullable(),
    mapping: mapping.nullable(),
    mappingName: z.string().nullable(),
    columns: columnsRead.nullable(),
    accepted: z.int(),
    rejected: z.int(),
    skipped: z
      .int()
      .nullable()
      .describe(
        'Blank lines, titles, headers, page footers, totals, rows that the mapping leaves out, and X12 that never loads',
      ),
    alreadyHeld: z.int().describe('Accepted records that earlier batches hold too, and that so add nothing'),
    contents: z.array(
      z.object({
        stream: z.string(),
        ric: z.string().nullable(),
        from: day.nullable(),
        to: day.nullable(),
        count: z.int(),
      }),
    ),
    warnings: z.array(note),
    error: note.nullable(),
    createdBy: z.string(),
    createdAt: z.date(),
    removedAt: z.date().nullable().describe('When retention removed its file'),
  })
  .meta({ id: 'Batch' });

function showBatch(batch: Batch): z.infer<typeof batchSchema> {
  const contents = batch.parts.map(({ stream, ric, firstDay, lastDay, count }) =>
    ric
      ? { stream, ric, from: toIso(firstDay), to: toIso(lastDay), count }
      : { stream, ric: null, from: null, to: null, count },
  );
  return { ...batch, status: batch.status as (typeof BATCH_STATUSES)[number], contents };
}

const readingOptions = {
  asOf: isoDate.optional().describe('Short dates are no later than the day after this one. Default: today'),
  cutoff: isoDate
    .optional()
    .describe("Needed for owner balances. In a depot's batch, a DZH for another cutoff is rejected"),
  ric: ricSchema.optional().describe('The activity, for a table that has no RIC column'),
  mapping: mappingName.optional().describe('The name of a saved mapping to read a table with'),
  columns: jsonParameter(mapping).optional().describe('A mapping for this file alone, as JSON'),
};

/** For a route that reads only the start of a file. Lets a sender that is still writing get to the answer. */
function drain({ raw }: FastifyRequest): void {
  raw.unpipe().removeAllListeners('readable').resume();
}

function checkSender({ ric: own }: Principal, kind: BatchKind | undefined, ric: string | undefined): void {
  if (own !== null && (KIND_RULES[kind ?? 'depot'].sender !== 'depot' || (ric ?? own) !== own)) {
    throw refusal('forbidden', `This key may only send depot batches and counts of ${own}.`);
  }
}

export async function batchRoutes(app: App, { db, dispatch, idleSeconds }: Context): Promise<void> {
  await app.register(async (untyped) => {
    await acceptFiles(untyped);
    const scope = untyped as App;
    scope.post(
      '/v1/batches/:kind',
      {
        schema: {
          ...about('Batches', WHO.senders, 'Send a file'),
          description:
            'Answers 202 once the file is durable, or 200 with the original batch if the same file was sent before.',
          params: z.object({ kind: kindSchema }),
          querystring: z.strictObject({
            ...readingOptions,
            expectedCount: integer(0, MOST_ANNOUNCED)
              .optional()
              .describe(
                'How many records are sent, in this batch or in it and its appended parts. For a depot, how many DZH the cutoff has in all its batches',
              ),
            append: flag
              .optional()
              .describe(
                "Count every record, even one equal to a record already held. Owner balances add to the cutoff's earlier ones, and do not replace them",
              ),
            restart: flag
              .optional()
              .describe(
                'For the first part of owner balances: even if it was sent before, it replaces the parts that were appended to it',
              ),
            name: words(LONGEST_NAME).optional().describe("The file's name, for people"),
          }),
          response: { 200: batchSchema, 202: batchSchema },
        },
      },
      async (request, reply) => {
        const { principal, params, query } = request;
        const { ric, mapping: _name, columns: _columns, ...options } = query;
        checkSender(principal, params.kind, ric);
        const chosen = await chosenMapping(db, params.kind, query);
        const parameters = { ...options, ...chosen, kind: params.kind, onlyRic: principal.ric, defaultRic: ric };
        const { id, repeated } = await receiveBatch(db, actorOf(request), parameters, fileOf(request, idleSeconds));
        dispatch();
        reply.code(repeated ? 200 : 202).header('location', `/v1/batches/${id}`);
        return showBatch(await getBatch(db, id));
      },
    );

    scope.post(
      '/v1/inspect',
      {
        schema: {
          ...about('Batches', WHO.senders, 'Show how the first records of a file would be read, and store nothing'),
          querystring: z.strictObject({
            ...readingOptions,
            kind: kindSchema.optional(),
            limit: integer(1, 100).default(5),
            anyActivity: flag
              .optional()
              .describe('Take any RIC for a known activity, as before the activities are loaded'),
          }),
          response: { 200: inspection },
        },
      },
      async (request) => {
        const { kind, asOf = toIso(today()), cutoff = null, ric, limit } = request.query;
        const { ric: onlyRic } = request.principal;
        checkSender(request.principal, kind, ric);
        const wanted = kind ?? (onlyRic ? 'depot' : null);
        const { mapping = null } = await chosenMapping(db, wanted, request.query);
        const options = await intakeOptions(db, {
          kind: 'depot',
          asOf,
          cutoff,
          onlyRic,
          defaultRic: ric ?? null,
          mapping,
        });
        const activities = request.query.anyActivity ? null : options.activities;
        return inspectBatch(fileOf(request, idleSeconds), { ...options, activities, kind: wanted }, limit).finally(() =>
          drain(request),
        );
      },
    );

    scope.post(
      '/v1/glance',
      {
        schema: {
          ...about(
            'Batches',
            WHO.senders,
            "Show a file's first rows and the kinds that it could be, and store nothing",
          ),
          querystring: z.strictObject({
            columns: jsonParameter(columnsSchema)
              .optional()
              .describe("Mappings to try before the saved ones, as JSON: run.json's `columns`"),
          }),
          response: { 200: glance },
        },
      },
      async (request) => {
        const offered = [...mappingsOf(request.query.columns), ...(await offeredMappings(db))];
        return glanceAt(fileOf(request, idleSeconds), offered).finally(() => drain(request));
      },
    );
  });

  const one = { params: idParams, response: { 200: batchSchema } };

  app.get(
    '/v1/batches',
    {
      schema: {
        ...about('Batches', WHO.anyone, 'List batches, latest first. A depot sees those that its keys sent'),
        querystring: z.strictObject({
          ...paging,
          kind: kindSchema.optional(),
          status: z.enum(BATCH_STATUSES).optional(),
        }),
        response: { 200: page(batchSchema) },
      },
    },
    async ({ query, principal }) => {
      const found = await readPageById(query, (limit, before) =>
        listBatches(db, { ...query, onlyRic: principal.ric }, limit, before),
      );
      return { ...found, items: found.items.map(showBatch) };
    },
  );

  app.get(
    '/v1/batches/:id',
    { schema: { ...about('Batches', WHO.anyone, "A batch's receipt"), ...one } },
    async ({ params, principal }) => showBatch(await getBatch(db, params.id, principal.ric)),
  );

  app.get(
    '/v1/batches/:id/file',
    {
      schema: {
        ...about('Batches', WHO.anyone, 'The file as it was sent'),
        params: idParams,
        response: download('application/octet-stream'),
      },
    },
    async (request, reply) => {
      const { id, name, removed } = await getBatch(db, request.params.id, request.principal.ric);
      if (removed) throw fileRemoved(id);
      return sendStream(reply, 'application/octet-stream', name ?? `batch-${id}`, readUpload(db, id));
    },
  );

  app.get(
    '/v1/batches/:id/997',
    {
      schema: {
        ...about('Batches', WHO.anyone, 'The acknowledgement of a batch of X12 that has loaded or failed'),
        params: idParams,
        response: download(X12_TYPE),
      },
    },
    async ({ params, principal }, reply) =>
      sendX12(reply, `997-${params.id}`, await acknowledgementOf(db, await getBatch(db, params.id, principal.ric))),
  );

  app.delete(
    '/v1/batches/:id',
    { schema: { ...about('Batches', WHO.senders, 'Withdraw a batch that no posted run used'), ...one } },
    async (request) => {
      await withdrawBatch(db, actorOf(request), request.params.id, request.principal.ric);
      dispatch();
      return showBatch(await getBatch(db, request.params.id));
    },
  );

  app.post(
    '/v1/batches/:id/retry',
    { schema: { ...about('Batches', WHO.senders, 'Load a failed batch again'), ...one } },
    async (request) => {
      await retryBatch(db, actorOf(request), request.params.id, request.principal.ric);
      dispatch();
      return showBatch(await getBatch(db, request.params.id));
    },
  );
}
