import { setImmediate as pause } from 'node:timers/promises';
import { type Day, toIso } from '../records/dates.ts';
import { LAYOUTS, RECORD_LENGTH } from '../records/layouts.ts';
import { decodeDzh, decodeTransaction } from '../records/rows.ts';
import { STREAM_RULES, type Stream } from '../records/streams.ts';
import type { BatchSink, IntakeOptions } from './contract.ts';
import { storable } from './fault.ts';
import { readBatch } from './read-batch.ts';

/** A record of a line, and where its file has it. */
export interface Traced {
  stream: Stream;
  /** The line of the file, or the row of the sheet. */
  line: number;
  /** As the file has it. */
  record: string;
  /** As it was read, and its date. Both are null for a row of the catalog or of the owner's balances. */
  image: string | null;
  date: string | null;
}

export interface Sought {
  ric: string;
  nsn: string;
  condition: string;
  /** A DZH must be for this day, and a transaction no earlier than the next. */
  cutoff: Day;
  lookbackStart: Day;
}

/** Chunks keep no line numbers, since few are ever asked for. So the file is read again, just as it was loaded. */
export async function traceLine(
  file: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  sought: Sought,
): Promise<Traced[]> {
  const { nsn, condition } = sought;
  const found: Traced[] = [];
  let taken: Omit<Traced, 'line' | 'record'> | undefined;
  const ignore = (): void => {};
  const sink: BatchSink = {
    record(stream, ric, row, day) {
      const [from, to] = LAYOUTS[stream === 'dzh' ? 'dzh' : 'transaction'].nsn;
      if (ric !== sought.ric || row.toString('latin1', from - 1, to).trim() !== nsn) return;
      const text = row.toString('latin1');
      const read =
        stream === 'dzh'
          ? { ...decodeDzh(text), newCondition: '' }
          : decodeTransaction(text, 0, STREAM_RULES[stream].side, day);
      const isInTime = stream === 'dzh' ? day === sought.cutoff : day >= sought.lookbackStart;
      if (isInTime && [read.condition, read.newCondition].includes(condition))
        taken = { stream, image: text.slice(0, RECORD_LENGTH), date: toIso(day) };
    },
    balance(ric, balance) {
      if (ric === sought.ric && balance.nsn === nsn && balance.condition === condition)
        taken = { stream: 'owner-balances', image: null, date: null };
    },
    item(item) {
      if (item.nsn === nsn) taken = { stream: 'items', image: null, date: null };
    },
    ...{ activity: ignore, supplyClass: ignore, count: ignore, dueIn: ignore, reject: ignore },
    drain: () => pause(),
  };
  await readBatch(file, options, sink, (seen) => {
    if (taken) found.push({ ...taken, line: seen.line, record: storable(seen.record) });
    taken = undefined;
  });
  return found;
}
