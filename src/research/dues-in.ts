import { highest, sum } from '../records/collections.ts';
import { type Day, toDay } from '../records/dates.ts';
import type { DueIn, HeldDueIn } from '../records/dues-in.ts';
import { fieldsOf } from '../records/owner-record.ts';
import type { Posting } from '../records/result.ts';

// Chapter 3: what the owner's due-in file says of a contract. It is evidence, and changes no books.

export const isContractReceipt = (dic: string): boolean => dic.startsWith('D4');

/** 203402b: what was shipped, or was due where that is not known, less all that has arrived. */
export const stillAwaited = (due: DueIn): number =>
  (due.shippedQuantity ?? due.dueQuantity ?? 0) - (due.receivedQuantity ?? 0) - (due.litigationQuantity ?? 0);

/** 203402a, c: the days from a shipment to the first follow-up, and to the second. */
export const FOLLOW_UP_DAYS = { first: 45, second: 55 } as const;

/** 203506a: stock in litigation keeps a contract open. A due-in of type L is no contract (E-024P 5g(2)(b)). */
export function isOpen({ dropped, type, dueQuantity, receivedQuantity, litigationQuantity }: HeldDueIn): boolean {
  return (
    !dropped && !type.startsWith('L') && ((receivedQuantity ?? 0) < (dueQuantity ?? 0) || Boolean(litigationQuantity))
  );
}

/** A record has room for a contract's 13 characters, but not for all of its call. */
const CONTRACT_LENGTH = 13;

const isUnder = ({ documentNumber: own }: DueIn, documentNumber: string): boolean =>
  own === documentNumber || (documentNumber.length >= CONTRACT_LENGTH && own.startsWith(documentNumber));

/** 0001 and 000100 are one line item. */
const padded = (lineItem: string): string => lineItem.padEnd(6, '0');

/** F-184 4g(3): a sixth position from B to N, but for I, marks one delivery of a line item. */
const isIncrement = ({ lineItem }: DueIn): boolean => /^.{5}[B-HJ-N]$/.test(lineItem);

export type ContractLine = Pick<DueIn, 'documentNumber' | 'lineItem'>;

/** 203304b(4): the dues-in that a receipt posts to: its own line item, or all of that line's deliveries. */
export function duesInOf<Due extends DueIn>({ documentNumber, lineItem }: ContractLine, dues: readonly Due[]): Due[] {
  const ofContract = dues.filter((due) => isUnder(due, documentNumber));
  const exact = ofContract.filter((due) => padded(due.lineItem) === padded(lineItem));
  if (exact.length > 0 && !exact.some(isIncrement)) return exact;
  return ofContract.filter((due) => isIncrement(due) && due.lineItem.startsWith(padded(lineItem).slice(0, 5)));
}

/** A contract receipt, outside condition L, that the owner has posted or has been sent. */
export interface KnownReceipt extends ContractLine {
  /** Negative for a reversal. */
  quantity: number;
  /** Null while the owner's history does not show it. */
  postedOn: Day | null;
}

/** All that is held of one stock number's contracts at one depot. */
export interface Contracts {
  dues: readonly HeldDueIn[];
  receipts: readonly KnownReceipt[];
  /** Whether a due-in that the depot's latest file lacks really is absent. */
  isWhole: boolean;
}

export interface DueInEvidence {
  duesIn: HeldDueIn[];
  /** What is due with its variance, and what the owner has received of that. */
  allowedQuantity: number;
  receivedQuantity: number;
  open: boolean;
  suspectedDuplicate: boolean;
}

function evidenceOf(duesIn: HeldDueIn[], receipts: readonly KnownReceipt[]): DueInEvidence {
  const own = receipts.filter((receipt) => duesInOf(receipt, duesIn).length > 0);
  const total = (test: (day: Day | null) => boolean): number =>
    sum(own, (each) => (test(each.postedOn) ? each.quantity : 0));
  const asOf = highest(duesIn.map((due) => toDay(due.asOf)));
  // The file may be older than the history, and the history held may not reach back to the first delivery.
  const byFile = sum(duesIn, (due) => due.receivedQuantity ?? 0) + total((day) => day !== null && day > asOf);
  return {
    duesIn,
    allowedQuantity: Math.floor(sum(duesIn, (due) => (due.dueQuantity ?? 0) * (100 + due.overPercent)) / 100),
    receivedQuantity:
      Math.max(
        byFile,
        total((day) => day !== null),
      ) + total((day) => day === null),
    open: duesIn.some(isOpen),
    suspectedDuplicate: false,
  };
}

/**
 * 203304a(2): a receipt's due-in. With 100 due, a variance of 10% and 60 received, a missing receipt of 60 would come to
 * 120 where 110 are allowed, and so is a suspected duplicate.
 */
export function weighReceipt(
  receipt: Posting,
  isMissing: boolean,
  { dues, receipts }: Contracts,
): DueInEvidence | undefined {
  const fields = fieldsOf(receipt);
  const own = isContractReceipt(receipt.dic) ? duesInOf(fields, dues) : [];
  if (own.length === 0) return undefined;
  const evidence = evidenceOf(own, receipts);
  const adds = isMissing && receipt.effect > 0 && fields.condition !== 'L';
  return {
    ...evidence,
    suspectedDuplicate: adds && evidence.receivedQuantity + receipt.effect > evidence.allowedQuantity,
  };
}

export function describeDuplicate(
  { duesIn, receivedQuantity, allowedQuantity }: DueInEvidence,
  quantity: number,
): string {
  const { documentNumber, lineItem } = duesIn[0] as HeldDueIn;
  const past = `${quantity} more would take it past the ${allowedQuantity} that its quantity and variance allow`;
  return `It is a suspected duplicate (203304a(2)): line item ${lineItem} of ${documentNumber} has received ${receivedQuantity}, and ${past}.`;
}

/**
 * E-024P 5g: whether the contract of a D8A or D9A in condition L is open. Its document number decides if it names one.
 * Otherwise the stock number's contracts must all be open, or all closed. Undefined where the file cannot tell.
 */
export function contractOf(
  { documentNumber }: Posting,
  { dues, receipts, isWhole }: Contracts,
): DueInEvidence | undefined {
  const named = dues.filter((due) => isUnder(due, documentNumber));
  const candidates = named.length > 0 ? named : dues.filter(({ dropped }) => !dropped);
  const open = candidates.filter(isOpen);
  if (open.length > 0 && named.length === 0 && open.length < candidates.length) return undefined;
  const restsOnAbsence = named.length === 0 || (open.length === 0 && named.some(({ dropped }) => dropped));
  return restsOnAbsence && !isWhole ? undefined : evidenceOf(candidates, receipts);
}
