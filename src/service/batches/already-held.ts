import { readChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import type { BatchRow } from '../../../db/schema/index.ts';
import { type Part, type Rows, seekSlot } from '../../chunks/chunk.ts';
import { bucketRanges } from '../../chunks/hash.ts';
import { mergeBatches } from '../../chunks/merge.ts';
import { groupBy, sum } from '../../records/collections.ts';
import type { Day } from '../../records/dates.ts';
import type { Dzh, Transaction } from '../../records/model.ts';
import { decodeDzh, decodeTransaction, FLAG, FLAGS_OFFSET } from '../../records/rows.ts';
import { DZH, type Sameness, TRANSACTIONS } from '../../records/sameness.ts';
import type { Side } from '../../records/sides.ts';
import { isText, type RecordStream } from '../../records/streams.ts';

/** How the rows of a stream are read, and told to be copies. */
interface RowDecoder<T> {
  decode(row: string, day: Day): T;
  sameness: Sameness<T>;
}

const transactionsOf = (side: Side): RowDecoder<Transaction> => ({
  decode: (row, day) => decodeTransaction(row, 0, side, day),
  sameness: TRANSACTIONS,
});

const DECODERS: Record<RecordStream, RowDecoder<Dzh | Transaction>> = {
  dzh: { decode: (row) => decodeDzh(row), sameness: DZH },
  'depot-history': transactionsOf('depot'),
  'owner-history': transactionsOf('owner'),
  violations: transactionsOf('owner'),
};

const isPosted = (rows: Rows, index: number): boolean =>
  (rows.byte(index, FLAGS_OFFSET) & FLAG.POSTING_DATE_GIVEN) !== 0;

/** The rows that could have a copy among `others`: one of the same slot, and of the same day unless only one is posted. */
function recordsNear<T>({ decode }: RowDecoder<T>, rows: Rows, others: readonly Rows[]): T[] {
  const records: T[] = [];
  const near = new Set<Day>();
  const posted = new Set<boolean>();
  for (let i = 0; i < rows.slots.length; i++) {
    const slot = rows.slots[i] as number;
    if (slot !== rows.slots[i - 1]) {
      near.clear();
      posted.clear();
      for (const other of others) {
        for (let j = seekSlot(other.slots, slot); other.slots[j] === slot; j++) {
          near.add(other.days[j] as number);
          posted.add(isPosted(other, j));
        }
      }
    }
    const day = rows.days[i] as number;
    if (near.has(day) || posted.has(!isPosted(rows, i))) records.push(decode(rows.text(i, i + 1), day));
  }
  return records;
}

async function countInPart<T>(
  db: Db,
  batchId: number,
  part: Part,
  earlier: LoadedPart[],
  reading: RowDecoder<T>,
): Promise<number> {
  const parts = [...earlier, { ...part, batchId, family: batchId, place: 0, append: false }];
  let held = 0;
  for (const [first, end] of bucketRanges(sum(parts, ({ count }) => count))) {
    const chunks = await readChunks(db, parts, first, end, part.firstDay);
    for (const bucket of groupBy(chunks, (chunk) => chunk.bucket).values()) {
      const rowsIn = (some: typeof bucket): Rows[] => some.map(({ content }) => content as Rows);
      const theirs = bucket.filter(({ batch }) => batch !== batchId).sort((a, b) => a.part.place - b.part.place);
      const [own, others] = [rowsIn(bucket.filter(({ batch }) => batch === batchId)), rowsIn(theirs)];
      const before = [...groupBy(theirs, (chunk) => chunk.part.family).values()].map((family) => ({
        append: family[0]?.part.append ?? false,
        records: rowsIn(family).flatMap((rows) => recordsNear(reading, rows, own)),
      }));
      const known = mergeBatches(before, reading.sameness);
      const records = own.flatMap((rows) => recordsNear(reading, rows, others));
      const merged = mergeBatches(
        [
          { append: true, records: known },
          { append: false, records },
        ],
        reading.sameness,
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
    if (isText(part.stream)) continue;
    const candidates = await loadedParts(db, {
      ric: part.ric,
      streams: [part.stream],
      from: part.firstDay,
      to: part.lastDay,
    });
    if (candidates.length === 0) continue;
    held += await countInPart(db, batch.id, part, candidates, DECODERS[part.stream]);
  }
  return held;
}
