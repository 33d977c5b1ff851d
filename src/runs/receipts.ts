import type { ReceiptWarning } from '../intake/contract.ts';
import { plural } from '../records/collections.ts';
import type { Day } from '../records/dates.ts';
import type { BatchKind } from '../records/kinds.ts';
import type { Warning } from '../records/result.ts';

/** A loaded batch, as far as a run's warnings about it go. */
export interface Received {
  id: number;
  /** What a message calls it, such as "batch 12 (items)". */
  label: string;
  kind: BatchKind;
  /** Its place in the order of batches. */
  place: number;
  asOf: Day;
  cutoff: Day | null;
  append: boolean;
  /** The activity that its sender named. */
  namedRic: string | null;
  /** The activities of its accepted records, and the earliest day among those. */
  rics: readonly string[];
  firstDay: Day | null;
  expectedCount: number | null;
  /** How many records it has, accepted and rejected. */
  records: number;
  warnings: readonly ReceiptWarning[];
}

const MOST_NAMED = 5;

/** One warning that speaks of several batches, or none. */
export function warningOf(code: string, sentences: readonly string[], advice = ''): Warning[] {
  if (sentences.length === 0) return [];
  const more = sentences.length - MOST_NAMED;
  const rest = more > 0 ? `The same goes for ${plural(more, 'more batch', 'more batches')}.` : '';
  return [{ code, message: [...sentences.slice(0, MOST_NAMED), rest, advice].filter(Boolean).join(' ') }];
}

export function failedBatches(failed: readonly Pick<Received, 'id' | 'kind'>[]): Warning[] {
  const sentences = failed.map(({ id, kind }) => `Nothing was loaded from batch ${id} (${kind}), which failed.`);
  return warningOf('failed-batch', sentences, 'Retry it, send it again for the same day, or withdraw it.');
}
