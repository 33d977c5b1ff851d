import { LAYOUTS } from '../records/layouts.ts';

// Stored chunks are filed by this hash, so neither it nor the number of buckets can change without a migration.
export const BUCKETS = 256;

const SEED = 0x811c9dc5;
const PRIME = 0x01000193;
const SPACE = 32;
const NSN_START = LAYOUTS.transaction.nsn[0] - 1;
const NSN_END = LAYOUTS.transaction.nsn[1];

/** FNV-1a leaves neighbouring stock numbers close together; this spreads them over all 24 bits. */
function spread(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 8;
}

/** 24 bits: the bucket, then the slot within it. */
export function hashStockNumber(nsn: string): number {
  let hash = SEED;
  for (let i = 0; i < nsn.length; i++) hash = Math.imul(hash ^ nsn.charCodeAt(i), PRIME);
  return spread(hash);
}

/** The same hash, of the stock number in a row. */
export function hashRow(row: Uint8Array): number {
  let hash = SEED;
  for (let i = NSN_START; i < NSN_END; i++) {
    const byte = row[i] as number;
    if (byte !== SPACE) hash = Math.imul(hash ^ byte, PRIME);
  }
  return spread(hash);
}

export const bucketOf = (nsn: string): number => hashStockNumber(nsn) >>> 16;
export const slotOf = (nsn: string): number => hashStockNumber(nsn) & 0xffff;

const RECORDS_A_READ = 50_000;
const LEAST_BUCKETS_A_READ = 8;

/** Ranges that cover all buckets, in which to read this many records. Few records are read at once. */
export function bucketRanges(records: number): [first: number, end: number][] {
  const step = Math.min(BUCKETS, Math.max(LEAST_BUCKETS_A_READ, Math.floor((BUCKETS * RECORDS_A_READ) / records)));
  return Array.from({ length: Math.ceil(BUCKETS / step) }, (_, at) => [at * step, Math.min(BUCKETS, (at + 1) * step)]);
}
