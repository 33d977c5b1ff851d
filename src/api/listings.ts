import { setTimeout as delay } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import * as z from 'zod';
import { describeError } from '../../db/client.ts';
import { type ListingReader, readerOf, type Selection } from '../service/inquiry/listings.ts';
import type { Context } from './route.ts';

/** Long enough to sort a small batch, whose reader should not have to ask twice. */
const PATIENCE_MS = 250;
const RETRY_SECONDS = 1;

/** RFC 7240: preferences are parted by commas, and each may have parameters. */
const RESPOND_ASYNC = /(^|,)\s*respond-async\s*($|[,;])/i;

export const listingHeaders = z.looseObject({
  prefer: z.string().optional().describe('With `respond-async`, a listing that is still being prepared answers 202'),
});

export const beingPrepared = z
  .undefined()
  .describe('Only with `Prefer: respond-async`. It is being prepared: ask again after `Retry-After` seconds');

/** Answers once a selection is sorted. A client that would rather not wait gets 202, and the sorting goes on. */
export async function whenSorted<Item, Answer>(
  { db, sorter }: Context,
  request: Pick<FastifyRequest, 'headers' | 'log'>,
  reply: Pick<FastifyReply, 'header'> & { code(status: 202): unknown },
  selection: Selection<Item>,
  answer: (read: ListingReader<Item>) => Promise<Answer>,
): Promise<Answer | undefined> {
  const sorting = sorter.sorted(selection.parts);
  const isPatient = !RESPOND_ASYNC.test(String(request.headers.prefer));
  if (await (isPatient ? sorting : Promise.race([sorting, delay(PATIENCE_MS)])))
    return answer(readerOf(db, sorter, selection));
  sorting.catch((error: unknown) => request.log.error({ error: describeError(error) }, 'sorting a listing failed'));
  reply.header('retry-after', RETRY_SECONDS).header('preference-applied', 'respond-async');
  reply.code(202);
  return undefined;
}
