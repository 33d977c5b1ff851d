import { groupBy } from '../records/collections.ts';
import type { Sameness } from '../records/sameness.ts';

/** What one batch holds. Lists of these run from the earliest batch to the latest. */
export interface BatchRecords<T> {
  append: boolean;
  records: T[];
}

/** A record counts as often as the batch with most copies holds it. In an appended batch, every copy counts. */
export function mergeByKey<T>(batches: readonly BatchRecords<T>[], keyOf: (record: T) => string): T[] {
  if (batches.length <= 1) return batches[0]?.records ?? [];
  const merged: T[] = [];
  const held = new Map<string, number>();
  for (const { append, records } of batches) {
    const seen = new Map<string, number>();
    for (const record of records) {
      const key = keyOf(record);
      const copies = (seen.get(key) ?? 0) + 1;
      const before = held.get(key) ?? 0;
      seen.set(key, copies);
      if (!append && copies <= before) continue;
      held.set(key, before + 1);
      merged.push(record);
    }
  }
  return merged;
}

/** Adds one batch's records to those held with the same core. Each held record stands for one copy at most. */
function absorb<T>(held: T[], records: readonly T[], { isSame, gapsOf, meaningOf }: Sameness<T>): void {
  const free = groupBy(held.keys(), (at) => meaningOf(held[at] as T));
  const keepFuller = (at: number | undefined, record: T): boolean => {
    if (at !== undefined && gapsOf(record) < gapsOf(held[at] as T)) held[at] = record;
    return at !== undefined;
  };
  // Exact copies first, so that a record with gaps cannot take the place of one.
  const inexact = records.filter((record) => !keepFuller(free.get(meaningOf(record))?.pop(), record));
  const left = [...free.values()].flat();
  for (const record of inexact) {
    const found = left.findIndex((at) => isSame(held[at] as T, record));
    if (found < 0) held.push(record);
    else keepFuller(left.splice(found, 1)[0], record);
  }
}

/** As `mergeByKey`, where batches may carry different fields. Of two copies, the one that tells more is kept. */
export function mergeBatches<T>(batches: readonly BatchRecords<T>[], sameness: Sameness<T>): T[] {
  if (batches.length <= 1) return batches[0]?.records ?? [];
  const shapes = new Set<number>();
  for (const { records } of batches) for (const record of records) shapes.add(sameness.gapsOf(record));
  if (shapes.size <= 1) return mergeByKey(batches, sameness.meaningOf);
  const byCore = new Map<string, T[]>();
  for (const { append, records } of batches) {
    for (const [core, own] of groupBy(records, sameness.coreOf)) {
      const held = byCore.get(core);
      if (held && !append) absorb(held, own, sameness);
      else byCore.set(core, held ? held.concat(own) : own);
    }
  }
  return [...byCore.values()].flat();
}
