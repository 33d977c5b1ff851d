import type { Day } from '../records/dates.ts';
import type { RecordStream } from '../records/model.ts';
import { ROW_WIDTH } from '../records/rows.ts';

export type Stream = RecordStream | 'owner-balances' | 'items';

/** Rows in slot order, so that one stock number's can be found and read without decoding the rest. */
export interface Rows {
  readonly slots: Uint16Array;
  readonly days: Uint16Array;
  byte(index: number, column: number): number;
  /** The rows from `first` up to but not including `end`, as Latin-1 text. */
  text(first: number, end: number): string;
}

/** Rows one after another, in memory that threads can share. */
export interface LooseRows {
  bytes: Uint8Array;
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
  /** The DICs in a history, so that a run need not search it for unknown ones. */
  dics: string[];
}

/** The share of a part that falls in one bucket. A large batch has several per bucket, in the order of its file. */
export interface Chunk extends Omit<Part, 'count' | 'dics'> {
  bucket: number;
  /** Items and owner balances are lines of UTF-8 text. */
  content: LooseRows | Uint8Array;
}

export class PlainRows implements Rows {
  readonly slots: Uint16Array;
  readonly days: Uint16Array;
  private readonly bytes: Buffer;

  constructor({ bytes, slots, days }: LooseRows) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.slots = slots;
    this.days = days;
  }

  byte(index: number, column: number): number {
    return this.bytes[index * ROW_WIDTH + column] as number;
  }

  text(first: number, end: number): string {
    return this.bytes.toString('latin1', first * ROW_WIDTH, end * ROW_WIDTH);
  }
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
