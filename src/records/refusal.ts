import { type RefusalCode, STATUS_OF } from './refusal-codes.ts';

/** Why a request cannot be met, in words for the user. Any other error is a fault of ours and is never shown. */
export class Refusal extends Error {
  constructor(
    readonly code: string,
    message: string,
    /** The HTTP status that it answers with. */
    readonly status = 422,
  ) {
    super(message);
    this.name = 'Refusal';
  }
}

/** Our own code refuses through this, so that a mistyped code does not compile. `new Refusal` only passes one on. */
export function refusal(code: RefusalCode, message: string, status: number = STATUS_OF[code]): Refusal {
  return new Refusal(code, message, status);
}

export const isRefusal = (error: unknown, code: RefusalCode): boolean =>
  error instanceof Refusal && error.code === code;

export function notFound(what: string): Refusal {
  return refusal('not-found', `${what} does not exist.`);
}
