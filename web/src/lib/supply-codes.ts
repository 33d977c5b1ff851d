// What the supply system's codes mean. A trailing _ stands for any third character.

export const DICS: Record<string, string> = {
  D8B: 'Accounting gain: raises the balance',
  D9B: 'Accounting loss: lowers the balance',
  D8A: 'Gain found by physical inventory',
  D9A: 'Loss found by physical inventory',
  D8C: 'Condition transfer, into this condition',
  D9C: 'Condition transfer, out of this condition',
  D8D: 'Purpose transfer, in',
  D9D: 'Purpose transfer, out',
  D8_: 'Inventory adjustment, increase',
  D9_: 'Inventory adjustment, decrease',
  D4_: 'Receipt from procurement',
  D6_: 'Receipt other than from procurement',
  D7_: 'Issue',
  A0_: 'Requisition',
  AO_: 'Requisition',
  A5_: 'Materiel release order: an issue',
  A6_: 'Release denial: takes back an issue',
  AG6: 'Reply to a cancellation: takes back an issue',
  AR_: 'Release confirmation, carrying a change in quantity',
  DAC: 'Transfer between two conditions',
  DAD: 'Transfer between two purposes',
  DZH: "The depot's balance at the cutoff",
  DZK: "A transaction from the depot's history",
  DZB: "Corrects the depot's item data",
  DZG: "Rejects a depot's record",
  DJA: 'Asks the depot for a physical inventory',
  DJB: "A depot's notice of an inventory",
  DKA: "A depot's count of one condition",
  CKE: "Tells the depot an inventory's cutoff balance",
  CK4: "A depot's cancellation of an inventory",
  ZJA: 'Special inventory request',
  CK6: 'Corrects the inventory category',
  ZLC: 'Retention quantity record',
};

export const explainDic = (dic: string): string | undefined => DICS[dic] ?? DICS[`${dic.slice(0, 2)}_`];

export const CONDITIONS: Record<string, string> = {
  A: 'Serviceable, issuable without qualification',
  B: 'Serviceable, issuable with qualification',
  C: 'Serviceable, priority issue',
  D: 'Serviceable, needs test or modification',
  E: 'Unserviceable, limited restoration',
  F: 'Unserviceable, reparable',
  G: 'Unserviceable, incomplete',
  H: 'Unserviceable, condemned',
  J: 'Suspended, in stock',
  K: 'Suspended, returns',
  L: 'Suspended, in litigation: never adjusted',
  M: 'Suspended, in work',
  N: 'Suspended, ammunition for emergency combat use only',
  P: 'Unserviceable, reclamation',
  Q: 'Suspended, quality deficiency exhibit',
  R: 'Suspended, reclaimed and awaiting a condition',
  S: 'Unserviceable, scrap',
};

const INVENTORY_CODES = {
  A: 'on record, but not in storage',
  B: 'in storage, but not on record',
  K: 'the condition codes differ',
  N: 'cancels the request',
};

/** The `code` of an outbound record, by its DIC. */
export const RECORD_CODES: Record<string, Record<string, string>> = {
  DZB: {
    2: 'the stock number is replaced',
    3: 'shelf-life code',
    4: 'security code',
    5: 'unit of issue',
    6: 'several corrections',
    8: 'the stock number is deleted',
    9: 'the stock number is cancelled',
    Y: 'another manager',
  },
  DZG: { AB: 'sent to the wrong manager', AD: 'the stock number cannot be identified' },
  DJA: INVENTORY_CODES,
  ZJA: INVENTORY_CODES,
};

export const TERMS = {
  Cutoff: 'The day whose closing balances are compared.',
  'Cutoff balance': "What the owner's books say was in stock at an inventory's cutoff. The count is compared with it.",
  Period:
    "From the start of the previous cutoff's infloat window through this cutoff. Histories are matched within it.",
  'Infloat window':
    'The last days up to the cutoff. A transaction that only one side posted in it is taken to be in flight, and backed out.',
  Opening: "A line's balance at the last cutoff at which it was compared.",
  'Roll-forward': "The test of one side's books: its opening balance, plus its history since, should give its balance.",
  Break: 'The balance that a side reported, less what its opening balance and its history give.',
  Held: 'Left unadjusted because it does not roll forward, until the files are mended or a monitor releases it.',
  Carried:
    'Sent to the owner, or reversed by it after the cutoff, and not yet in its balance. It is counted as if it were.',
  Outstanding: 'Sent to the owner, and still not applied at a later cutoff.',
  Accountable: "The depot's balance is the record: the owner's is adjusted to it.",
  'Active scope': 'Only stock numbers that the depot reported are compared.',
  'Full scope': 'Every stock number that either side holds is compared.',
  'Location accuracy': 'The share of stock numbers with no Type I, II or III error.',
  'Line accuracy': 'The share of lines at accountable activities that needed no gain or loss.',
  'Unit accuracy': 'The share of units at accountable activities that needed no gain or loss.',
  'Value accuracy': 'The share of value at accountable activities that needed no gain or loss.',
  'Inventory accuracy': 'The share of counted lines whose count agreed with the cutoff balance.',
  'Gross adjustments': 'Gains plus losses, at acquisition cost.',
  'Net adjustments': 'Gains less losses, at acquisition cost.',
  'Acquisition cost': 'What the owner paid. Adjustments, accuracy and cases are valued at it.',
  'Standard price':
    'What a customer pays. The lines of an activity that is not accountable are tested and shown at it.',
  RIC: 'Routing identifier code: three characters that name an activity.',
  DDS: 'A depot on the standard distribution system. It reconciles every month.',
} as const;
