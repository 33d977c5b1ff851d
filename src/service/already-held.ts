import { readChunks } from '../../db/chunks.ts';
import type { Db } from '../../db/client.ts';
import { type Part, type Rows, seekSlot } from '../blocks/chunk.ts';
import { BUCKETS } from '../blocks/hash.ts';
import { meaningOf, mergeBatches } from '../blocks/history.ts';
import { groupBy } from '../records/collections.ts';
import { decodeDzh, decodeTransaction, meaningOfDzh } from '../records/rows.ts';
import type { BatchRow } from './batches.ts';
import { type LoadedPart, loadedParts } from './parts.ts';

const BUCKETS_AT_ONCE = 8;

function keyAt({ stream }: Part, rows: Rows, index: number): string {
  const row = rows.text(index, index + 1);
  if (stream === 'dzh') return meaningOfDzh(decodeDzh(row));
  const side = stream === 'depot-history' ? 'depot' : 'owner';
  return meaningOf(decodeTransaction(row, 0, side, rows.days[index] as number));
}

/** The keys of the rows that share a slot and a day with one of `others`. No other row can have a copy there. */
function keysNear(part: Part, rows: Rows, others: readonly Rows[]): string[] {
  const keys: string[] = [];
  const near = new Set<number>();
  for (let i = 0; i < rows.slots.length; i++) {
    const slot = rows.slots[i] as number;
    if (slot !== rows.slots[i - 1]) {
      near.clear();
      for (const { slots, days } of others)
        for (let j = seekSlot(slots, slot); slots[j] === slot; j++) near.add(days[j] as number);
    }
    if (near.has(rows.days[i] as number)) keys.push(keyAt(part, rows, i));
  }
  return keys;
}

async function countInPart(db: Db, batchId: number, part: Part, earlier: LoadedPart[]): Promise<number> {
  let held = 0;
  for (let first = 0; first < BUCKETS; first += BUCKETS_AT_ONCE) {
    const chunks = await readChunks(
      db,
      [...earlier, { ...part, batchId }],
      first,
      first + BUCKETS_AT_ONCE,
      part.firstDay,
    );
    for (const bucket of groupBy(chunks, (chunk) => chunk.bucket).values()) {
      const rowsOf = (wanted: (batch: number) => boolean): Rows[] =>
        bucket.filter((c) => wanted(c.batch)).map((c) => c.content as Rows);
      const [own, others] = [rowsOf((batch) => batch === batchId), rowsOf((batch) => batch !== batchId)];
      const before = [...groupBy(earlier, (other) => other.family).values()].map((family) => ({
        append: family[0]?.append ?? false,
        records: rowsOf((batch) => family.some((other) => other.batchId === batch)).flatMap((rows) =>
          keysNear(part, rows, own),
        ),
      }));
      const known = mergeBatches(before, (key) => key);
      const records = own.flatMap((rows) => keysNear(part, rows, others));
      const merged = mergeBatches(
        [
          { append: true, records: known },
          { append: false, records },
        ],
        (key) => key,
      );
      held += known.length + records.length - merged.length;
    }
  }
  return held;
}

/** How many of a batch's records earlier batches hold already, so that they add nothing. */
export async function countAlreadyHeld(db: Db, batch: BatchRow, parts: readonly Part[]): Promise<number> {
  if (batch.append || batch.parentId) return 0;
  let held = 0;
  for (const part of parts) {
    if (part.stream === 'items' || part.stream === 'owner-balances') continue;
    const candidates = await loadedParts(db, {
      ric: part.ric,
      streams: [part.stream],
      from: part.firstDay,
      to: part.lastDay,
    });
    if (candidates.length > 0) held += await countInPart(db, batch.id, part, candidates);
  }
  return held;
}
