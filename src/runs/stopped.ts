import { REJECTS_NAMED } from '../intake/batch-reader.ts';
import type { UnmendedReject } from '../qlr/holds.ts';
import { plural } from '../records/collections.ts';
import { Refusal } from '../records/refusal.ts';
import type { Stream } from '../records/streams.ts';
import { failedBatches, type Received } from './receipts.ts';

/** A reject, with what a message needs to lead to it. */
export type LocatedReject = UnmendedReject & { batchId: number; file: string; line: number; message: string };

export type FailedBatch = Pick<Received, 'id' | 'kind'>;

/** The refusal of a run that lacks records which were sent, and rejected. */
export class Stopped extends Refusal {
  constructor(
    code: string,
    message: string,
    /** The batches that hold those records. */
    readonly batchIds: number[],
  ) {
    super(code, message);
  }
}

const KIND_OF = { dzh: 'depot', 'owner-balances': 'owner-balances' } as const satisfies Partial<
  Record<Stream, FailedBatch['kind']>
>;

/** `plain` says what a run lacks. If rejects or failed batches may explain it, they are named in place of `advice`. */
export function lacking(
  plain: Refusal,
  advice: string,
  stream: keyof typeof KIND_OF,
  inputs: { rejects: readonly LocatedReject[]; failed: readonly FailedBatch[] },
): Refusal {
  const rejects = inputs.rejects.filter((reject) => !reject.dismissed && reject.stream === stream);
  const failed = inputs.failed.filter(({ kind }) => kind === KIND_OF[stream]);
  if (rejects.length + failed.length === 0) return new Refusal(plain.code, `${plain.message} ${advice}`);
  const named = rejects.slice(0, REJECTS_NAMED).map(({ file, line, message }) => `${file}, line ${line}: ${message}`);
  const causes = [
    ...(rejects.length > 0 ? [`${plural(rejects.length, 'record was', 'records were')} rejected.`, ...named] : []),
    ...failedBatches(failed).map(({ message }) => message),
  ];
  const batchIds = new Set([...rejects.map(({ batchId }) => batchId), ...failed.map(({ id }) => id)]);
  return new Stopped(plain.code, [plain.message, ...causes].join(' '), [...batchIds]);
}
