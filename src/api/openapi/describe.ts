import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { problem } from '../schemas/common.ts';
import { completed } from './operations.ts';
import { QUICK_START } from './quick-start.ts';

/** Serves the OpenAPI document, and the page that shows it. */
export async function describe(app: FastifyInstance, version: string): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'qlr',
        version,
        description: QUICK_START,
      },
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
    },
    transform: ({ schema, ...route }) => {
      const roles = schema?.['x-roles'];
      const failure = {
        description: 'A problem document',
        content: { 'application/problem+json': { schema: problem } },
      };
      const guarded = roles && {
        security: [{ key: [] }],
        description: `${schema.description ?? ''}\n\nRoles: ${roles.join(', ')}.`.trim(),
      };
      const response = { ...(schema?.response as object), default: failure };
      return jsonSchemaTransform({ ...route, schema: { ...schema, ...guarded, response } });
    },
    transformObject: (document) => completed(jsonSchemaTransformObject(document)),
  });
  const policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";
  await app.register(swaggerUi, { routePrefix: '/docs', staticCSP: policy });
  app.get('/openapi.json', { schema: { hide: true } }, async () => app.swagger());
}
