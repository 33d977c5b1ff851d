import type { Part, Stream } from '../blocks/chunk.ts';
import { type Day, toIso } from '../records/dates.ts';
import type { Warning } from '../records/result.ts';

/** A loaded batch, as far as choosing a run's inputs goes. */
export interface KnownBatch {
  id: number;
  /** The batch that it mends a reject of; otherwise its own id. */
  family: number;
  append: boolean;
  expectedCount: number | null;
  parts: readonly Part[];
}

export interface Pin {
  batch: number;
  family: number;
  append: boolean;
  firstDay: Day;
  lastDay: Day;
  count: number;
  dics: string[];
}

/** The batches that a run reads, earliest first. Batches never change, so neither do the run's inputs. */
export type Pins = Record<Stream, Pin[]>;

export interface Span {
  ric: string;
  cutoff: Day;
  lookbackStart: Day;
}

function bearsOn(part: Part, { ric, cutoff, lookbackStart }: Span): boolean {
  if (part.stream === 'items') return true;
  if (part.ric !== ric) return false;
  return part.stream === 'dzh' || part.stream === 'owner-balances'
    ? part.cutoff === cutoff
    : part.lastDay >= lookbackStart;
}

/** `batches` run from the earliest to the latest, each followed by its re-entered rejects. */
export function pinBatches(batches: readonly KnownBatch[], span: Span): Pins {
  const pins: Pins = {
    items: [],
    'owner-balances': [],
    dzh: [],
    'depot-history': [],
    'owner-history': [],
    violations: [],
  };
  for (const { id, family, append, parts } of batches) {
    for (const part of parts.filter((candidate) => bearsOn(candidate, span))) {
      const { stream, firstDay, lastDay, count, dics } = part;
      pins[stream].push({ batch: id, family, append, firstDay, lastDay, count, dics });
    }
  }
  // A later batch replaces an activity's balances for that cutoff.
  const latest = pins['owner-balances'].at(-1)?.family;
  pins['owner-balances'] = pins['owner-balances'].filter((pin) => pin.family === latest);
  return pins;
}

/** No two cutoffs of an activity lie this close together. */
const NEAR_DAYS = 20;
export const STRAY_CUTOFF = 'dzh-other-cutoff';

/** A DZH whose cutoff is mistyped is filed under another day, and its line would look like a loss.
 * Only a batch that also has DZH for this cutoff is suspect: another may be a reconciliation of its own. */
export function strayCutoffs(batches: readonly KnownBatch[], { ric, cutoff }: Span): Warning[] {
  const isNear = (part: Part): boolean => part.cutoff !== cutoff && Math.abs(part.cutoff - cutoff) <= NEAR_DAYS;
  const strays = batches
    .filter(({ parts }) => parts.some((part) => part.stream === 'dzh' && part.ric === ric && part.cutoff === cutoff))
    .flatMap(({ parts }) => parts)
    .filter((part) => part.stream === 'dzh' && part.ric === ric && isNear(part));
  if (strays.length === 0) return [];
  const days = [...new Set(strays.map((part) => toIso(part.cutoff)))].sort().join(', ');
  return [{ code: STRAY_CUTOFF, message: `Some DZH from ${ric} carry the cutoff ${days}, and are not in this run.` }];
}

/** The total that the depot last announced for this cutoff. */
export function announcedCount(batches: readonly KnownBatch[], pins: Pins): number | undefined {
  const announcing = batches.filter(
    ({ id, expectedCount }) => expectedCount !== null && pins.dzh.some((pin) => pin.batch === id),
  );
  return announcing.at(-1)?.expectedCount ?? undefined;
}
