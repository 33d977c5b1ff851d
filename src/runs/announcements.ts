import type { Terms } from '../qlr/terms.ts';
import { sum } from '../records/collections.ts';
import { refusal } from '../records/refusal.ts';
import type { Warning } from '../records/result.ts';
import type { Announcement } from '../records/x12.ts';
import type { KnownBatch, Pins } from './pins.ts';

/** What a batch of X12 announced of one activity and cutoff. */
export type Announced = Pick<Announcement, 'stream' | 'count'> & { batch: number; place: number };

/** The total of DZH that the depot last announced for this cutoff. `inFiles` run from the earliest to the latest. */
export function announcedCount(
  batches: readonly KnownBatch[],
  pins: Pins,
  inFiles: readonly Announced[],
): number | undefined {
  const withDzh = new Set(pins.dzh.map((pin) => pin.batch));
  const named = batches.findLast(({ id, expectedCount }) => expectedCount !== null && withDzh.has(id));
  const inFile = inFiles.findLast(({ stream }) => stream === 'dzh');
  return inFile && !(named && named.place >= inFile.place) ? inFile.count : (named?.expectedCount ?? undefined);
}

/** The announced DZK may come in several files, so all are counted that were sent since the cutoff or lie within the period. */
export function shortHistory(
  inFiles: readonly Announced[],
  { cutoff, periodStart }: Terms,
  pins: Pins,
  rejects: readonly { stream: string | null; nsn: string | null }[],
): Warning[] {
  const announced = inFiles.findLast(({ stream }) => stream === 'depot-history')?.count ?? 0;
  const sent = pins['depot-history'].filter(({ asOf = 0, firstDay }) => asOf >= cutoff || firstDay >= periodStart);
  const arrived =
    sum(sent, ({ count }) => count) + rejects.filter(({ stream, nsn }) => stream === 'depot-history' && nsn).length;
  if (arrived >= announced) return [];
  const message = `The depot announced ${announced} of its history records for this cutoff, and ${arrived} arrived.`;
  return [{ code: 'history-short', message: `${message} Have it send the rest, and run again.` }];
}

/** Without `append` a record that is held already adds nothing. With it, a repeated interchange would count twice. */
export function repeatedInterchange(interchange: string, holder: string): Error {
  const message = `Interchange ${interchange.split(' ').at(-2)} is in ${holder} already, so appending it would count it twice.`;
  return refusal('repeated-interchange', `${message} Send the file without that interchange, or without append.`);
}
