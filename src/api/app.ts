import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import cors from '@fastify/cors';
import helmet from '@fastify/helmet';
import fastifyStatic from '@fastify/static';
import Fastify, { type FastifyBaseLogger, type FastifyError, type FastifyInstance, type FastifyRequest } from 'fastify';
import { validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import type * as z from 'zod';
import { refusal } from '../records/refusal.ts';
import { guard } from './access.ts';
import { acceptJson } from './bodies.ts';
import { bindCursors } from './cursors.ts';
import { describe } from './openapi/describe.ts';
import { sendProblem } from './problems.ts';
import type { Context } from './route.ts';
import { approvalRoutes } from './routes/approvals.ts';
import { batchRoutes } from './routes/batches.ts';
import { caseRoutes } from './routes/cases.ts';
import { cycleRoutes } from './routes/cycle.ts';
import { dueInRoutes } from './routes/dues-in.ts';
import { evidenceRoutes } from './routes/evidence.ts';
import { CURSOR_HEADER, feedRoutes } from './routes/feed.ts';
import { inventoryRoutes } from './routes/inventories.ts';
import { inventoryReportRoutes } from './routes/inventory-reports.ts';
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
import { retentionRoutes } from './routes/retention.ts';
import { runRoutes } from './routes/runs.ts';
import { settingRoutes } from './routes/settings.ts';
import { signInRoutes } from './routes/sign-in.ts';
import { watchRoutes } from './routes/watches.ts';
import { webhookRoutes } from './routes/webhooks.ts';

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

const CROSS_ORIGIN = {
  methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
  exposedHeaders: ['content-disposition', 'location', 'retry-after', 'x-request-id', CURSOR_HEADER],
  maxAge: 600,
};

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
  settings: { log: FastifyBaseLogger; rateLimit: number; corsOrigins?: string[] },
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
    // In UTF-16 units. A name that is too long is then refused by its own rule, which says how long it may be.
    routerOptions: { maxParamLength: 1000 },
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
  app.setErrorHandler((error: FastifyError, request, reply) => sendProblem(error, request, reply, context.disk));
  app.addHook('onRequest', async (request, reply) => void reply.header('x-request-id', request.id));
  acceptJson(app, context.idleSeconds);

  await app.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: STRICT_POLICY },
    strictTransportSecurity: false,
  });
  // No cookie goes with such a request, so a page needs a key of its own.
  if (settings.corsOrigins?.length) await app.register(cors, { ...CROSS_ORIGIN, origin: settings.corsOrigins });
  await guard(app, context, settings.rateLimit);
  bindCursors(app);
  await describe(app, require('qlr/package.json').version);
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
    watchRoutes,
    cycleRoutes,
    inventoryRoutes,
    inventoryReportRoutes,
    dueInRoutes,
    feedRoutes,
    outstandingRoutes,
    itemRoutes,
    settingRoutes,
    retentionRoutes,
    webhookRoutes,
    peopleRoutes,
    signInRoutes,
  ];
  for (const routes of groups) await routes(typed, context);
  await serveWorkbench(app);
  return app;
}
