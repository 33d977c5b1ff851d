import type { FastifyReply } from 'fastify';
import * as z from 'zod';
import { Refusal, refusal } from '../../records/refusal.ts';
import { closeSession, findSession, openSession } from '../../service/admin/sessions.ts';
import { csrfTokenOf, readCookie, writeCookie } from '../cookies.ts';
import type { Provider } from '../provider.ts';
import { type App, about, actorOf, type Context, WHO } from '../route.ts';

const ATTEMPT_MINUTES = 10;

/** A page of the workbench, and never another site. */
const page = z
  .string()
  .max(1000)
  .regex(/^\/(?![/\\])[!-~]*$/)
  .catch('/');
const attempt = z.object({ state: z.string(), nonce: z.string(), verifier: z.string(), next: page });

function attemptIn(cookie: string | undefined): z.infer<typeof attempt> {
  try {
    return attempt.parse(JSON.parse(cookie ?? ''));
  } catch {
    throw refusal(
      'sign-in-failed',
      `The sign-in took over ${ATTEMPT_MINUTES} minutes, or was begun in another browser. Try again.`,
    );
  }
}

/** Sends the browser on. A refusal goes to the sign-in page in a cookie, since anyone could put words in an address. */
async function sendOn(reply: FastifyReply, provider: Provider, where: () => Promise<string>): Promise<FastifyReply> {
  reply.header('cache-control', 'no-store');
  try {
    return reply.redirect(await where(), 303);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    writeCookie(reply, provider, 'failure', error.message, 1);
    return reply.redirect('/', 303);
  }
}

function providerRoutes(app: App, { db }: Context, provider: Provider): void {
  app.get('/auth/sign-in', { schema: { hide: true, querystring: z.object({ next: page }) } }, ({ query }, reply) =>
    sendOn(reply as FastifyReply, provider, async () => {
      const begun = await provider.begin();
      writeCookie(reply, provider, 'attempt', JSON.stringify({ ...begun.attempt, next: query.next }), ATTEMPT_MINUTES);
      return begun.url;
    }),
  );

  app.get('/auth/callback', { schema: { hide: true } }, (request, reply) =>
    sendOn(reply as FastifyReply, provider, async () => {
      const begun = attemptIn(readCookie(request, provider, 'attempt'));
      writeCookie(reply, provider, 'attempt', '', 0);
      const { sessionMinutes } = provider.settings;
      const secret = await openSession(db, await provider.finish(request.url, begun), sessionMinutes, request.id);
      writeCookie(reply, provider, 'session', secret, sessionMinutes);
      return begun.next;
    }),
  );
}

export function signInRoutes(app: App, context: Context): void {
  const { db, provider } = context;
  if (provider) providerRoutes(app, context, provider);

  app.get(
    '/auth/session',
    {
      schema: {
        tags: ['People'],
        summary: 'Whether people can sign in, and whether this browser has',
        response: {
          200: z.object({
            signIn: z.string().nullable().describe('Where sign-in begins; null where only keys are used'),
            csrfToken: z
              .string()
              .nullable()
              .describe('Null unless signed in. Send it as x-csrf-token with each change'),
            failure: z.string().nullable().describe('Why the last sign-in failed. It is told once'),
          }),
        },
      },
    },
    async (request, reply) => {
      reply.header('cache-control', 'no-store');
      const session = readCookie(request, provider, 'session');
      const failure = readCookie(request, provider, 'failure') ?? null;
      if (provider && failure) writeCookie(reply, provider, 'failure', '', 0);
      const csrfToken = session && (await findSession(db, session)) ? csrfTokenOf(session) : null;
      return { signIn: provider ? `${provider.origin}/auth/sign-in` : null, csrfToken, failure };
    },
  );

  app.post(
    '/v1/sign-out',
    { schema: { ...about('People', WHO.anyone, "End this browser's session"), response: { 200: z.object({}) } } },
    async (request, reply) => {
      const session = readCookie(request, provider, 'session');
      if (session) await closeSession(db, actorOf(request), session);
      if (provider) writeCookie(reply, provider, 'session', '', 0);
      return {};
    },
  );
}
