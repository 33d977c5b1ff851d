import type { Day } from './dates.ts';
import type { LayoutOverrides } from './layouts.ts';
import type { Side } from './sides.ts';
import type { Stream } from './streams.ts';

export const OPERATORS = ['dla', 'army', 'navy', 'air-force', 'marine-corps'] as const;
export const VALID_CONDITIONS = 'ABCDEFGHJKLMNPQRS';

/** `valid` is the policy's list, where it has one. */
export function isValidCondition(condition: string, valid = VALID_CONDITIONS): boolean {
  return condition.length === 1 && valid.includes(condition);
}

export interface Activity {
  ric: string;
  name: string;
  accountable: boolean;
  operator: (typeof OPERATORS)[number];
  dds: boolean;
  /** Its own reconciliation months, 1 to 12, in place of the standard schedule. */
  months?: number[] | null;
  layouts?: LayoutOverrides | null;
}

/** Codes are upper case, and '' where blank. No text holds a tab or a line break. */
export interface Item {
  nsn: string;
  name: string;
  unit: string;
  standardPriceCents: number;
  acquisitionCostCents: number;
  securityCode: string;
  /** Null when the catalog has no such column, so there is nothing to compare. */
  shelfLifeCode: string | null;
  inventoryCategory: string;
  keyCode: string;
  replacedBy: string;
  managerRic: string;
  backordered: boolean;
}

export interface OwnerBalance {
  nsn: string;
  purpose: string;
  condition: string;
  quantity: number;
  underInventory: boolean;
  /** '' when not given, and `UNKNOWN_UNIT` when what was given is no unit of issue. */
  unit: string;
}

/** No item has this unit, so a balance that is counted in it is never adjusted. */
export const UNKNOWN_UNIT = '??';

export interface SupplyClass {
  fsc: string;
  managerRic: string;
}

export interface Dzh {
  nsn: string;
  unit: string;
  purpose: string;
  /** One character; a blank is kept as ' '. */
  condition: string;
  /** Null when blank or not numeric. */
  quantity: number | null;
  managerOwner: string;
  /** These three are null when the depot's layout or table does not carry them. */
  shelfLife: string | null;
  securityCode: string | null;
  inventoryCategory: string | null;
  image: string;
}

export interface Transaction {
  side: Side;
  /** For a DZK, the original DIC. */
  dic: string;
  nsn: string;
  /** Negative for a reversal. */
  quantity: number;
  documentNumber: string;
  suffix: string;
  lineItem: string;
  advice: string;
  purpose: string;
  condition: string;
  /** A DAC's new condition, otherwise ''. */
  newCondition: string;
  managementCode: string;
  day: Day;
  /** False when positions 73-76 stand in for a posting date that was not given. */
  postingDateGiven: boolean;
  /** The `LACKS` bits of the fields that its table or layout does not carry. Absent when it carries them all. */
  lacks?: number;
  image: string;
}

/** What could still be read from a bad record. Null is "cannot tell", never a guess: holds depend on it. */
export interface RejectClues {
  stream: Stream | null;
  /** Only ever a known activity. */
  ric: string | null;
  nsn: string | null;
  /** Only ever a valid condition. */
  condition: string | null;
  /** A DZH's cutoff, or a transaction's day. */
  day: Day | null;
  consecutiveNumber: number | null;
}

/** The code of the reject that stands for whatever an X12 set has lost. */
export const SET_INCOMPLETE = 'set-incomplete';

export interface Reject extends RejectClues {
  /** In the file, from 1. For a JSON array or records without line ends, the number of the element; for X12, of the segment. */
  line: number;
  code: string;
  /** Names the cause and says how to mend it. */
  message: string;
  field: string | null;
  /** In an 80-column record, such as '25-29'. */
  positions: string | null;
  /** In a table, the header as the file spells it. In X12, the element, such as W1902. */
  column: string | null;
  value: string | null;
  /** The 80-column line, a table row as a JSON object by field name, or an interchange. Each is a valid one-record file. */
  record: string;
}
