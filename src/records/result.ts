import type { Side } from './sides.ts';

export const OUTCOMES = [
  'balanced',
  'infloat',
  'adjusted',
  'litigation',
  'invalid-condition',
  'discrepant',
  'not-compared',
] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** In the order that decides a stock number's net error on F-024C. */
export const ERROR_KINDS = [
  'III-nsn',
  'III-manager',
  'I',
  'II',
  'III-unit',
  'III-condition',
  'III-security',
  'III-shelf-life',
  'III-category',
  'IV',
] as const;
export type ErrorKind = (typeof ERROR_KINDS)[number];

export const LINE_LISTS = ['F-024B', 'F-024D-1', 'F-024D-2', 'F-024F', 'F-024G'] as const;
export type LineList = (typeof LINE_LISTS)[number];

export const CAUSES = [
  'correction-in-infloat',
  'settled-earlier',
  'corrected-earlier',
  'late-posting',
  'already-posted',
  'violated',
  'same-transaction',
  'rekeyed-in-infloat',
  'missing-at-owner',
  'missing-at-depot',
  'unexplained',
] as const;
export type Cause = (typeof CAUSES)[number];

/** Most closely controlled first. */
export const CONTROLS = ['classified', 'sensitive', 'pilferable', 'none'] as const;
export type Control = (typeof CONTROLS)[number];

export interface Warning {
  code: string;
  message: string;
}

/** A transaction as it bears on one line. */
export interface Posting {
  side: Side;
  /** For a DZK, the original DIC. */
  dic: string;
  documentNumber: string;
  /** Signed, on this line's balance. */
  effect: number;
  date: string;
  image: string;
}

export interface Unmatched extends Posting {
  infloat: boolean;
  /** Says so when a receipt's day of off-loading stands in for its posting date. */
  note?: string;
}

export const EVIDENCE_ROLES = ['unmatched', 'infloat', 'twin', 'violation', 'earlier-adjustment', 'reversal'] as const;

export interface Evidence extends Posting {
  role: (typeof EVIDENCE_ROLES)[number];
  /** What the record matches on. Equal keys on the two sides are one transaction. */
  key: string;
}

export interface Finding {
  /** Unique on its line: the first of `unmatched`, or `unexplained`. */
  id: string;
  cause: Cause;
  /** The signed part of the adjustment that it accounts for. */
  quantity: number;
  /** Which of the line's unmatched transactions it explains, counted from 1. */
  unmatched: number[];
  evidence: Evidence[];
  /** On the `unexplained` part of a line that does not roll forward: where it comes from. The three add up to it. */
  split?: { ownerBreak: number; depotBreak: number; atOpening: number };
}

/** One side's books on one line: opening + history + notShown + redated + break = closing. */
export interface SideRollForward {
  /** The cutoff of the opening balance. */
  since: string;
  opening: number;
  history: number;
  /** Records of ours that the owner applied, and that its history does not show in these days. */
  notShown: number;
  /** Receipts with no posting date that were evidently posted after a cutoff: the opening one adds, this one takes away. */
  redated: number;
  break: number;
  closing: number;
}

/** The proof of a line that would be adjusted. A side is null where it has no opening, or is not tested. */
export interface RollForward extends Record<Side, SideRollForward | null> {
  /** The adjustment that the line gets, or would get if it were not held. */
  difference: number;
  /** A monitor had it adjusted although it would have been held. */
  released?: true;
}

export interface ExplainedFinding extends Finding {
  summary: string;
  steps: string[];
  /** The paragraphs of E-024P that apply. */
  reference: string;
}

export interface Line<F extends Finding = Finding> {
  nsn: string;
  condition: string;
  /** The item's name; left out on a balanced line with no error. */
  name?: string;
  unitOfIssue: string;
  /** The purpose with the largest cutoff balance, which adjustments are posted to. */
  purpose: string;
  ownerQuantity: number;
  /** 0 with no DZH, null when the DZH's quantity is unreadable. */
  depotQuantity: number | null;
  outcome: Outcome;
  adjustment: number;
  errors: ErrorKind[];
  reports: LineList[];
  unmatched: Unmatched[];
  findings: F[];
  /**
   * In dollars: the adjustment at acquisition cost, or, at an activity that is not accountable, the difference at
   * standard price. On a line that does not roll forward, that of the adjustment which is held.
   */
  value: string;
  /** Why the line is not compared, or why nothing was posted for it. */
  reason?: Warning;
  /** Set where a Type I balance that stays on hand is frozen. */
  freezeCode?: 'D';
  /** What was sent to the owner and was not yet in its cutoff balance. It is included in `ownerQuantity`. */
  carried?: number;
  rollForward?: RollForward;
  /** How closely the item is controlled, on a tested line and on a held one that must be researched. */
  control?: Control;
  /** On a loss above what is on hand: the part posted as an offsetting D8B and D9B. */
  offset?: number;
}

/** A record that goes out. */
export interface Outbound {
  dic: string;
  nsn: string;
  condition?: string;
  /** Never negative; see `reversal`. */
  quantity?: number;
  reversal?: boolean;
  /** A DZB's correction code, a DZG's reject advice, or an inventory request's management code. */
  code?: string;
  /** The inventory that it is about, unless a run sent it. */
  inventoryId?: number;
  /** Who acts on it. */
  to: Side;
  remarks: string;
  image: string;
}

/** A row of F-024A that sends nothing: a DZH that was set aside, or a balance that is frozen. */
export interface Notice {
  dic: string;
  nsn: string;
  condition: string;
  to: 'none';
  remarks: string;
  image: string;
}
