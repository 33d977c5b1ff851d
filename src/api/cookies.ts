import { timingSafeEqual } from 'node:crypto';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { refusal } from '../records/refusal.ts';
import { hashOf } from '../service/admin/keys.ts';
import type { Provider } from './provider.ts';

type Purpose = 'session' | 'attempt' | 'failure';

const isSecure = ({ origin }: Provider): boolean => origin.startsWith('https:');
/** The prefix keeps a neighbouring host from planting the cookie. Browsers take it only over https. */
const nameOf = (provider: Provider, purpose: Purpose): string => `${isSecure(provider) ? '__Host-' : ''}qlr_${purpose}`;

export function readCookie(
  request: Pick<FastifyRequest, 'headers'>,
  provider: Provider | undefined,
  purpose: Purpose,
): string | undefined {
  return provider && parseCookie(request.headers.cookie ?? '')[nameOf(provider, purpose)];
}

/** With 0 minutes, it is taken away. */
export function writeCookie(
  reply: Pick<FastifyReply, 'header'>,
  provider: Provider,
  purpose: Purpose,
  value: string,
  minutes: number,
): void {
  const options = {
    httpOnly: true,
    sameSite: 'lax',
    secure: isSecure(provider),
    path: '/',
    maxAge: minutes * 60,
  } as const;
  reply.header('set-cookie', stringifySetCookie(nameOf(provider, purpose), value, options));
}

export const csrfTokenOf = (session: string): string => hashOf(`csrf ${session}`);

/** A browser sends its cookie whichever page asks it to. Only our own page can read the token, and so send that too. */
export function checkNotForged({ method, headers }: FastifyRequest, session: string): void {
  if (method === 'GET' || method === 'HEAD') return;
  const [sent, expected] = [String(headers['x-csrf-token']), csrfTokenOf(session)].map((token) =>
    Buffer.from(hashOf(token)),
  );
  if (timingSafeEqual(sent as Buffer, expected as Buffer)) return;
  throw refusal(
    'forged-request',
    'A change made with a session needs the x-csrf-token header that /auth/session gives. Reload the page.',
  );
}
