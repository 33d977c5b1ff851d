import { stocksIn } from '../chunks/bucket.ts';
import { bucketOf } from '../chunks/hash.ts';
import type { ReceiptWarning } from '../intake/contract.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import { NSN_LENGTH } from '../records/layouts.ts';
import type { Warning } from '../records/result.ts';
import { listsByStream, STREAMS } from '../records/streams.ts';
import type { Pins } from './pins.ts';
import { type Received, warningOf } from './receipts.ts';
import { BATCH_SHORT } from './short-batches.ts';
import { readBucket, type Source } from './source.ts';

// What a reader assumed about a file is a warning of each run that the doubtful rows bear on.

export const BALANCES_REPLACED = 'balances-replaced';

/** The receipt's warnings that change no quantity, date or identity, or that a run finds out for itself. */
const NOT_PASSED_ON = [
  'encoding-assumed',
  'name-shortened',
  'unreadable-quantity',
  'repeated-interchange',
  'exercise-set',
  'copied-set',
  BALANCES_REPLACED,
  BATCH_SHORT,
];

/** Violations and history before the period only explain an adjustment, and never change one. `pins` are the batch's own. */
function bearsOnRecords({ days }: ReceiptWarning, terms: Terms, pins: Pins): boolean {
  const doubted = days?.[terms.activity.ric];
  if (days && !doubted) return false;
  const reaches = (from: Day, to: Day) => (pin: Pins['dzh'][number]) => {
    const [first, last] = doubted ?? [pin.firstDay, pin.lastDay];
    return last >= from && first <= to;
  };
  const { cutoff, periodStart, postingDate } = terms;
  return (
    [...pins['owner-balances'], ...pins.dzh].some(reaches(cutoff, cutoff)) ||
    pins['depot-history'].some(reaches(periodStart, cutoff)) ||
    pins['owner-history'].some(reaches(periodStart, postingDate))
  );
}

/** Whether either side has a balance under one of these stock numbers, as written or with its leading zeros put back. */
async function hasAnyOf(source: Source, stockNumbers: readonly string[]): Promise<boolean> {
  const spellings = stockNumbers.flatMap((nsn) => [nsn, nsn.padStart(NSN_LENGTH, '0')]);
  for (const [number, nsns] of groupBy(spellings, bucketOf)) {
    const bucket = await readBucket(source, ['owner-balances', 'dzh'], number);
    if (nsns.some((nsn) => stocksIn(bucket, nsn).length > 0)) return true;
  }
  return false;
}

export async function assumptionsOf(
  batches: readonly Received[],
  terms: Terms,
  pins: Pins,
  source: Source,
): Promise<Warning[]> {
  const byBatch = new Map(STREAMS.map((stream) => [stream, groupBy(pins[stream], (pin) => pin.batch)]));
  const bearsOnRun = async (batch: Received, warning: ReceiptWarning): Promise<boolean> => {
    const own: Pins = listsByStream();
    for (const stream of STREAMS) own[stream] = byBatch.get(stream)?.get(batch.id) ?? [];
    if (batch.kind !== 'items') return bearsOnRecords(warning, terms, own);
    // A catalog row that was left unread shows by itself, as an item that is not in the catalog.
    if (warning.code === 'other-sheets' || own.items.length === 0) return false;
    return warning.stockNumbers === undefined || hasAnyOf(source, warning.stockNumbers);
  };
  const found: Warning[] = [];
  for (const batch of batches) {
    for (const warning of batch.warnings) {
      if (!NOT_PASSED_ON.includes(warning.code) && (await bearsOnRun(batch, warning)))
        found.push({ code: warning.code, message: `In ${batch.label}: ${warning.message}` });
    }
  }
  return [...groupBy(found, ({ code }) => code)].flatMap(([code, own]) =>
    warningOf(
      code,
      own.map(({ message }) => message),
    ),
  );
}
