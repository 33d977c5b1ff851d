import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import helmet from '@fastify/helmet';
import fastifyStatic from '@fastify/static';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyRequest } from 'fastify';
import {
  jsonSchemaTransform,
  jsonSchemaTransformObject,
  validatorCompiler,
  type ZodTypeProvider,
} from 'fastify-type-provider-zod';
import type * as z from 'zod';
import { refusal } from '../records/refusal.ts';
import { guard } from './access.ts';
import { acceptJson } from './bodies.ts';
import { sendProblem } from './problems.ts';
import type { Context } from './route.ts';
import { approvalRoutes } from './routes/approvals.ts';
import { batchRoutes } from './routes/batches.ts';
import { caseRoutes } from './routes/cases.ts';
import { cycleRoutes } from './routes/cycle.ts';
import { evidenceRoutes } from './routes/evidence.ts';
import { itemRoutes } from './routes/items.ts';
import { lineRoutes } from './routes/lines.ts';
import { mappingRoutes } from './routes/mappings.ts';
import { operationRoutes } from './routes/operations.ts';
import { outstandingRoutes } from './routes/outstanding.ts';
import { peopleRoutes } from './routes/people.ts';
import { questionRoutes } from './routes/questions.ts';
import { rejectRoutes } from './routes/rejects.ts';
import { reportRoutes } from './routes/reports.ts';
import { researchRoutes } from './routes/research.ts';
import { runRoutes } from './routes/runs.ts';
import { settingRoutes } from './routes/settings.ts';
import { signInRoutes } from './routes/sign-in.ts';
import { problem } from './schemas/common.ts';

const require = createRequire(import.meta.url);
const WORKBENCH = join(dirname(require.resolve('qlr/package.json')), 'dist/web');

const STRICT_POLICY = {
  defaultSrc: ["'none'"],
  scriptSrc: ["'self'"],
  styleSrc: ["'self'"],
  imgSrc: ["'self'", 'data:'],
  fontSrc: ["'self'"],
  connectSrc: ["'self'"],
  baseUri: ["'none'"],
  formAction: ["'self'"],
  frameAncestors: ["'none'"],
};

async function describe(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'qlr',
        version: require('qlr/package.json').version,
        description: "Location reconciliation of an owner's books with its depots'.",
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
    transformObject: (document) => withBodies(jsonSchemaTransformObject(document)),
  });
  const policy = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";
  await app.register(swaggerUi, { routePrefix: '/docs', staticCSP: policy });
  app.get('/openapi.json', { schema: { hide: true } }, async () => app.swagger());
}

/** What the routes' schemas cannot say of their bodies. */
function withBodies<Document extends object>(document: Document): Document {
  const { paths } = document as { paths: Record<string, { post: { requestBody?: object } }> };
  Object.assign(paths['/v1/runs/{id}/retry']?.post.requestBody ?? {}, { required: false });
  // A file is streamed past validation, so its route has no body schema to describe it from.
  const file = { type: 'string', format: 'binary' };
  const form = { type: 'object', properties: { file }, required: ['file'] };
  const content = { 'application/octet-stream': { schema: file }, 'multipart/form-data': { schema: form } };
  for (const path of ['/v1/batches/{kind}', '/v1/inspect', '/v1/glance', '/v1/cases/{id}/attachments'])
    Object.assign(paths[path]?.post ?? {}, { requestBody: { required: true, content } });
  return document;
}

async function serveWorkbench(app: FastifyInstance): Promise<void> {
  const built = existsSync(join(WORKBENCH, 'index.html'));
  if (built) await app.register(fastifyStatic, { root: WORKBENCH });
  app.setNotFoundHandler((request, reply) => {
    // Every address of the workbench is served the same HTML page.
    const isPage =
      request.method === 'GET' &&
      request.headers.accept?.includes('text/html') &&
      !/^\/(v1|assets|health|auth)\b/.test(request.url);
    if (built && isPage) return reply.sendFile('index.html');
    return sendProblem(
      refusal('no-such-route', 'There is no such route. The routes are listed at /docs.'),
      request,
      reply,
    );
  });
}

/** The API and the workbench, not yet listening. */
export async function buildApp(
  context: Context,
  settings: { log: FastifyBaseLogger; rateLimit: number },
): Promise<FastifyInstance> {
  // The route's pattern and not the address, which holds whatever a user typed.
  const serializers = {
    req: ({ method, routeOptions, ip }: FastifyRequest) => ({ method, route: routeOptions.url, ip }),
  };
  const app = Fastify({
    loggerInstance: settings.log.child({}, { serializers }),
    genReqId: ({ headers }) =>
      /^[\w.-]{1,64}$/.test(String(headers['x-request-id'] ?? '')) ? String(headers['x-request-id']) : randomUUID(),
    connectionTimeout: (context.idleSeconds + 300) * 1000,
    http: { connectionsCheckingInterval: 1000 },
    frameworkErrors: sendProblem,
    return503OnClosing: false,
  });
  app.server.headersTimeout = context.idleSeconds * 1000;
  app.setValidatorCompiler(validatorCompiler);
  // Parsing drops whatever a schema does not name, so nothing internal is sent by accident.
  app.setSerializerCompiler(
    ({ schema }) =>
      (data) =>
        JSON.stringify((schema as z.ZodType).parse(data)),
  );
  app.setErrorHandler(sendProblem);
  app.addHook('onRequest', async (request, reply) => void reply.header('x-request-id', request.id));
  acceptJson(app, context.idleSeconds);

  await app.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: STRICT_POLICY },
    strictTransportSecurity: false,
  });
  await guard(app, context, settings.rateLimit);
  await describe(app);
  const typed = app.withTypeProvider<ZodTypeProvider>();
  const groups = [
    operationRoutes,
    batchRoutes,
    mappingRoutes,
    rejectRoutes,
    runRoutes,
    lineRoutes,
    reportRoutes,
    caseRoutes,
    researchRoutes,
    questionRoutes,
    evidenceRoutes,
    approvalRoutes,
    cycleRoutes,
    outstandingRoutes,
    itemRoutes,
    settingRoutes,
    peopleRoutes,
    signInRoutes,
  ];
  for (const routes of groups) await routes(typed, context);
  await serveWorkbench(app);
  return app;
}
