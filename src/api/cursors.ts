import { createHash } from 'node:crypto';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { compareText } from '../records/collections.ts';
import { refusal } from '../records/refusal.ts';

// A position means nothing in another list or order, where it would skip rows. So each `next` ends in a mark of the list
// that gave it. A cursor with no mark is a feed record's id, or is from an earlier release, and is taken as it is.

type ListQuery = Record<string, unknown>;
type ListRequest = Pick<FastifyRequest, 'routeOptions' | 'params' | 'query'>;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** What a route's cursors depend on, where that is not its whole query. */
    cursorScope?(query: ListQuery): unknown;
  }
}

const filtersOf = ({ cursor: _cursor, limit: _limit, format: _format, ...filters }: ListQuery): unknown =>
  Object.entries(filters).sort(([a], [b]) => compareText(a, b));

function markOf({ routeOptions: { url, config }, params, query }: ListRequest): string {
  const scope = (config.cursorScope ?? filtersOf)(query as ListQuery);
  return createHash('sha256')
    .update(JSON.stringify([url, params, scope]))
    .digest('base64url')
    .slice(0, 8);
}

export const markCursor = (request: ListRequest, cursor: string): string => `${cursor}.${markOf(request)}`;

/** Routes see and give cursors without their marks. */
export function bindCursors(app: FastifyInstance): void {
  app.addHook('preHandler', async (request) => {
    const query = request.query as ListQuery | undefined;
    if (!request.routeOptions.schema?.querystring || typeof query?.cursor !== 'string') return;
    const [position, ...mark] = query.cursor.split('.');
    if (mark.length > 0 && mark.join('.') !== markOf(request))
      throw refusal(
        'invalid-cursor',
        'The cursor is from another list, filter or order. Ask as you did for the page before.',
      );
    query.cursor = position;
  });
  app.addHook('preSerialization', async (request, _reply, answer: { items?: unknown; next?: unknown }) =>
    answer?.items && typeof answer.next === 'string' ? { ...answer, next: markCursor(request, answer.next) } : answer,
  );
}
