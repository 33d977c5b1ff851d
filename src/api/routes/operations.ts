import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import * as z from 'zod';
import { countBy, ping } from '../../../db/monitoring.ts';
import { refusal } from '../../records/refusal.ts';
import { withDeadline } from '../../workers/queue.ts';
import { type App, about, type Context, WHO } from '../route.ts';

function metricsOf(app: App, { db, queueDepth }: Context): Registry {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Histogram({
    ...{ name: 'qlr_http_request_seconds', help: 'Time to answer a request', registers },
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
  });
  app.addHook('onResponse', async ({ method, routeOptions }, { statusCode, elapsedTime }) => {
    requests.observe({ method, route: routeOptions.url ?? 'none', status: statusCode }, elapsedTime / 1000);
  });

  const counted = [
    ['batches', 'status'],
    ['runs', 'status'],
    ['rejects', 'status'],
    ['cases', 'status'],
    ['tasks', 'kind'],
  ] as const;
  for (const [table, label] of counted) {
    new Gauge({
      ...{ name: `qlr_${table}`, help: `The number of ${table}, by ${label}`, labelNames: [label], registers },
      async collect() {
        const rows = await countBy(db, table, label);
        this.reset();
        for (const row of rows) this.set({ [label]: row.value }, row.count);
      },
    });
  }
  new Gauge({
    ...{ name: 'qlr_queue_waiting', help: 'Jobs waiting for a worker; -1 when the queue cannot be reached', registers },
    async collect() {
      this.set(await queueDepth().catch(() => -1));
    },
  });
  return registry;
}

export function operationRoutes(app: App, context: Context): void {
  const response = { 200: z.object({ status: z.literal('ok') }) };
  const quiet = { logLevel: 'warn' } as const;

  app.get(
    '/health/live',
    { ...quiet, schema: { tags: ['Operations'], summary: 'Whether the process answers', response } },
    async () => ({
      status: 'ok' as const,
    }),
  );

  const ready = { tags: ['Operations'], summary: 'Whether the database and the queue answer', response };
  app.get('/health/ready', { ...quiet, schema: ready }, async () => {
    const [database, queue] = await Promise.allSettled([withDeadline(ping(context.db)), context.queueDepth()]);
    if (database.status === 'rejected') throw refusal('database-unavailable', 'The database cannot be reached.');
    if (queue.status === 'rejected')
      throw refusal('queue-unavailable', 'The queue cannot be reached. Uploads are kept, and wait.');
    return { status: 'ok' as const };
  });

  const registry = metricsOf(app, context);
  app.get(
    '/metrics',
    { ...quiet, schema: about('Operations', WHO.readers, 'Prometheus metrics') },
    async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
}
