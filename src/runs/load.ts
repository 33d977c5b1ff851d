import type { Chunk, Part } from '../chunks/chunk.ts';
import { Partitioner } from '../chunks/partitioner.ts';
import type { BatchSink, IntakeOptions, Receipt } from '../intake/contract.ts';
import { readBatch } from '../intake/read-batch.ts';
import type { CountRecord } from '../records/counts.ts';
import type { DueIn } from '../records/dues-in.ts';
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

/** What is stored a row at a time, and not in chunks. */
export interface LooseRows {
  counts: CountRecord[];
  duesIn: DueIn[];
}

export interface Destination {
  /** Whether it holds on to chunks after the call. */
  keepsChunks: boolean;
  chunks(chunks: Chunk[]): Promise<void>;
  rows(rows: LooseRows): Promise<void>;
  rejects(rejects: Reject[]): Promise<void>;
}

const REJECTS_AT_ONCE = 1000;
const ROWS_AT_ONCE = 10_000;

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
  const counts: CountRecord[] = [];
  const duesIn: DueIn[] = [];
  const passRows = async (least: number): Promise<void> => {
    if (counts.length + duesIn.length >= least)
      await destination.rows({ counts: counts.splice(0), duesIn: duesIn.splice(0) });
  };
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
    count: (record) => counts.push(record),
    dueIn: (dueIn) => duesIn.push(dueIn),
    reject: (reject) => rejects.push(reject),
    async drain() {
      if (rejects.length >= REJECTS_AT_ONCE) await destination.rejects(rejects.splice(0));
      await passRows(ROWS_AT_ONCE);
      if (partitioner.isFull) await destination.chunks(partitioner.takeChunks());
    },
  };
  try {
    const receipt = await readBatch(source, options, sink);
    await destination.chunks(partitioner.takeChunks());
    await passRows(1);
    const small = { activities: [...activities.values()], supplyClasses: [...supplyClasses.values()] };
    return { ...receipt, parts: partitioner.parts, replaced, ...small };
  } finally {
    await destination.rejects(rejects.splice(0));
  }
}
