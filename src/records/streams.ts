import type { Side } from './sides.ts';

interface StreamRules {
  /** `rows` are 80-column records; see rows.ts. `text` is a line of text for each row of a table. */
  storedAs: 'rows' | 'text';
  /** What a run picks its share by. The `catalog` is every activity's. The others are one activity's. */
  filedBy: 'catalog' | 'cutoff' | 'day';
  /** Whose books it comes from. */
  side: Side;
}

/** A stream is one sort of record, stored apart from the others. A depot's batch holds two. */
export const STREAM_RULES = {
  items: { storedAs: 'text', filedBy: 'catalog', side: 'owner' },
  'owner-balances': { storedAs: 'text', filedBy: 'cutoff', side: 'owner' },
  dzh: { storedAs: 'rows', filedBy: 'cutoff', side: 'depot' },
  'depot-history': { storedAs: 'rows', filedBy: 'day', side: 'depot' },
  'owner-history': { storedAs: 'rows', filedBy: 'day', side: 'owner' },
  violations: { storedAs: 'rows', filedBy: 'day', side: 'owner' },
} as const satisfies Record<string, StreamRules>;

export type Stream = keyof typeof STREAM_RULES;
export const STREAMS = Object.keys(STREAM_RULES) as readonly Stream[];

export type TextStream = {
  [Name in Stream]: (typeof STREAM_RULES)[Name]['storedAs'] extends 'text' ? Name : never;
}[Stream];
export type RecordStream = Exclude<Stream, TextStream>;

export const isText = (stream: Stream): stream is TextStream => STREAM_RULES[stream].storedAs === 'text';
export const isFiledByCutoff = (stream: Stream): boolean => STREAM_RULES[stream].filedBy === 'cutoff';
export const isCatalog = (stream: Stream): boolean => STREAM_RULES[stream].filedBy === 'catalog';

/** An empty list for each stream. */
export function listsByStream(): Record<Stream, never[]> {
  const lists = {} as Record<Stream, never[]>;
  for (const stream of STREAMS) lists[stream] = [];
  return lists;
}
