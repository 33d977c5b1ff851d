import { eq } from 'drizzle-orm';
import { writeChunks } from '../../db/chunks.ts';
import { type Db, only } from '../../db/client.ts';
import { type ActivityTx, Busy } from '../../db/locks.ts';
import { batches, chunks, counts, duesIn, rejects } from '../../db/schema/index.ts';
import { readUpload } from '../../db/uploads.ts';
import { loadBatch } from '../runs/load.ts';
import { countAlreadyHeld } from '../service/batches/already-held.ts';
import { commitLoad, findCovered, intakeOptions, writeRejects, writeRows } from '../service/batches/loading.ts';
import { scopeOfLoad } from '../service/batches/lock-scope.ts';
import { mustFollowAnother, noteWhoseItIs } from '../service/batches/pending.ts';
import { completeTask, type Task, whileHeld, withTaskLock } from './tasks.ts';

const PROGRESS_MS = 1000;

/** Nothing that it writes is read until the batch is marked loaded, and a new attempt starts by clearing it all. */
export async function loadBatchTask(db: Db, task: Task): Promise<void> {
  const id = task.batchId as number;
  const since = performance.now();
  const held = <T>(write: (tx: Db) => Promise<T>): Promise<T> => whileHeld(db, task, write);
  const batch = await held(async (tx) => {
    await tx.delete(chunks).where(eq(chunks.batchId, id));
    await tx.delete(counts).where(eq(counts.batchId, id));
    await tx.delete(duesIn).where(eq(duesIn.batchId, id));
    await tx.delete(rejects).where(eq(rejects.batchId, id));
    return only(
      await tx
        .update(batches)
        .set({ status: 'loading', progress: 0, rejected: 0 })
        .where(eq(batches.id, id))
        .returning(),
    );
  });

  async function* file(): AsyncGenerator<Buffer> {
    let [bytesRead, reportedAt] = [0, performance.now()];
    for await (const piece of readUpload(db, id)) {
      yield piece;
      bytesRead += piece.length;
      if (performance.now() - reportedAt < PROGRESS_MS) continue;
      reportedAt = performance.now();
      await held((tx) =>
        tx
          .update(batches)
          .set({ progress: bytesRead / batch.bytes })
          .where(eq(batches.id, id)),
      );
    }
  }
  let [segment, written] = [0, 0];
  const loaded = await loadBatch(file(), await intakeOptions(db, batch), {
    keepsChunks: false,
    chunks: (some) => held((tx) => writeChunks(tx, id, segment++, some)),
    async rows(some) {
      await held((tx) => writeRows(tx, id, written, some));
      written += some.counts.length + some.duesIn.length;
    },
    rejects: async (some) => (some.length > 0 ? held((tx) => writeRejects(tx, id, some)) : undefined),
  });

  const scope = await scopeOfLoad(db, batch, loaded);
  try {
    if (await mustFollowAnother(db, batch, scope)) throw new Busy();
    const compared = {
      alreadyHeld: await countAlreadyHeld(db, batch, loaded.parts),
      covers: await findCovered(db, batch, loaded.accepted),
    };
    const commit = async (tx: ActivityTx): Promise<void> => {
      await completeTask(tx, task);
      await commitLoad(tx, batch, { ...loaded, ...compared });
    };
    await withTaskLock(db, scope, commit, { since });
  } catch (error) {
    if (error instanceof Busy) await held((tx) => noteWhoseItIs(tx, batch, scope));
    throw error;
  }
}
