import type { Db } from '../../../db/client.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import { compareText, groupBy, pushAll } from '../../records/collections.ts';
import { toDay, toIso } from '../../records/dates.ts';
import type { ReceivedRecord } from '../../reports/listings.ts';
import type { ArrivalCounter, Arrived } from '../cycle/arrivals.ts';
import { lastPostedRun } from '../runs/last-posted.ts';
import { imageIn } from './listing-format.ts';
import { readListing } from './listings.ts';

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

type PageReader = (limit: number, after?: string) => Promise<(ReceivedRecord & { key: string })[]>;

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

function pageReader(db: Db, parts: readonly LoadedPart[], { batchId, search }: ReceivedFilter): PageReader {
  const chosen = parts.filter((part) => !batchId || part.family === batchId);
  return async (limit, after) => {
    const rows = await readListing(db, chosen, { search }, limit, after);
    return rows.map((row) => ({ key: row.key, batchId: row.part.batchId, ric: row.part.ric, ...imageIn(row) }));
  };
}

export async function dzhListing(db: Db, filter: ReceivedFilter): Promise<PageReader> {
  const parts = await (filter.batchId ? loadedParts(db, { ric: filter.ric, streams: ['dzh'] }) : dzhParts(db, filter));
  return pageReader(db, parts, filter);
}

/** With neither a day nor a batch named, those of the latest day on which any arrived. */
export async function dzkListing(db: Db, filter: ReceivedFilter): Promise<PageReader> {
  const parts = await loadedParts(db, { ric: filter.ric, streams: ['depot-history'] });
  const days = parts.map((part) => part.receivedOn).sort();
  const day = filter.received ?? (filter.batchId ? undefined : days.at(-1));
  return pageReader(
    db,
    parts.filter((part) => !day || part.receivedOn === day),
    filter,
  );
}
