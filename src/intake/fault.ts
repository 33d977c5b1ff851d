import { type Day, toIso } from '../records/dates.ts';
import type { BatchKind } from '../records/kinds.ts';
import { type Refusal, refusal } from '../records/refusal.ts';
import { startOf } from '../records/text.ts';

/** Why one record is rejected. The reader that catches it adds the line and the positions or column. */
export class Fault extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly field: string | null = null,
  ) {
    super(message);
  }
}

/** The record is plainly a good one of the other side: a DZH among the owner's history, or the reverse. */
export class OtherSideFault extends Fault {}

const SHOWN = 100;

export function shorten(text: string): string {
  return text.length > SHOWN ? `${startOf(text, SHOWN)}…` : text;
}

/** Quotes a user's value for a message, which stays on one line and may reach a terminal. */
export function quote(value: string | number): string {
  return `"${shorten(String(value)).replace(/\p{Cc}/gu, '\uFFFD')}"`;
}

/** PostgreSQL's text holds neither a NUL nor half a surrogate pair. */
export function storable(text: string): string {
  return text.replace(/[\0\p{Cs}]/gu, '\uFFFD');
}

export function wrongKind(kind: BatchKind | null, looksLike: string, advice: string): Refusal {
  const expected = kind ? `a batch of kind ${kind}` : 'a batch of any kind';
  return refusal('wrong-kind', storable(`This file is not ${expected}: it looks like ${looksLike}. ${advice}`));
}

export function emptyFile(): Refusal {
  return refusal('empty-file', 'The file holds no record. Check that the export finished, and send it again.');
}

export function damagedFile(cause: string): Refusal {
  return refusal('damaged-file', storable(`${cause} Make the file again and resend it.`));
}

export function otherCutoff(own: Day, named: Day): Fault {
  const message = `The cutoff is ${toIso(own)}, but the batch was sent for ${toIso(named)}.`;
  return new Fault('other-cutoff', `${message} Correct it, or send the record with its own cutoff.`, 'cutoff');
}
