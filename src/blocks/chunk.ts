import type { Day } from '../records/dates.ts';
import type { RecordStream } from '../records/model.ts';
import { ROW_WIDTH } from '../records/rows.ts';

export type Stream = RecordStream | 'owner-balances' | 'items';

/** Rows in slot order, so that one stock number's can be found and read without decoding the rest. */
export interface Rows {
  readonly slots: Uint16Array;
  readonly days: Uint16Array;
  byte(index: number, column: number): number;
  /** Valid until the next call. */
  row(index: number): Buffer;
}

/** Rows where they were first put, in memory that threads can share. */
export interface LooseRows {
  arena: Uint8Array;
  offsets: Uint32Array;
  slots: Uint16Array;
  days: Uint16Array;
}

/** What a batch holds of one stream for one activity. */
export interface Part {
  stream: Stream;
  /** '' for items. */
  ric: string;
  /** Of balances and DZH; otherwise 0. */
  cutoff: Day;
  firstDay: Day;
  lastDay: Day;
  count: number;
}

/** The share of a part that falls in one bucket. A large batch has several per bucket, in the order of its file. */
export interface Chunk extends Part {
  bucket: number;
  /** Items and owner balances are lines of text. */
  content: LooseRows | string;
}

export function viewRows({ arena, offsets, slots, days }: LooseRows): Rows {
  const bytes = Buffer.from(arena.buffer, arena.byteOffset, arena.byteLength);
  return {
    slots,
    days,
    byte: (index, column) => bytes[(offsets[index] as number) + column] as number,
    row: (index) => bytes.subarray(offsets[index], (offsets[index] as number) + ROW_WIDTH),
  };
}

/** The index of the first row in a slot, or of the first one after it. */
export function seekSlot(slots: Uint16Array, slot: number): number {
  let low = 0;
  for (let high = slots.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((slots[middle] as number) < slot) low = middle + 1;
    else high = middle;
  }
  return low;
}
