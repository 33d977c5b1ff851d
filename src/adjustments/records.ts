import { type Day, toDdd, toYddd } from '../records/dates.ts';
import { LAYOUTS, readField, withField, writeRecord } from '../records/layouts.ts';
import { splitQuantity, writeQuantity } from '../records/quantity.ts';
import { Refusal } from '../records/refusal.ts';
import type { Outbound } from '../records/result.ts';

/** What all of a run's adjustments have in common. */
export interface Books {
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

/** Serial 0 is the zero marks'. */
export function documentNumber(books: Books, serial: number): string {
  if (serial >= SERIALS) {
    throw new Refusal(
      'too-many-adjustments',
      `A run can number ${SERIALS - 1} adjustment records, and this one needs more. Check that both sides' balances are for this activity and cutoff.`,
    );
  }
  return books.addressCode + toYddd(books.cutoff) + serial.toString(36).toUpperCase().padStart(4, '0');
}

/** One record; a negative quantity makes it a reversal. */
export function adjustmentRecord(
  books: Books,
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
  books: Books,
  account: Account,
  dic: AdjustmentDic,
  quantity: number,
  remarks: string,
): Outbound[] {
  return splitQuantity(quantity).map((piece) => adjustmentRecord(books, account, dic, piece, remarks));
}

/** E-024P 2a(3): the mark that a line was reconciled and needed no adjustment. */
export function zeroMark(books: Books, account: Account): Outbound {
  return adjustmentRecord(books, account, 'D8B', 0, REMARKS.mark);
}

/** E-024P 2a(6): what a loss takes beyond the stock on hand is first gained, so that no balance goes below 0. */
export function lossRecords(books: Books, account: Account, loss: number, offset: number): Outbound[] {
  return [
    ...adjustmentRecords(books, account, 'D9B', loss - offset, REMARKS.loss),
    ...adjustmentRecords(books, account, 'D8B', offset, REMARKS.offsetGain),
    ...adjustmentRecords(books, account, 'D9B', offset, REMARKS.offsetLoss),
  ];
}

export const takesSerial = (dic: string): boolean => dic === 'D8A' || dic === 'D8B' || dic === 'D9B';

export function withSerial(books: Books, image: string, serial: number): string {
  return withField(image, LAYOUTS.transaction.documentNumber, documentNumber(books, serial));
}

export const documentOf = (image: string): string => readField(image, LAYOUTS.transaction.documentNumber);
