import type { Db } from '../../../db/client.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import { compareText, groupBy, pushAll } from '../../records/collections.ts';
import { toDay, toIso } from '../../records/dates.ts';
import type { ReceivedRecord } from '../../reports/listings.ts';
import type { ArrivalCounter, Arrived } from '../cycle/arrivals.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import { imageIn } from './listing-format.ts';
import type { Selection } from './listings.ts';

// What depots have sent: F-203A, F-203B and F-467.

interface ReceivedFilter {
  ric?: string | undefined;
  /** The cutoff of DZH. */
  cutoff?: string | undefined;
  /** The day on which DZK arrived. */
  received?: string | undefined;
  batchId?: number | undefined;
  /** The start of a stock number. */
  search?: string | undefined;
}

/** With no cutoff named, the DZH that no posted run has dealt with. */
async function dzhParts(db: Db, { ric, cutoff }: ReceivedFilter): Promise<LoadedPart[]> {
  if (cutoff) return loadedParts(db, { ric, streams: ['dzh'], from: toDay(cutoff), to: toDay(cutoff) });
  const waiting: LoadedPart[] = [];
  for (const [own, parts] of groupBy(await loadedParts(db, { ric, streams: ['dzh'] }), (part) => part.ric)) {
    const posted = await lastPostedRun(db, own);
    pushAll(
      waiting,
      parts.filter((part) => !posted || part.cutoff > toDay(posted.cutoff)),
    );
  }
  return waiting;
}

/** By activity and cutoff. */
export async function countDzh(db: Db, counter: ArrivalCounter, filter: ReceivedFilter): Promise<Arrived[]> {
  const groups = groupBy(await dzhParts(db, filter), (part) => part.ric + toIso(part.cutoff));
  const counts: Arrived[] = [];
  for (const [, parts] of [...groups].sort(([a], [b]) => compareText(a, b))) {
    const { ric, cutoff } = parts[0] as LoadedPart;
    counts.push(await counter.count(db, parts, ric, cutoff));
  }
  return counts;
}

function selectionOf(parts: readonly LoadedPart[], { batchId, search }: ReceivedFilter): Selection<ReceivedRecord> {
  return {
    parts: parts.filter((part) => !batchId || part.family === batchId),
    search,
    show: (row) => ({ batchId: row.part.batchId, ric: row.part.ric, ...imageIn(row) }),
  };
}

export async function dzhListing(db: Db, filter: ReceivedFilter): Promise<Selection<ReceivedRecord>> {
  const parts = await (filter.batchId ? loadedParts(db, { ric: filter.ric, streams: ['dzh'] }) : dzhParts(db, filter));
  return selectionOf(parts, filter);
}

/** With neither a day nor a batch named, those of the latest day on which any arrived. */
export async function dzkListing(db: Db, filter: ReceivedFilter): Promise<Selection<ReceivedRecord>> {
  const parts = await loadedParts(db, { ric: filter.ric, streams: ['depot-history'] });
  const days = parts.map((part) => part.receivedOn).sort();
  const day = filter.received ?? (filter.batchId ? undefined : days.at(-1));
  return selectionOf(
    parts.filter((part) => !day || part.receivedOn === day),
    filter,
  );
}

/** Of each activity, the parts that are latest by some date. */
function latestBy(parts: readonly LoadedPart[], dateOf: (part: LoadedPart) => string): LoadedPart[] {
  return [...groupBy(parts, (part) => part.ric).values()].flatMap((own) => {
    const latest = own.map(dateOf).sort().at(-1);
    return own.filter((part) => dateOf(part) === latest);
  });
}

/** What F-203B and F-467 list by default, for all activities or for one, and the DZH of each one's latest cutoff. */
export async function latestReceivedParts(db: Db): Promise<LoadedPart[]> {
  const latestDzh = latestBy(await loadedParts(db, { streams: ['dzh'] }), (part) => toIso(part.cutoff));
  const latestDzk = latestBy(await loadedParts(db, { streams: ['depot-history'] }), (part) => part.receivedOn);
  return [...(await dzhParts(db, {})), ...latestDzh, ...latestDzk];
}
