/** The fields of appendix F-184 that are kept as written, each with its greatest length. */
export const DUE_IN_CODES = {
  type: 3,
  purpose: 1,
  condition: 1,
  managementCode: 1,
  pack: 1,
  area: 2,
  locationStatus: 1,
  distribution: 3,
  project: 3,
  logisticsLoss: 1,
  administeredBy: 3,
  requisition: 15,
  mode: 1,
  buyer: 5,
  followUp: 1,
} as const;

export const DUE_IN_DATES = ['deliveryDate', 'issuableDate', 'litigationDate', 'shipDate', 'lastActivity'] as const;

/** A line of the owner's due-in file. Codes are '' where blank, and dates are ISO dates or null. */
export interface DueIn
  extends Record<keyof typeof DUE_IN_CODES, string>,
    Record<(typeof DUE_IN_DATES)[number], string | null> {
  ric: string;
  nsn: string;
  documentNumber: string;
  lineItem: string;
  unit: string;
  /** All that is due on the line, received or not. Null on a due-in of type L, which only tracks a latent defect. */
  dueQuantity: number | null;
  /** Without what was received in condition L. Null where the file does not say. */
  receivedQuantity: number | null;
  litigationQuantity: number | null;
  /** Null where it is not known, which the owner's file writes as all 9s. */
  shippedQuantity: number | null;
  /** The contract's variance as written, and how far above `dueQuantity` it lets receipts go. */
  variance: string;
  overPercent: number;
}

/** The row that last gave a due-in. */
export interface HeldDueIn extends DueIn {
  batchId: number;
  /** The day of its file. */
  asOf: string;
  /** A later file for its depot no longer has it. */
  dropped: boolean;
}
