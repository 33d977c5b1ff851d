import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { FastifyBaseLogger, FastifyInstance, FastifyReply, FastifyRequest, RawServerDefault } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Db } from '../../db/client.ts';
import { ROLES, type Role } from '../../db/schema/index.ts';
import type { Heading } from '../reports/listings.ts';
import { FILE_FORMATS, type FileFormat, render } from '../reports/render.ts';
import type { Report } from '../reports/table.ts';
import { today } from '../runs/today.ts';
import type { Actor } from '../service/admin/audit.ts';
import type { Principal } from '../service/admin/keys.ts';
import { readOwner } from '../service/admin/settings.ts';
import type { ArrivalCounter } from '../service/cycle/arrivals.ts';

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export interface Context {
  db: Db;
  counter: ArrivalCounter;
  /** Says that there is new work, so that it is queued now and not at the next tick. */
  dispatch(): void;
  /** Rejects when the queue cannot be reached. */
  queueDepth(): Promise<number>;
  idleSeconds: number;
}

declare module 'fastify' {
  interface FastifyRequest {
    principal: Principal;
  }
  interface FastifySchema {
    /** Who may call it. The same list is enforced and published. */
    'x-roles'?: readonly Role[];
  }
}

export const WHO = {
  anyone: ROLES,
  readers: ['owner-feed', 'monitor', 'researcher', 'viewer', 'admin'],
  senders: ['depot', 'owner-feed', 'monitor', 'admin'],
  ownerSenders: ['owner-feed', 'monitor', 'admin'],
  monitors: ['monitor', 'admin'],
  researchers: ['researcher', 'admin'],
  caseWorkers: ['monitor', 'researcher', 'admin'],
  admins: ['admin'],
} as const satisfies Record<string, readonly Role[]>;

export function about(
  tag: string,
  roles: readonly Role[],
  summary: string,
): { tags: string[]; summary: string; 'x-roles': readonly Role[] } {
  return { tags: [tag], summary, 'x-roles': roles };
}

export function actorOf({ principal, id }: Pick<FastifyRequest, 'principal' | 'id'>): Actor {
  return { name: principal.name, keyId: principal.id, requestId: id };
}

export async function reportHeading(db: Db): Promise<Heading> {
  return { owner: (await readOwner(db)).ric, date: today() };
}

type Reply = Pick<FastifyReply, 'header'>;

/** Typed as `never` because a stream stands in for any route's JSON. */
export function sendStream(
  reply: Reply,
  type: string,
  name: string,
  content: AsyncIterable<string | Uint8Array>,
): never {
  reply.header('content-type', type);
  reply.header('content-disposition', `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"`);
  return Readable.from(content, { objectMode: false }) as never;
}

export function sendTable(reply: Reply, table: Report, format: FileFormat, about = ''): never {
  const { type, extension } = FILE_FORMATS[format];
  return sendStream(reply, type, `${table.id}${about && `-${about}`}.${extension}`, render(table, format));
}
