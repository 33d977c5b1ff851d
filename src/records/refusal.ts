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

export function notFound(what: string): Refusal {
  return new Refusal('not-found', `${what} does not exist.`, 404);
}
