import { STATUS_CODES } from 'node:http';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { describeError, isUnavailable } from '../../db/client.ts';
import type { Disk } from '../../db/disk.ts';
import { databaseDiskFull } from '../records/disk-full.ts';
import { Refusal, refusal } from '../records/refusal.ts';
import { AwaitsApproval } from '../service/approvals/gate.ts';
import { ForgottenCursor } from '../service/cycle/feed-cursors.ts';
import { encodeCursor } from './schemas/common.ts';

function refusalOf(error: FastifyError, request: FastifyRequest, disk?: Disk): Refusal {
  if (error instanceof Refusal) return error;
  if (error.validation) {
    const issues = error.validation.map(
      ({ instancePath, message }) =>
        `${instancePath.slice(1).replaceAll('/', '.') || error.validationContext}: ${message}`,
    );
    return refusal('invalid-request', `The request is not valid. ${issues.join('; ')}.`);
  }
  const status = error.statusCode ?? 500;
  if (status >= 400 && status < 500) return refusal('invalid-request', 'The request could not be read.', status);
  if (disk?.explains(error)) {
    request.log.error({ error: describeError(error) }, 'the disk is full, and the request failed');
    return databaseDiskFull();
  }
  request.log.error({ error: describeError(error) }, 'request failed');
  if (isUnavailable(error))
    return refusal('database-unavailable', 'The database cannot be reached. It is safe to try again.');
  return refusal('internal-error', 'Something went wrong on our side. The log has more under this request id.');
}

const forgottenBy = ({ restore, keptThrough, resume }: ForgottenCursor): object => ({
  backupTakenAt: restore?.backupTakenAt ?? null,
  restoredAt: restore?.restoredAt ?? null,
  postedAfter: keptThrough,
  resumeCursor: encodeCursor(resume),
});

/** RFC 9457. Only a refusal's own words ever reach a client. */
export function sendProblem(
  error: FastifyError | Refusal,
  request: FastifyRequest,
  reply: FastifyReply,
  disk?: Disk,
): void {
  const { code, status, message } = refusalOf(error as FastifyError, request, disk);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  // The rest of such a body is not worth waiting for.
  if (status === 408 || status === 413) reply.header('connection', 'close');
  // Many clients read no answer until they have written their whole body.
  else if (!request.raw.complete) request.raw.unpipe().removeAllListeners('readable').resume();
  const problem = {
    type: 'about:blank',
    title: STATUS_CODES[status],
    status,
    code,
    detail: message,
    requestId: request.id,
    ...(error instanceof AwaitsApproval && { approvalId: error.approvalId }),
    ...(error instanceof ForgottenCursor && { forgotten: forgottenBy(error) }),
  };
  reply.removeHeader('content-disposition').code(status).type('application/problem+json').send(JSON.stringify(problem));
}
