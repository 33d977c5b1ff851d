import { groupBy } from '../records/collections.ts';
import type { Transaction } from '../records/model.ts';
import { isSameLot, isSameTransaction } from '../records/sameness.ts';
import type { BatchRecords } from './merge.ts';

interface Sent {
  record: Transaction;
  /** The place of its batch, from the earliest. */
  batch: number;
  append: boolean;
}

/** An earlier record, and the later one that gives it another quantity. */
export type Restatement = [earlier: Transaction, later: Transaction];

/** Finds the restatements among records that share a document, DIC and day. */
function restatementsIn(group: readonly Sent[]): Restatement[] {
  const batchesWith = ({ record }: Sent): number[] =>
    group.filter((other) => isSameTransaction(other.record, record)).map(({ batch }) => batch);
  const found: Restatement[] = [];
  for (const later of group) {
    if (later.append || later.batch === group[0]?.batch) continue;
    const holders = batchesWith(later);
    if (holders[0] !== later.batch) continue;
    for (const earlier of group) {
      if (earlier.batch >= later.batch) break;
      const [was, is] = [earlier.record.quantity, later.record.quantity];
      if (was === is || was === 0 || was * is < 0 || !isSameLot(earlier.record, later.record)) continue;
      // A batch that holds both shows that they are two transactions.
      if (!batchesWith(earlier).some((batch) => holders.includes(batch))) found.push([earlier.record, later.record]);
    }
  }
  return found;
}

/** Where a later batch, not appended, gives a lot of the same day another quantity: a mended record, or a second one? */
export function restatements(batches: readonly BatchRecords<Transaction>[]): Restatement[] {
  if (batches.length <= 1) return [];
  const sent = batches
    .flatMap(({ append, records }, batch) => records.map((record) => ({ record, batch, append })))
    .filter(({ record }) => record.documentNumber !== '');
  const groups = groupBy(sent, ({ record }) => `${record.dic}|${record.documentNumber}|${record.day}`);
  return [...groups.values()].flatMap(restatementsIn);
}

/** Whether `history` has a reversal for every record of this lot and quantity. */
export function isReversed(record: Transaction, history: readonly Transaction[]): boolean {
  const count = (quantity: number): number =>
    history.filter((t) => t.quantity === quantity && isSameLot(t, record)).length;
  return record.quantity > 0 && count(-record.quantity) >= count(record.quantity);
}
