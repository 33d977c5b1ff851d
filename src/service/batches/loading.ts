import { and, eq, isNull, lt, ne, or } from 'drizzle-orm';
import { catalogOf, readChunks, writeChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { copyText, field } from '../../../db/copy.ts';
import { writeCounts } from '../../../db/counts.ts';
import { writeDuesIn } from '../../../db/dues-in.ts';
import { insertAll, isAmong } from '../../../db/lists.ts';
import { type ActivityTx, checkHolds, lockBatchOrder } from '../../../db/locks.ts';
import { type BatchRow, batches, batchFacts, batchParts } from '../../../db/schema/index.ts';
import { writeUpload } from '../../../db/uploads.ts';
import { findAppendedRepeat, writeEnvelopeFacts } from '../../../db/x12.ts';
import type { Chunk } from '../../chunks/chunk.ts';
import { bucketRanges } from '../../chunks/hash.ts';
import { readItemRows } from '../../chunks/text.ts';
import type { IntakeOptions, Receipt } from '../../intake/contract.ts';
import { activityChanged } from '../../qlr/side-doors.ts';
import { sum } from '../../records/collections.ts';
import { toDay } from '../../records/dates.ts';
import { KIND_RULES } from '../../records/kinds.ts';
import type { Activity, Reject } from '../../records/model.ts';
import { refusal } from '../../records/refusal.ts';
import type { Warning } from '../../records/result.ts';
import { hidesRow, type ItemRow, updateActivity } from '../../records/updates.ts';
import { repeatedInterchange } from '../../runs/announcements.ts';
import type { BatchFacts, LooseRows } from '../../runs/load.ts';
import { loadIntoMemory, type MemoryBatch } from '../../runs/memory.ts';
import { BATCH_SHORT, describeShortfall, isShort } from '../../runs/short-batches.ts';
import type { Actor } from '../admin/audit.ts';
import { readActivities, readOwner, readPolicy } from '../admin/settings.ts';
import { reviewAfterBatch } from '../inventories/batch-effects.ts';
import { takeCountsBatch } from '../inventories/notices.ts';
import { ofBatch, publish } from '../webhooks/events.ts';
import { countAlreadyHeld } from './already-held.ts';
import { type BatchParameters, NEXT_SEQ, openBatch } from './batches.ts';
import { namedIn } from './lock-scope.ts';
import { forgetWhoseTheyAre } from './pending.ts';
import { replacedBalances } from './replaced-balances.ts';

export async function intakeOptions(
  db: Db,
  batch: Pick<BatchRow, 'kind' | 'asOf' | 'cutoff' | 'onlyRic' | 'defaultRic' | 'mapping'> & {
    parentId?: number | null;
  },
): Promise<IntakeOptions> {
  const { kind, onlyRic, mapping } = batch;
  const dates = { asOf: toDay(batch.asOf), cutoff: batch.cutoff ? toDay(batch.cutoff) : null };
  const defaultRic = onlyRic ?? batch.defaultRic;
  const { transactions, validConditions } = await readPolicy(db);
  return {
    kind,
    owner: (await readOwner(db)).ric,
    activities: await readActivities(db),
    ...dates,
    onlyRic,
    defaultRic,
    mapping,
    transactions,
    validConditions,
    isMended: Boolean(batch.parentId),
  };
}

export function writeRejects(db: Db, batchId: number, found: readonly Reject[]): Promise<void> {
  const columns =
    'batch_id, line, code, message, field, positions, "column", value, record, stream, ric, nsn, condition, day, consecutive_number';
  const rows = found.map((r) => {
    const fault = [batchId, r.line, r.code, r.message, r.field, r.positions, r.column, r.value, r.record];
    return [...fault, r.stream, r.ric, r.nsn, r.condition, r.day, r.consecutiveNumber].map(field).join('\t');
  });
  return copyText(db, `rejects (${columns})`, rows);
}

/** `before` is how many of the batch's rows have been written already. */
export async function writeRows(db: Db, batchId: number, before: number, { counts, duesIn }: LooseRows): Promise<void> {
  await writeCounts(db, batchId, before, counts);
  await writeDuesIn(db, batchId, before, duesIn);
}

/** The earlier catalog batches that have no stock number, and no column, that this one lacks. */
export async function findCovered(db: Db, batch: BatchRow, accepted: number): Promise<number[]> {
  if (batch.kind !== 'items' || batch.parentId) return [];
  const withdrawn = db.select({ id: batches.id }).from(batches).where(eq(batches.status, 'withdrawn'));
  const live = and(
    eq(batches.kind, 'items'),
    eq(batches.status, 'loaded'),
    or(isNull(batches.coveredBy), isAmong(batches.coveredBy, withdrawn)),
  );
  const earlier = await db
    .select({ id: batches.id, accepted: batches.accepted })
    .from(batches)
    .where(and(live, lt(batches.seq, batch.seq ?? 0), ne(batches.id, batch.id)));
  const covered = new Set(earlier.map(({ id }) => id));
  for (const [first, end] of bucketRanges(accepted + sum(earlier, (other) => other.accepted))) {
    if (covered.size === 0) break;
    const chunks = await readChunks(db, [batch.id, ...covered].map(catalogOf), first, end);
    const own = chunks.flatMap((chunk) => (chunk.batch === batch.id ? [chunk.content as string] : []));
    const gaps = new Map(readItemRows(own).map((row) => [row.nsn, row.gaps]));
    const isHidden = (row: ItemRow): boolean => gaps.has(row.nsn) && hidesRow(gaps.get(row.nsn) as number, row.gaps);
    for (const chunk of chunks) {
      if (covered.has(chunk.batch) && !readItemRows([chunk.content as string]).every(isHidden))
        covered.delete(chunk.batch);
    }
  }
  return [...covered];
}

/** Called before the batch counts as loaded, so that the activities are still as they were. */
async function changedActivities(db: Db, rows: readonly Activity[]): Promise<Warning[]> {
  if (rows.length === 0) return [];
  const known = await readActivities(db);
  return rows.flatMap((row) => {
    const was = known.get(row.ric);
    return was ? activityChanged(was, updateActivity(was, row)) : [];
  });
}

export type LoadResult = Receipt & BatchFacts & { alreadyHeld: number; covers: number[] };

async function keepEnvelopes(
  tx: ActivityTx,
  batch: BatchRow,
  { announced = [], interchanges = [] }: Receipt,
): Promise<void> {
  // A mended record carries the number of the interchange that it came from.
  await writeEnvelopeFacts(tx, batch.id, announced, batch.parentId ? [] : interchanges);
  const repeat = await findAppendedRepeat(tx, batch);
  if (repeat) throw repeatedInterchange(repeat.identity, `batch ${repeat.batchId}`);
}

/** Makes a batch whose chunks are written visible to runs. */
export async function commitLoad(tx: ActivityTx, batch: BatchRow, loaded: LoadResult): Promise<void> {
  const { id, kind, expectedCount } = batch;
  const { form, encoding, columns, accepted, rejected, skipped, warnings, alreadyHeld } = loaded;
  const { replaced, activities, supplyClasses } = loaded;
  checkHolds(tx, KIND_RULES[kind].namesActivity ? namedIn(loaded) : 'all');
  const changed = await changedActivities(tx, activities);
  await insertAll(
    tx,
    batchParts,
    loaded.parts.map((part) => ({ ...part, batchId: id })),
  );
  await tx.insert(batchFacts).values({ batchId: id, replaced, activities, supplyClasses });
  if (kind === 'activities') await forgetWhoseTheyAre(tx);
  if (form === 'x12') await keepEnvelopes(tx, batch, loaded);
  const receipt = { form, encoding, columns, accepted, rejected, skipped, warnings, alreadyHeld };
  await tx
    .update(batches)
    .set({ ...receipt, status: 'loaded', progress: 1, updatedAt: new Date() })
    .where(eq(batches.id, id));
  const counted = { kind, expectedCount, records: accepted + rejected };
  const short = isShort(counted)
    ? [{ code: BATCH_SHORT, message: `${describeShortfall(counted)} in this batch.` }]
    : [];
  const more = [
    ...short,
    ...changed,
    ...(await replacedBalances(tx, batch)),
    ...(kind === 'counts' ? await takeCountsBatch(tx, batch) : []),
  ];
  if (more.length > 0)
    await tx
      .update(batches)
      .set({ warnings: [...warnings, ...more] })
      .where(eq(batches.id, id));
  if (loaded.covers.length > 0)
    await tx.update(batches).set({ coveredBy: id }).where(isAmong(batches.id, loaded.covers));
  await reviewAfterBatch(tx, { ...batch, rejected });
  await publish(tx, 'batch.loaded', { ...ofBatch(batch), accepted, rejected, warnings: [...warnings, ...more] });
}

/** Refuses anything but one good record. */
export async function readOneRecord(
  db: Db,
  batch: Parameters<typeof intakeOptions>[1],
  bytes: Buffer,
): Promise<MemoryBatch<Chunk>> {
  const loaded = await loadIntoMemory(
    (async function* () {
      yield bytes;
    })(),
    await intakeOptions(db, batch),
    true,
  );
  if (loaded.accepted !== 1 || loaded.rejected > 0) {
    throw refusal('one-record-only', `Send one record. This is ${loaded.accepted + loaded.rejected}.`);
  }
  return loaded;
}

/** Stores and loads a batch of one good record at once, or refuses it and stores nothing. */
export async function loadOneRecord(
  tx: ActivityTx,
  actor: Actor,
  parameters: BatchParameters,
  text: string,
  parentId?: number,
): Promise<number> {
  const batch = await openBatch(tx, actor, parameters, parentId);
  const bytes = Buffer.from(text);
  const loaded = await readOneRecord(tx, batch, bytes);
  await writeUpload(tx, batch.id, [bytes]);
  await writeChunks(tx, batch.id, 0, loaded.chunks);
  for (const rows of loaded.rows) await writeRows(tx, batch.id, 0, rows);
  await lockBatchOrder(tx);
  await tx.update(batches).set({ seq: NEXT_SEQ, bytes: bytes.length }).where(eq(batches.id, batch.id));
  await commitLoad(tx, batch, { ...loaded, alreadyHeld: await countAlreadyHeld(tx, batch, loaded.parts), covers: [] });
  return batch.id;
}
