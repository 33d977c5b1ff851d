import { compareText } from '../records/collections.ts';
import { type Day, toDdd, toYddd } from '../records/dates.ts';
import { LAYOUTS, withField } from '../records/layouts.ts';
import { type OwnerRecord, toOwner } from '../records/owner-record.ts';
import { splitQuantity } from '../records/quantity.ts';
import { refusal } from '../records/refusal.ts';
import type { Outbound } from '../records/result.ts';

/** What all of a run's adjustments have in common. */
export interface AdjustmentTerms {
  owner: string;
  addressCode: string;
  activity: { ric: string; accountable: boolean };
  cutoff: Day;
  postingDate: Day;
}

/** The line that an adjustment is posted to. */
export interface Account {
  nsn: string;
  condition: string;
  unitOfIssue: string;
  purpose: string;
}

export type AdjustmentDic = 'D8A' | 'D9A' | 'D8B' | 'D9B';

/** E-024P 2f: a reconciliation makes accounting adjustments, and a count makes inventory adjustments. */
export const ACCOUNTING = { gain: 'D8B', loss: 'D9B' } as const;
export const INVENTORY = { gain: 'D8A', loss: 'D9A' } as const;
type AdjustmentDics = typeof ACCOUNTING | typeof INVENTORY;

/** Printed on F-024A. No rule may depend on their wording. */
export const REMARKS = {
  gain: 'GAIN',
  loss: 'LOSS',
  offsetGain: 'OFFSETTING GAIN',
  offsetLoss: 'LOSS ABOVE ON HAND',
  mark: 'RECONCILED',
} as const;

const SERIALS = 36 ** 4;

/** What all document numbers of one cutoff start with, whatever their depot. */
export const documentStem = ({ addressCode, cutoff }: AdjustmentTerms): string => addressCode + toYddd(cutoff);

/** A document number of this cutoff. Zero marks all have serial 0. */
export function documentNumber(terms: AdjustmentTerms, serial: number): string {
  if (serial >= SERIALS) {
    throw refusal(
      'too-many-adjustments',
      `The runs of one cutoff can number ${SERIALS - 1} adjustment records, and this one needs more. Check that both sides' balances are for this activity and cutoff.`,
    );
  }
  return documentStem(terms) + serial.toString(36).toUpperCase().padStart(4, '0');
}

/** One record; a negative quantity makes it a reversal. */
export function adjustmentRecord(
  terms: AdjustmentTerms,
  account: Account,
  dic: AdjustmentDic,
  quantity: number,
  remarks: string,
  document = documentNumber(terms, 0),
): Outbound {
  const fields: OwnerRecord = {
    dic,
    ricTo: terms.owner,
    ricFrom: terms.activity.ric,
    nsn: account.nsn,
    unit: account.unitOfIssue,
    quantity,
    documentNumber: document,
    suffix: '',
    lineItem: '',
    advice: '',
    purpose: account.purpose,
    condition: account.condition,
    managementCode: terms.activity.accountable ? 'P' : '',
    date: toDdd(terms.postingDate),
  };
  return toOwner(fields, remarks);
}

/** As many records as the quantity takes. They are numbered when the run is finished. */
export function adjustmentRecords(
  terms: AdjustmentTerms,
  account: Account,
  dic: AdjustmentDic,
  quantity: number,
  remarks: string,
): Outbound[] {
  return splitQuantity(quantity).map((piece) => adjustmentRecord(terms, account, dic, piece, remarks));
}

/** E-024P 2a(3): the mark that a line was reconciled and needed no adjustment. */
export function zeroMark(terms: AdjustmentTerms, account: Account): Outbound {
  return adjustmentRecord(terms, account, 'D8B', 0, REMARKS.mark);
}

/** What is on hand on a line, by purpose. It adds up to the line's stock on hand, or more. */
export type OnHand = ReadonlyMap<string, number>;

/** Takes from the largest purpose first. A loss of 100 from 60 in A and 50 in B takes 60 from A and 40 from B. */
export function takeFromPurposes(
  terms: AdjustmentTerms,
  account: Account,
  onHand: OnHand,
  loss: number,
  remarks: string,
  dics: AdjustmentDics = ACCOUNTING,
): Outbound[] {
  let left = loss;
  return [...onHand]
    .sort(([a, x], [b, y]) => y - x || compareText(a, b))
    .flatMap(([purpose, held]) => {
      const taken = Math.min(left, held);
      left -= taken;
      return adjustmentRecords(terms, { ...account, purpose }, dics.loss, taken, remarks);
    });
}

/** E-024P 2a(6): what a loss takes beyond the stock on hand is first gained, so that no balance goes below 0. */
export function lossRecords(
  terms: AdjustmentTerms,
  account: Account,
  onHand: OnHand,
  loss: number,
  offset: number,
  dics: AdjustmentDics = ACCOUNTING,
): Outbound[] {
  return [
    ...takeFromPurposes(terms, account, onHand, loss - offset, REMARKS.loss, dics),
    ...adjustmentRecords(terms, account, dics.gain, offset, REMARKS.offsetGain),
    ...adjustmentRecords(terms, account, dics.loss, offset, REMARKS.offsetLoss),
  ];
}

export const takesSerial = (dic: string): boolean => dic === 'D8A' || dic === 'D9A' || dic === 'D8B' || dic === 'D9B';

export function withSerial(terms: AdjustmentTerms, image: string, serial: number): string {
  return withField(image, LAYOUTS.transaction.documentNumber, documentNumber(terms, serial));
}
