import type { Chunk, Part } from '../chunks/chunk.ts';
import { Partitioner } from '../chunks/partitioner.ts';

import type { BatchSink, IntakeOptions, Receipt } from '../intake/contract.ts';
import { readBatch } from '../intake/read-batch.ts';
import type { Reject, SupplyClass } from '../records/model.ts';
import { type ActivityRow, updateActivity } from '../records/updates.ts';

/** The little that is kept of a batch outside its chunks. */
export interface BatchFacts {
  parts: Part[];
  /** Items with key code DR, so that a run need not search the catalog for them. */
  replaced: string[];
  activities: ActivityRow[];
  supplyClasses: SupplyClass[];
}

export interface Destination {
  /** Whether it holds on to chunks after the call. */
  keepsChunks: boolean;
  chunks(chunks: Chunk[]): Promise<void>;
  rejects(rejects: Reject[]): Promise<void>;
}

const REJECTS_AT_ONCE = 1000;

/** Reads a batch into chunks. Its rejects reach the destination even when the batch fails whole. */
export async function loadBatch(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  destination: Destination,
): Promise<Receipt & BatchFacts> {
  const partitioner = new Partitioner(destination.keepsChunks);
  const rejects: Reject[] = [];
  const replaced: string[] = [];
  const activities = new Map<string, ActivityRow>();
  const supplyClasses = new Map<string, SupplyClass>();
  const sink: BatchSink = {
    record: (stream, ric, row, day) => partitioner.addRow(stream, ric, row, day),
    balance: (ric, balance) => partitioner.addBalance(ric, options.cutoff ?? 0, balance),
    item(item, gaps) {
      partitioner.addItem(item, gaps);
      if (item.keyCode === 'DR') replaced.push(item.nsn);
    },
    activity: (activity, lacks) =>
      activities.set(activity.ric, updateActivity(activities.get(activity.ric), { ...activity, lacks })),
    supplyClass: (supplyClass) => supplyClasses.set(supplyClass.fsc, supplyClass),
    reject: (reject) => rejects.push(reject),
    async drain() {
      if (rejects.length >= REJECTS_AT_ONCE) await destination.rejects(rejects.splice(0));
      if (partitioner.isFull) await destination.chunks(partitioner.takeChunks());
    },
  };
  try {
    const receipt = await readBatch(source, options, sink);
    await destination.chunks(partitioner.takeChunks());
    const small = { activities: [...activities.values()], supplyClasses: [...supplyClasses.values()] };
    return { ...receipt, parts: partitioner.parts, replaced, ...small };
  } finally {
    await destination.rejects(rejects.splice(0));
  }
}
