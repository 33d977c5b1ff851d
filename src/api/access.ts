import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance } from 'fastify';
import type { Db } from '../../db/client.ts';
import { refusal } from '../records/refusal.ts';
import { authenticate, type Principal } from '../service/admin/keys.ts';

/** Every route that names its roles needs a key, and no route under /v1 may leave them out. */
export async function guard(app: FastifyInstance, db: Db, requestsAMinute: number): Promise<void> {
  await app.register(rateLimit, { global: false });
  const limit = app.createRateLimit({
    max: requestsAMinute,
    timeWindow: 60_000,
    keyGenerator: ({ principal, ip }) => (principal ? `key ${principal.id}` : ip),
  });

  app.decorateRequest('principal', null as unknown as Principal);
  app.addHook('onRoute', ({ url, schema }) => {
    if (url.startsWith('/v1') && !schema?.['x-roles']) throw new Error(`${url} names no roles`);
  });
  app.addHook('onRequest', async (request, reply) => {
    const roles = request.routeOptions.schema?.['x-roles'];
    if (!roles) return;
    reply.header('cache-control', 'no-store');
    const key = /^Bearer +(\S+) *$/i.exec(request.headers.authorization ?? '')?.[1];
    const principal = key ? await authenticate(db, key) : undefined;
    if (principal) request.principal = principal;

    const rate = await limit(request);
    if (!rate.isAllowed && rate.isExceeded) {
      reply.header('retry-after', rate.ttlInSeconds);
      throw refusal(
        'too-many-requests',
        `The limit is ${requestsAMinute} requests a minute. Wait ${rate.ttlInSeconds} s.`,
      );
    }
    if (!principal) {
      const message = key
        ? 'The key is not known, or has been revoked.'
        : 'Send an API key, as in "Authorization: Bearer KEY".';
      throw refusal('unauthenticated', message);
    }
    if (!roles.includes(principal.role)) {
      throw refusal('forbidden', `A ${principal.role} key may not do this. It takes one of: ${roles.join(', ')}.`);
    }
    if (request.url.includes('%00')) throw refusal('invalid-request', 'The address holds a NUL.');
  });
}
