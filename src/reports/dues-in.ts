import type { HeldDueIn } from '../records/dues-in.ts';
import { type ListField, listOf, yesOrNo } from './lists.ts';
import { left, right } from './table.ts';

export interface DueInListed extends HeldDueIn {
  open: boolean;
}

const CONTRACT_LINE: ListField<HeldDueIn>[] = [
  [left('NSN', 15), ({ nsn }) => ({ nsn })],
  [left('Loc', 3), ({ ric }) => ric],
  [left('Document number', 17), ({ documentNumber }) => documentNumber],
  [left('CLIN', 6), ({ lineItem }) => lineItem],
];

/** Appendix F-184, on one line for each due-in. The fields that do not fit are in the spreadsheet formats. */
export const dueInInquiry = listOf<DueInListed>('F-184', 'Due-In File Printout Inquiry List', [
  ...CONTRACT_LINE,
  [left('TDIC', 4), ({ type }) => type],
  [left('UI', 2), ({ unit }) => unit],
  [left('OP', 2), ({ purpose }) => purpose],
  [left('C', 1), ({ condition }) => condition],
  [left('EDD', 10), ({ deliveryDate }) => deliveryDate],
  [left('Var', 5), ({ variance }) => variance],
  [right('DI qty', 10), ({ dueQuantity }) => dueQuantity],
  [right('Rcvd qty', 10), ({ receivedQuantity }) => receivedQuantity],
  [right('Lit qty', 9), ({ litigationQuantity }) => litigationQuantity],
  [right('Ship qty', 10), ({ shippedQuantity }) => shippedQuantity],
  [left('S date', 10), ({ shipDate }) => shipDate],
  [left('Status', 8), ({ open, dropped }) => (dropped ? 'dropped' : open ? 'open' : 'complete')],
  [left('EID', 0), ({ issuableDate }) => issuableDate],
  [left('L date', 0), ({ litigationDate }) => litigationDate],
  [left('DOLA', 0), ({ lastActivity }) => lastActivity],
  [left('Mgmt', 0), ({ managementCode }) => managementCode],
  [left('TP', 0), ({ pack }) => pack],
  [left('Area', 0), ({ area }) => area],
  [left('L/S', 0), ({ locationStatus }) => locationStatus],
  [left('Dist', 0), ({ distribution }) => distribution],
  [left('Proj', 0), ({ project }) => project],
  [left('Log', 0), ({ logisticsLoss }) => logisticsLoss],
  [left('Adm loc', 0), ({ administeredBy }) => administeredBy],
  [left('Rqn no', 0), ({ requisition }) => requisition],
  [left('Mode', 0), ({ mode }) => mode],
  [left('Br/buy', 0), ({ buyer }) => buyer],
  [left('FU', 0), ({ followUp }) => followUp],
  [left('File of', 0), ({ asOf }) => asOf],
]);

export interface AwaitedReceipt extends HeldDueIn {
  daysSinceShipment: number;
  /** The first follow-up goes to the depot after 45 days, and the second to the owner's own people after 55. */
  followUpDue: 'first' | 'second';
  awaitedQuantity: number;
  /** What the depot has posted beyond what the owner has. Null where no history of the depot's is held. */
  depotQuantity: number | null;
  depotPostedOn: string | null;
  /** 203402e: a receipt for it is an open violation, so there is no need to ask the depot. */
  violated: boolean;
}

export const awaitedReceiptList = listOf<AwaitedReceipt>('AWAITED-RECEIPTS', 'Shipped and Not Received', [
  ...CONTRACT_LINE,
  [left('Shipped', 10), ({ shipDate }) => shipDate],
  [right('Days', 6), ({ daysSinceShipment }) => daysSinceShipment],
  [left('Follow-up', 9), ({ followUpDue }) => followUpDue],
  [right('Awaited', 11), ({ awaitedQuantity }) => awaitedQuantity],
  [right('Depot has posted', 17), ({ depotQuantity }) => depotQuantity],
  [left('On', 10), ({ depotPostedOn }) => depotPostedOn],
  [left('Violated', 8), ({ violated }) => yesOrNo(violated)],
]);
