import type { Terms } from '../qlr/terms.ts';
import { plural } from '../records/collections.ts';
import { KIND_RULES } from '../records/kinds.ts';
import type { Warning } from '../records/result.ts';
import { type Received, warningOf } from './receipts.ts';

// A batch with fewer records than were announced still loads, since the rest may follow with `append`. Until then runs warn.

export const BATCH_SHORT = 'batch-short';

type Counted = Pick<Received, 'kind' | 'expectedCount' | 'records'>;

/** A depot announces the DZH of a cutoff, which `Arrivals` counts. */
export const isShort = ({ kind, expectedCount, records }: Counted): boolean =>
  KIND_RULES[kind].announces === 'records' && records < (expectedCount ?? 0);

export const describeShortfall = ({ expectedCount, records }: Counted): string =>
  `${plural(expectedCount ?? 0, 'record was', 'records were')} announced, and ${records} arrived`;

const sharesActivity = (a: Received, b: Received): boolean =>
  a.rics.length === 0 || a.rics.some((ric) => b.rics.includes(ric)) || (b.append && a.namedRic === b.namedRic);

const isOfSameDay = (a: Received, b: Received): boolean =>
  KIND_RULES[a.kind].needsCutoff ? a.cutoff === b.cutoff : a.asOf === b.asOf;

/**
 * Whether it and the parts appended next to it add up to the count. Only an exact sum will do: if each of two parts
 * announces its own 50 records, and 40 and 50 arrive, then 90 is no proof that the first is whole.
 */
function isMadeUp(short: Received, ofKind: readonly Received[]): boolean {
  const { expectedCount } = short;
  const parts = ofKind.filter((b) => isOfSameDay(short, b) && (b === short || sharesActivity(short, b)));
  const isPart = (b: Received | undefined): b is Received =>
    b !== undefined && (b.expectedCount ?? expectedCount) === expectedCount;
  const own = parts.indexOf(short);
  for (let first = own; isPart(parts[first]); first--) {
    let total = 0;
    for (let at = first; isPart(parts[at]) && (at === first || parts[at]?.append); at++) {
      total += (parts[at] as Received).records;
      if (at >= own && total === expectedCount) return true;
    }
  }
  return false;
}

/** Whether a later batch is the whole of it. The same count over the same days shows that, as does the same day. */
function wasSentWhole(short: Received, later: Received): boolean {
  if (later.place <= short.place || later.append || later.records < (short.expectedCount ?? 0)) return false;
  if (!short.rics.every((ric) => later.rics.includes(ric))) return false;
  const sameDays = later.expectedCount === short.expectedCount && (later.firstDay ?? 0) <= (short.firstDay ?? 0);
  return isOfSameDay(short, later) || (!KIND_RULES[short.kind].needsCutoff && sameDays);
}

/** What is missing could be any activity's, unless the sender named one, and of any day up to the batch's own. */
export function couldBearOn(short: Received, { activity, cutoff, periodStart }: Terms, balancesSince: number): boolean {
  if ((short.namedRic ?? activity.ric) !== activity.ric && !short.rics.includes(activity.ric)) return false;
  if (short.kind === 'owner-balances') return short.cutoff === cutoff && short.place >= balancesSince;
  return short.asOf + 1 >= periodStart;
}

/** Those whose rest has not come. `batches` run from the earliest to the latest, without re-entered rejects. */
export function stillShort<Batch extends Received>(batches: readonly Batch[]): Batch[] {
  return batches.filter((batch) => {
    if (!isShort(batch)) return false;
    const ofKind = batches.filter(({ kind }) => kind === batch.kind);
    return !isMadeUp(batch, ofKind) && !ofKind.some((later) => wasSentWhole(batch, later));
  });
}

export function shortBatches(batches: readonly Received[], terms: Terms, balancesSince: number): Warning[] {
  const short = stillShort(batches).filter((batch) => couldBearOn(batch, terms, balancesSince));
  const sentences = short.map((batch) => `For ${batch.label}, ${describeShortfall(batch)}.`);
  return warningOf(BATCH_SHORT, sentences, 'Send the whole file again, or append the rest.');
}
