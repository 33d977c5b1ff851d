import { compareText } from '../records/collections.ts';
import { type Day, toDdd, toYddd } from '../records/dates.ts';
import { LAYOUTS, readField, withField, writeRecord } from '../records/layouts.ts';
import { splitQuantity, writeQuantity } from '../records/quantity.ts';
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

export type AdjustmentDic = 'D8A' | 'D8B' | 'D9B';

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

/** Serial 0 is the zero marks'. */
export function documentNumber(books: AdjustmentTerms, serial: number): string {
  if (serial >= SERIALS) {
    throw refusal(
      'too-many-adjustments',
      `The runs of one cutoff can number ${SERIALS - 1} adjustment records, and this one needs more. Check that both sides' balances are for this activity and cutoff.`,
    );
  }
  return documentStem(books) + serial.toString(36).toUpperCase().padStart(4, '0');
}

/** One record; a negative quantity makes it a reversal. */
export function adjustmentRecord(
  books: AdjustmentTerms,
  account: Account,
  dic: AdjustmentDic,
  quantity: number,
  remarks: string,
  document = documentNumber(books, 0),
): Outbound {
  const { nsn, condition } = account;
  const image = writeRecord('transaction', {
    dic,
    ricTo: books.owner,
    nsn,
    unit: account.unitOfIssue,
    quantity: writeQuantity(quantity),
    documentNumber: document,
    ricFrom: books.activity.ric,
    purpose: account.purpose,
    condition,
    managementCode: books.activity.accountable ? 'P' : '',
    date: toDdd(books.postingDate),
  });
  const reversal = quantity < 0 ? { reversal: true } : {};
  return { dic, nsn, condition, quantity: Math.abs(quantity), ...reversal, to: 'owner', remarks, image };
}

/** As many records as the quantity takes. They are numbered when the run is finished. */
export function adjustmentRecords(
  books: AdjustmentTerms,
  account: Account,
  dic: AdjustmentDic,
  quantity: number,
  remarks: string,
): Outbound[] {
  return splitQuantity(quantity).map((piece) => adjustmentRecord(books, account, dic, piece, remarks));
}

/** E-024P 2a(3): the mark that a line was reconciled and needed no adjustment. */
export function zeroMark(books: AdjustmentTerms, account: Account): Outbound {
  return adjustmentRecord(books, account, 'D8B', 0, REMARKS.mark);
}

/** What is on hand on a line, by purpose. It adds up to the line's stock on hand, or more. */
export type OnHand = ReadonlyMap<string, number>;

/** Takes from the largest purpose first. A loss of 100 from 60 in A and 50 in B takes 60 from A and 40 from B. */
export function takeFromPurposes(
  books: AdjustmentTerms,
  account: Account,
  onHand: OnHand,
  loss: number,
  remarks: string,
): Outbound[] {
  let left = loss;
  return [...onHand]
    .sort(([a, x], [b, y]) => y - x || compareText(a, b))
    .flatMap(([purpose, held]) => {
      const taken = Math.min(left, held);
      left -= taken;
      return adjustmentRecords(books, { ...account, purpose }, 'D9B', taken, remarks);
    });
}

/** E-024P 2a(6): what a loss takes beyond the stock on hand is first gained, so that no balance goes below 0. */
export function lossRecords(
  books: AdjustmentTerms,
  account: Account,
  onHand: OnHand,
  loss: number,
  offset: number,
): Outbound[] {
  return [
    ...takeFromPurposes(books, account, onHand, loss - offset, REMARKS.loss),
    ...adjustmentRecords(books, account, 'D8B', offset, REMARKS.offsetGain),
    ...adjustmentRecords(books, account, 'D9B', offset, REMARKS.offsetLoss),
  ];
}

export const takesSerial = (dic: string): boolean => dic === 'D8A' || dic === 'D8B' || dic === 'D9B';

export function withSerial(books: AdjustmentTerms, image: string, serial: number): string {
  return withField(image, LAYOUTS.transaction.documentNumber, documentNumber(books, serial));
}

export const documentOf = (image: string): string => readField(image, LAYOUTS.transaction.documentNumber);
export const purposeOf = (image: string): string => readField(image, LAYOUTS.transaction.purpose);
