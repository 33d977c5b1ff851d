import { createHash } from 'node:crypto';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { fileRemoved, readUpload } from '../../../db/uploads.ts';
import { seekSlot } from '../../chunks/chunk.ts';
import { bucketOf, slotOf } from '../../chunks/hash.ts';
import { stockNumbersIn } from '../../chunks/text.ts';
import { type Traced, traceLine } from '../../intake/trace.ts';
import { pushAll } from '../../records/collections.ts';
import { Refusal } from '../../records/refusal.ts';
import { isText, listsByStream, STREAMS, type Stream } from '../../records/streams.ts';
import type { Pin, Pins } from '../../runs/pins.ts';
import { readBucket } from '../../runs/source.ts';
import { listAudit } from '../admin/audit.ts';
import { type Batch, getBatch } from '../batches/batches.ts';
import { intakeOptions } from '../batches/loading.ts';
import { currentPins, extentOf } from '../runs/inputs.ts';
import { getLine } from '../runs/results.ts';
import { type CompleteRun, getCompleteRun } from '../runs/runs.ts';
import { HISTORIES } from './current-books.ts';
import type { LineName } from './research-line.ts';

export interface SourceBatch extends Pick<Batch, 'id' | 'kind' | 'name' | 'createdBy' | 'createdAt'> {
  /** Of the file as it was sent. */
  sha256: string;
  /** False for history that arrived after the run. */
  readByRun: boolean;
  /** Why the file cannot be read today, so that its records are not listed. */
  unreadable: string | null;
}

export interface Sources {
  batches: SourceBatch[];
  items: (Traced & { batchId: number })[];
}

/** The batches that hold anything of a stock number, or of one with the same hash. */
async function batchesHolding(db: Db, { terms }: CompleteRun, pins: Pins, nsn: string): Promise<number[]> {
  const slot = slotOf(nsn);
  // A bucket does not tell which batch each record came in, so the batches are halved until one is left.
  const holdingAmong = async (stream: Stream, some: Pin[]): Promise<number[]> => {
    const source = new DatabaseSource(db, { ...listsByStream(), [stream]: some }, extentOf(terms));
    const bucket = await readBucket(source, [stream], bucketOf(nsn));
    const holds = isText(stream)
      ? bucket[stream].some((text) => stockNumbersIn(text).includes(nsn))
      : bucket[stream].some(({ rows: { slots } }) => slots[seekSlot(slots, slot)] === slot);
    if (!holds) return [];
    if (some.length === 1) return some.map(({ batch }) => batch);
    const half = some.length >> 1;
    return [...(await holdingAmong(stream, some.slice(0, half))), ...(await holdingAmong(stream, some.slice(half)))];
  };
  const holding: number[] = [];
  for (const stream of STREAMS) pushAll(holding, await holdingAmong(stream, pins[stream]));
  return holding;
}

async function trace(
  db: Db,
  run: CompleteRun,
  where: LineName,
  batch: Batch,
): Promise<{ found: Traced[]; sha256: string; unreadable: string | null }> {
  if (batch.removed) {
    const [received] = await listAudit(db, { subjects: [`batches/${batch.id}`], action: 'batch.received' }, 1);
    return { found: [], sha256: String(received?.detail.sha256), unreadable: fileRemoved(batch.id).message };
  }
  const hash = createHash('sha256');
  for await (const piece of readUpload(db, batch.id)) hash.update(piece);
  const sha256 = hash.digest('hex');
  try {
    const found = await traceLine(readUpload(db, batch.id), await intakeOptions(db, batch), {
      ...where,
      ...extentOf(run.terms),
    });
    return { found, sha256, unreadable: null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { found: [], sha256, unreadable: error.message };
  }
}

/** Reading files again is heavy, so a process does it for one line at a time. */
let turn: Promise<unknown> = Promise.resolve();

/** Every record that bears on a line, with its batch and its line in that batch's file. */
export async function readSources(db: Db, where: LineName): Promise<Sources> {
  const run = await getCompleteRun(db, where.runId);
  await getLine(db, run.id, where.nsn, where.condition);
  const now = await currentPins(db, extentOf(run.terms));
  const pinned = await batchesHolding(db, run, run.pins, where.nsn);
  const since: Pins = listsByStream();
  for (const stream of HISTORIES) {
    const read = new Set(run.pins[stream].map(({ batch }) => batch));
    since[stream] = now[stream].filter(({ batch }) => !read.has(batch));
  }
  const ids = [...new Set([...pinned, ...(await batchesHolding(db, run, since, where.nsn))])].sort((a, b) => a - b);

  const reading = turn.then(async () => {
    const sources: Sources = { batches: [], items: [] };
    for (const id of ids) {
      const batch = await getBatch(db, id);
      const { found, ...file } = await trace(db, run, where, batch);
      const { kind, name, createdBy, createdAt } = batch;
      if (found.length > 0 || file.unreadable)
        sources.batches.push({ id, kind, name, createdBy, createdAt, ...file, readByRun: pinned.includes(id) });
      for (const each of found) sources.items.push({ ...each, batchId: id });
    }
    return sources;
  });
  turn = reading.catch(() => {});
  return reading;
}
