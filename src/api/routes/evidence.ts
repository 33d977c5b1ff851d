import * as z from 'zod';
import { STREAMS } from '../../records/streams.ts';
import { LONGEST_NAME } from '../../records/text.ts';
import { ATTACHMENT_LIMITS, attach, readAttachment } from '../../service/research/attachments.ts';
import { readEvidence } from '../../service/research/evidence.ts';
import { readSources } from '../../service/research/sources.ts';
import { acceptFiles, fileOf } from '../bodies.ts';
import { type App, about, actorOf, type Context, sendStream, WHO } from '../route.ts';
import { day, download, identifier, idParams, words } from '../schemas/common.ts';
import { attachment } from '../schemas/research.ts';
import { lineIn, lineParams } from './lines.ts';

const sources = z
  .object({
    items: z.array(
      z.object({
        batchId: z.int(),
        line: z.int().describe('Of the file. In a sheet it is the row, and in X12 the segment'),
        stream: z.enum(STREAMS),
        record: z.string().describe('As the file has it'),
        image: z.string().nullable().describe("As it was read; null for the catalog and the owner's balances"),
        date: day.nullable(),
      }),
    ),
    batches: z.array(
      z.object({
        id: z.int(),
        kind: z.string(),
        name: z.string().nullable(),
        createdBy: z.string(),
        createdAt: z.date(),
        sha256: z.string(),
        readByRun: z.boolean().describe('False for history that arrived after the run'),
        unreadable: z.string().nullable().describe('Why its records could not be listed'),
      }),
    ),
  })
  .meta({ id: 'Sources' });

export async function evidenceRoutes(app: App, { db, idleSeconds }: Context): Promise<void> {
  await app.register(async (scope) => {
    await acceptFiles(scope);
    (scope as App).post(
      '/v1/cases/:id/attachments',
      {
        schema: {
          ...about('Evidence', WHO.caseWorkers, 'Attach a file to a case, for good; 200 if it is attached already'),
          description: `A file may have ${ATTACHMENT_LIMITS.mebibytes} MiB, and a case ${ATTACHMENT_LIMITS.aCase} files.`,
          params: idParams,
          querystring: z.strictObject({
            name: words(LONGEST_NAME).regex(/^\P{Cc}+$/u, 'must hold no control character'),
          }),
          response: { 200: attachment, 201: attachment },
        },
      },
      async (request, reply) => {
        const made = await attach(
          db,
          actorOf(request),
          request.params.id,
          request.query.name,
          fileOf(request, idleSeconds),
        );
        reply.code(made.created ? 201 : 200);
        return made;
      },
    );
  });

  app.get(
    '/v1/cases/:id/attachments/:attachmentId',
    {
      schema: {
        ...about('Evidence', WHO.readers, 'An attachment. It is always a download, and is never shown as a page'),
        params: idParams.extend({ attachmentId: identifier }),
        response: download('application/octet-stream'),
      },
    },
    async ({ params }, reply) => {
      const { name, data } = await readAttachment(db, params.id, params.attachmentId);
      return sendStream(reply, 'application/octet-stream', name, [data]);
    },
  );

  app.get(
    '/v1/runs/:id/lines/:nsn/:condition/sources',
    {
      schema: {
        ...about('Evidence', WHO.readers, "Each of a line's records, with its batch and line"),
        description: 'It reads those batches again, which takes seconds where they are large.',
        params: lineParams,
        response: { 200: sources },
      },
    },
    ({ params }) => readSources(db, lineIn(params)),
  );

  app.get(
    '/v1/runs/:id/lines/:nsn/:condition/evidence',
    {
      schema: {
        ...about('Evidence', WHO.readers, 'All the evidence for a line, as one zip'),
        params: lineParams,
        response: download('application/zip'),
      },
    },
    async ({ params }, reply) => {
      const { name, content } = await readEvidence(db, lineIn(params));
      return sendStream(reply, 'application/zip', name, content);
    },
  );
}
