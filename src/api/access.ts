import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { refusal } from '../records/refusal.ts';
import { identityOf } from '../service/admin/audit.ts';
import { authenticate, type Principal } from '../service/admin/keys.ts';
import { findSession } from '../service/admin/sessions.ts';
import { checkNotForged, readCookie } from './cookies.ts';
import { type Context, checkRole } from './route.ts';

function whyUnknown(key: string | undefined, session: string | undefined): string {
  if (key) return 'The key is not known, has expired, or has been revoked.';
  return session ? 'The session has ended. Sign in again.' : 'Send an API key, as in "Authorization: Bearer KEY".';
}

/** Each key has an allowance of its own, and so has each person who signs in. */
function allowanceOf({ principal, ip }: FastifyRequest): string {
  if (!principal) return ip;
  return principal.id ? `key ${principal.id}` : identityOf({ person: principal.person, keyId: null });
}

/** Every route that names its roles needs a key or a session, and no route under /v1 may leave them out. */
export async function guard(app: FastifyInstance, { db, provider }: Context, requestsAMinute: number): Promise<void> {
  await app.register(rateLimit, { global: false });
  const limit = app.createRateLimit({ max: requestsAMinute, timeWindow: 60_000, keyGenerator: allowanceOf });

  app.decorateRequest('principal', null as unknown as Principal);
  app.addHook('onRoute', ({ url, schema }) => {
    if (url.startsWith('/v1') && !schema?.['x-roles']) throw new Error(`${url} names no roles`);
  });
  app.addHook('onRequest', async (request, reply) => {
    const roles = request.routeOptions.schema?.['x-roles'];
    if (!roles) return;
    reply.header('cache-control', 'no-store');
    const key = /^Bearer +(\S+) *$/i.exec(request.headers.authorization ?? '')?.[1];
    const session = key ? undefined : readCookie(request, provider, 'session');
    const principal = key ? await authenticate(db, key) : session && (await findSession(db, session));
    if (principal) request.principal = principal;

    const rate = await limit(request);
    if (!rate.isAllowed && rate.isExceeded) {
      reply.header('retry-after', rate.ttlInSeconds);
      throw refusal(
        'too-many-requests',
        `The limit is ${requestsAMinute} requests a minute. Wait ${rate.ttlInSeconds} s.`,
      );
    }
    if (!principal) throw refusal('unauthenticated', whyUnknown(key, session));
    if (session) checkNotForged(request, session);
    checkRole(principal, roles);
    if (request.url.includes('%00')) throw refusal('invalid-request', 'The address holds a NUL.');
  });
}
