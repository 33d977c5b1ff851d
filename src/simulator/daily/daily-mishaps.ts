import type { Random } from '../random.ts';
import type { Extract } from './extracts.ts';

/** What arrives of one day's history file. With `daysLate`, so does every file of that side until then. */
export interface DailyArrival {
  files: (Extract & { expectedCount?: number })[];
  daysLate?: number;
}

const firstHalf = (whole: Extract): Extract => ({ ...whole, rows: whole.rows.slice(0, whole.rows.length >> 1) });

export const DAILY_MISHAPS = {
  late: (whole, random) => ({ files: [whole], daysLate: random.between(2, 14) }),
  'sent twice': (whole) => ({ files: [whole, { ...whole, rows: whole.rows.toReversed() }] }),
  'cut short, with its count': (whole) => ({ files: [{ ...firstHalf(whole), expectedCount: whole.rows.length }] }),
  'cut short, with no count': (whole) => ({ files: [firstHalf(whole)] }),
  lost: () => ({ files: [] }),
} satisfies Record<string, (whole: Extract, random: Random) => DailyArrival>;

export type DailyMishap = keyof typeof DAILY_MISHAPS;
