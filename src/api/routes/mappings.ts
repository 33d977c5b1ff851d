import * as z from 'zod';
import { deleteMapping, getMapping, listMappings, saveMapping } from '../../service/batches/mappings.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';
import { page, paging, slicePage } from '../schemas/common.ts';
import { kindSchema, mapping, mappingName } from '../schemas/reading.ts';

const saved = z
  .object({
    name: z.string(),
    kind: kindSchema.nullable(),
    headers: z.string().nullable(),
    mapping,
    savedBy: z.string(),
    savedAt: z.date(),
  })
  .meta({ id: 'SavedMapping' });

const params = z.object({ name: mappingName });

export function mappingRoutes(app: App, { db }: Context): void {
  app.get(
    '/v1/mappings',
    {
      schema: {
        ...about('Batches', WHO.anyone, 'List saved mappings'),
        querystring: z.strictObject(paging),
        response: { 200: page(saved) },
      },
    },
    async ({ query }) => slicePage(query, await listMappings(db)),
  );

  app.get(
    '/v1/mappings/:name',
    { schema: { ...about('Batches', WHO.anyone, 'A saved mapping'), params, response: { 200: saved } } },
    ({ params: { name } }) => getMapping(db, name),
  );

  app.put(
    '/v1/mappings/:name',
    {
      schema: {
        ...about('Batches', WHO.ownerSenders, 'Save a mapping, which says which column of a table is which field'),
        params,
        querystring: z.strictObject({
          kind: kindSchema.optional().describe('The only kind that it may be used for'),
          headers: z
            .string()
            .regex(/^[0-9a-f]{64}$/)
            .optional()
            .describe('From `POST /v1/glance`, which then offers it for a table with the same headers'),
        }),
        body: mapping,
        response: { 200: saved },
      },
    },
    (request) => {
      const { kind = null, headers = null } = request.query;
      return saveMapping(db, actorOf(request), { name: request.params.name, mapping: request.body, kind, headers });
    },
  );

  app.delete(
    '/v1/mappings/:name',
    {
      schema: {
        ...about('Batches', WHO.ownerSenders, 'Delete a mapping. Batches keep their own copy'),
        params,
        response: { 204: z.undefined().describe('It is deleted') },
      },
    },
    async (request, reply) => {
      await deleteMapping(db, actorOf(request), request.params.name);
      return reply.code(204).send();
    },
  );
}
