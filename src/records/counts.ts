import type { Day } from './dates.ts';

/** A count, a notice of an inventory, and a cancellation. */
export const COUNT_DICS = ['DKA', 'DJB', 'CK4'] as const;
export type CountDic = (typeof COUNT_DICS)[number];

export const isCountDic = (dic: string): dic is CountDic => COUNT_DICS.some((known) => known === dic);

/** A record of a `counts` batch. Codes are '' where blank. */
export interface CountRecord {
  dic: CountDic;
  ric: string;
  nsn: string;
  unit: string;
  /** Blank on a DJB or CK4 that is for all conditions. */
  condition: string;
  /** Null unless it is a DKA. */
  quantity: number | null;
  /** Null only on a CK4. */
  cutoff: Day | null;
  inventoryType: string;
  inventoryLot: string;
}
