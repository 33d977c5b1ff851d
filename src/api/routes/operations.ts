import * as z from 'zod';
import { ping } from '../../../db/monitoring.ts';
import { databaseDiskFull } from '../../records/disk-full.ts';
import { refusal } from '../../records/refusal.ts';
import { withDeadline } from '../../workers/queue.ts';
import { metricsOf } from '../metrics.ts';
import { type App, about, type Context, WHO } from '../route.ts';
import { download } from '../schemas/common.ts';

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

  const ready = {
    tags: ['Operations'],
    summary: 'Whether the database and the queue answer, and the disk has room',
    response,
  };
  app.get('/health/ready', { ...quiet, schema: ready }, async () => {
    const [database, queue, isFull] = await Promise.allSettled([
      withDeadline(ping(context.db)),
      context.queueDepth(),
      withDeadline(context.disk.isFull()),
    ]);
    if (isFull.status === 'fulfilled' && isFull.value) throw databaseDiskFull();
    if (database.status === 'rejected') throw refusal('database-unavailable', 'The database cannot be reached.');
    if (queue.status === 'rejected')
      throw refusal('queue-unavailable', 'The queue cannot be reached. Uploads are kept, and wait.');
    return { status: 'ok' as const };
  });

  const registry = metricsOf(app, context);
  app.get(
    '/metrics',
    {
      ...quiet,
      schema: { ...about('Operations', WHO.readers, 'Prometheus metrics'), response: download('text/plain') },
    },
    async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
}
