import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { FastifyBaseLogger, FastifyInstance, FastifyReply, FastifyRequest, RawServerDefault } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Db } from '../../db/client.ts';
import type { Disk } from '../../db/disk.ts';
import { ROLES, type Role } from '../../db/schema/index.ts';
import { refusal } from '../records/refusal.ts';
import type { Heading } from '../reports/listings.ts';
import { FILE_FORMATS, type FileFormat, render } from '../reports/render.ts';
import { inPieces, type Report, type Sequence } from '../reports/table.ts';
import { today } from '../runs/today.ts';
import type { Actor } from '../service/admin/audit.ts';
import type { Principal } from '../service/admin/keys.ts';
import { readOwner } from '../service/admin/settings.ts';
import type { Caller } from '../service/approvals/deciding.ts';
import type { ArrivalCounter } from '../service/cycle/arrivals.ts';
import type { Sorter } from '../service/inquiry/sorting.ts';
import { everyItem } from '../service/runs/results.ts';
import type { Provider } from './provider.ts';
import { type Page, readPageById } from './schemas/common.ts';

export type App = FastifyInstance<
  RawServerDefault,
  IncomingMessage,
  ServerResponse,
  FastifyBaseLogger,
  ZodTypeProvider
>;

export interface Context {
  db: Db;
  disk: Disk;
  counter: ArrivalCounter;
  sorter: Sorter;
  /** Says that there is new work, so that it is queued now and not at the next tick. */
  dispatch(): void;
  /** Rejects when the queue cannot be reached. */
  queueDepth(): Promise<number>;
  idleSeconds: number;
  /** Undefined where only keys are used. */
  provider: Provider | undefined;
  webhookHosts: readonly string[];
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
  watchers: ['owner-feed', 'monitor', 'researcher', 'admin'],
  researchers: ['researcher', 'admin'],
  caseWorkers: ['monitor', 'researcher', 'admin'],
  answerers: ['depot', 'monitor', 'admin'],
  admins: ['admin'],
} as const satisfies Record<string, readonly Role[]>;

export const holds = ({ roles }: Principal, wanted: readonly Role[]): boolean =>
  roles.some((role) => wanted.includes(role));

export function checkRole(principal: Principal, wanted: readonly Role[]): void {
  if (holds(principal, wanted)) return;
  const who = `${principal.roles.join(' and ')}${principal.id ? ' key' : ''}`;
  throw refusal('forbidden', `A ${who} may not do this. It takes one of: ${wanted.join(', ')}.`);
}

export function about(
  tag: string,
  roles: readonly Role[],
  summary: string,
): { tags: string[]; summary: string; 'x-roles': readonly Role[] } {
  return { tags: [tag], summary, 'x-roles': roles };
}

export function actorOf({ principal, id }: Pick<FastifyRequest, 'principal' | 'id'>): Actor {
  const { name, person } = principal;
  return { name: person ?? name, person, keyId: principal.id || null, requestId: id };
}

export const callerOf = (request: Pick<FastifyRequest, 'principal' | 'id'>): Caller => ({
  ...actorOf(request),
  roles: request.principal.roles,
});

export async function reportHeading(db: Db): Promise<Heading> {
  return { owner: (await readOwner(db)).ric, date: today() };
}

type Reply = Pick<FastifyReply, 'header'>;

/** RFC 6266: a plain name for any client, and the true one for those that can read it. */
function dispositionOf(name: string): string {
  const plain = name.replace(/[^\w.-]/g, '_');
  const encoded = Buffer.from(name).toString('hex').replace(/../g, '%$&');
  return `attachment; filename="${plain}"${plain === name ? '' : `; filename*=UTF-8''${encoded}`}`;
}

/** Typed as `never` because a stream stands in for any route's JSON. */
export function sendStream(reply: Reply, type: string, name: string, content: Sequence<string | Uint8Array>): never {
  reply.header('content-type', type);
  reply.header('content-disposition', dispositionOf(name));
  return Readable.from(content, { objectMode: false }) as never;
}

export function sendTable(reply: Reply, table: Report, format: FileFormat, about = ''): never {
  const { type, extension } = FILE_FORMATS[format];
  return sendStream(reply, type, `${table.id}${about && `-${about}`}.${extension}`, render(table, format));
}

/** A list that is paged by id: one page as JSON, or all of it as a table. */
export async function pageOrTable<Item extends { id: number }, Shown>(
  db: Db,
  query: { format: 'json' | FileFormat; cursor?: string | undefined; limit: number },
  reply: Reply,
  list: {
    read(limit: number, after?: number): Promise<Item[]>;
    show(item: Item): Shown;
    table(heading: Heading, items: Sequence<NoInfer<Item>>): Report;
  },
): Promise<Page<Shown>> {
  const { read, show, table } = list;
  if (query.format !== 'json')
    return sendTable(
      reply,
      table(
        await reportHeading(db),
        everyItem(read, ({ id }) => id),
      ),
      query.format,
    );
  const { items, next } = await readPageById(query, read);
  return { items: items.map(show), next };
}

export const X12_TYPE = 'application/edi-x12';

export function sendX12(reply: Reply, name: string, segments: Sequence<string>): never {
  return sendStream(reply, X12_TYPE, `${name}.x12`, inPieces(segments));
}

/** 80-column records, a line each. */
export function sendImages<Item>(
  reply: Reply,
  name: string,
  pages: AsyncIterable<Item[]>,
  imageOf: (item: Item) => string,
): never {
  async function* lines(): AsyncGenerator<string> {
    for await (const items of pages) yield items.map((item) => `${imageOf(item)}\n`).join('');
  }
  return sendStream(reply, FILE_FORMATS.text.type, name, inPieces(lines()));
}
