import type { Part } from '../chunks/chunk.ts';
import { sum } from '../records/collections.ts';
import { type Day, toIso } from '../records/dates.ts';
import type { Warning } from '../records/result.ts';
import type { Stream } from '../records/streams.ts';
import { isCatalog, isFiledByCutoff, listsByStream } from '../records/streams.ts';
import { balancesSince } from './balance-batches.ts';

/** A loaded batch, as far as choosing a run's inputs goes. */
export interface KnownBatch {
  id: number;
  /** The batch that it mends a reject of; otherwise its own id. */
  family: number;
  /** Its family's place in the order of batches. */
  place: number;
  append: boolean;
  asOf: Day;
  expectedCount: number | null;
  parts: readonly Part[];
}

export interface Pin {
  batch: number;
  family: number;
  append: boolean;
  /** The day that its sender says it was sent. Runs that predate proof lack it. */
  asOf?: Day;
  firstDay: Day;
  lastDay: Day;
  count: number;
  dics: string[];
}

/** The batches that a run reads, earliest first. Batches never change, so neither do the run's inputs. */
export type Pins = Record<Stream, Pin[]>;

export const recordsIn = (pins: Pins, streams: readonly Stream[]): number =>
  sum(streams, (stream) => sum(pins[stream], (pin) => pin.count));

/** Which of all that is stored one run reads. */
export interface Extent {
  ric: string;
  cutoff: Day;
  lookbackStart: Day;
}

function bearsOn(part: Part, { ric, cutoff, lookbackStart }: Extent): boolean {
  if (isCatalog(part.stream)) return true;
  if (part.ric !== ric) return false;
  return isFiledByCutoff(part.stream) ? part.cutoff === cutoff : part.lastDay >= lookbackStart;
}

/** The place from which batches count towards a run's owner balances. */
export function firstBalancePlace(batches: readonly KnownBatch[], extent: Extent): number {
  const isBalances = (part: Part): boolean => part.stream === 'owner-balances' && bearsOn(part, extent);
  return balancesSince(batches.filter(({ parts }) => parts.some(isBalances)));
}

/** `batches` run from the earliest to the latest, each followed by its re-entered rejects. */
export function pinBatches(batches: readonly KnownBatch[], extent: Extent): Pins {
  const pins: Pins = listsByStream();
  const since = firstBalancePlace(batches, extent);
  for (const { id, family, place, append, asOf, parts } of batches) {
    for (const part of parts.filter((candidate) => bearsOn(candidate, extent))) {
      const { stream, firstDay, lastDay, count, dics } = part;
      if (stream === 'owner-balances' && place < since) continue;
      pins[stream].push({ batch: id, family, append, asOf, firstDay, lastDay, count, dics });
    }
  }
  return pins;
}

/** No two cutoffs of an activity lie this close together. */
const NEAR_DAYS = 20;
export const STRAY_CUTOFF = 'dzh-other-cutoff';

/** A DZH whose cutoff is mistyped is filed under another day, and its line would look like a loss.
 * Only a batch that also has DZH for this cutoff is suspect: another may be a reconciliation of its own. */
export function strayCutoffs(batches: readonly KnownBatch[], { ric, cutoff }: Extent): Warning[] {
  const isNear = (part: Part): boolean => part.cutoff !== cutoff && Math.abs(part.cutoff - cutoff) <= NEAR_DAYS;
  const strays = batches
    .filter(({ parts }) => parts.some((part) => part.stream === 'dzh' && part.ric === ric && part.cutoff === cutoff))
    .flatMap(({ parts }) => parts)
    .filter((part) => part.stream === 'dzh' && part.ric === ric && isNear(part));
  if (strays.length === 0) return [];
  const days = [...new Set(strays.map((part) => toIso(part.cutoff)))].sort().join(', ');
  return [{ code: STRAY_CUTOFF, message: `Some DZH from ${ric} carry the cutoff ${days}, and are not in this run.` }];
}
