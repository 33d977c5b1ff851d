import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LIMITS } from '../intake/limits.ts';
import { Refusal, refusal } from '../records/refusal.ts';
import { tooLarge } from '../service/batches/batches.ts';

const JSON_BYTES = 256 * 1024;
/** An upload may fall this far behind, for its idle time, before it is refused. */
const SLOWEST_BYTES_A_SECOND = 1024;

/** The connection stays open when reading stops, so that the sender can be told why. */
const piecesOf = (stream: Readable): AsyncIterator<Buffer> => stream.iterator({ destroyOnReturn: false });

/** A body, refused when it stalls or trickles. Time that we spend storing it is not held against the sender. */
async function* paced(pieces: AsyncIterator<Buffer>, idleSeconds: number): AsyncGenerator<Buffer> {
  const most = idleSeconds * 1000;
  for (let allowance = most; ; ) {
    const started = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const slow = new Promise<never>((_, reject) => {
      const message = `The body stalled for ${idleSeconds} s, or came at under 1 KiB a second. Nothing was stored; send it again.`;
      timer = setTimeout(() => reject(refusal('upload-too-slow', message)), allowance);
    });
    const cut = (error: unknown): never => {
      if (error instanceof Refusal) throw error;
      throw refusal('upload-cut-off', 'The body ended before it was whole. Nothing was stored; send it again.');
    };
    const { done, value } = await Promise.race([pieces.next().catch(cut), slow]).finally(() => clearTimeout(timer));
    if (done) return;
    allowance = Math.min(
      most,
      allowance - (performance.now() - started) + (1000 * value.length) / SLOWEST_BYTES_A_SECOND,
    );
    yield value;
  }
}

export function checkJson(value: unknown, depth = 0): void {
  // PostgreSQL can store neither a NUL nor half a surrogate pair.
  if (typeof value === 'string' && /\0|\p{Cs}/u.test(value)) {
    throw refusal('invalid-json', 'The body holds a NUL or half of a surrogate pair.');
  }
  if (typeof value !== 'object' || value === null) return;
  if (depth >= LIMITS.jsonDepth) throw refusal('json-too-deep', `JSON may be nested ${LIMITS.jsonDepth} deep at most.`);
  for (const [key, member] of Object.entries(value)) {
    if (key === '__proto__') throw refusal('invalid-json', 'The body has a member named __proto__.');
    checkJson(key);
    checkJson(member, depth + 1);
  }
}

async function readJson(payload: Readable, idleSeconds: number): Promise<unknown> {
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of paced(piecesOf(payload), idleSeconds)) {
    bytes += piece.length;
    if (bytes > JSON_BYTES) throw refusal('body-too-large', `A JSON body may have ${JSON_BYTES / 1024} KiB at most.`);
    pieces.push(piece);
  }
  const text = Buffer.concat(pieces).toString().trim();
  let value: unknown;
  try {
    value = JSON.parse(text || '{}');
  } catch {
    throw refusal('invalid-json', 'The body is not JSON.');
  }
  checkJson(value);
  return value;
}

/** Every body is JSON whatever its content type says, so that plain `curl -d` works. No body is `{}`. */
export function acceptJson(app: FastifyInstance, idleSeconds: number): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request: FastifyRequest, payload: Readable) => readJson(payload, idleSeconds));
  // Fastify refuses a malformed type before it asks any parser.
  app.addHook('onRequest', async ({ raw, routeOptions }) => {
    if (routeOptions.schema?.body) raw.headers['content-type'] = 'application/json';
  });
  app.addHook('preValidation', async (request) => {
    if (request.routeOptions.schema?.body) request.body ??= {};
  });
}

const isMultipart = (request: FastifyRequest): boolean =>
  /^multipart\/form-data;.*boundary=/i.test(request.headers['content-type'] ?? '');

/** In this scope a body is a file, left unread until the handler streams it. */
export async function acceptFiles(scope: FastifyInstance): Promise<void> {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _payload, done) => done(null));
  await scope.register(import('@fastify/multipart'), {
    limits: { fileSize: LIMITS.batchBytes + 1, fields: 20, fieldSize: 1024 },
  });
  scope.addHook('onRequest', async (request) => {
    if (!isMultipart(request)) request.raw.headers['content-type'] = 'application/octet-stream';
    if (Number(request.headers['content-length']) > LIMITS.batchBytes + JSON_BYTES) throw tooLarge();
  });
}

/** The request's body, or the one file of a multipart form. */
export function fileOf(request: FastifyRequest, idleSeconds: number): AsyncGenerator<Buffer> {
  // A form is paced as a whole, because it can stall before its file or after it too.
  return paced(isMultipart(request) ? fileOfForm(request) : piecesOf(request.raw), idleSeconds);
}

async function* fileOfForm(request: FastifyRequest): AsyncGenerator<Buffer> {
  let files = 0;
  try {
    for await (const part of request.parts()) {
      if (part.type !== 'file') {
        throw refusal('invalid-form', `The form field ${part.fieldname} is not a file. Parameters go in the query.`);
      }
      if (++files > 1)
        throw refusal('invalid-form', 'The form has more than one file. Send each as a batch of its own.');
      yield* part.file;
    }
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : refusal('invalid-form', 'The multipart form is damaged or cut off. Nothing was stored.');
  }
}
