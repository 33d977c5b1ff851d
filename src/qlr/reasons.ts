import type { Warning } from '../records/result.ts';

/** Why a line is not compared. holds.ts and line-proof.ts have the reasons that come of rejects and of proof. */
export const REASONS = {
  unreadable: {
    code: 'unreadable-quantity',
    message: 'The DZH quantity is blank or not a number. Have the depot send it again.',
  },
  conflicting: {
    code: 'conflicting-dzh',
    message: 'Two batches give different DZH quantities. Withdraw the wrong batch, and run again.',
  },
  silent: {
    code: 'active-without-dzh',
    message: 'The owner posted a transaction in this cycle, but the depot sent no DZH. Ask the depot for its balance.',
  },
  uncatalogued: {
    code: 'not-in-catalog',
    message: 'The owner has a balance for a stock number that its catalog lacks. Send the item, and run again.',
  },
  incomplete: { code: 'dzh-missing', message: 'Some DZH are missing, and this line may be one of them.' },
  replaced: {
    code: 'replaced-stock-number',
    message: 'The depot still reports the stock number that this one replaces, so its stock may be under that number.',
  },
  renumbered: {
    code: 'renumbered-stock',
    message:
      'This stock number is in a chain of replacements, and one side still holds or moves stock under a replaced number.',
  },
  outstanding: {
    code: 'agrees-without-outstanding',
    message: 'The balances agree without a record that the owner has not applied. Call that record off, and run again.',
  },
  otherUnit: {
    code: 'other-unit',
    message:
      "The owner's balance, or a transaction on this line, is in another unit of issue than the catalog's. Send it in the catalog's unit.",
  },
  conflictingHistory: {
    code: 'conflicting-history',
    message: 'Two batches give different quantities for one transaction. Withdraw the wrong batch, and run again.',
  },
  identity: { code: 'stock-number-error', message: 'The stock number is unknown, deleted or managed elsewhere.' },
  unit: { code: 'unit-of-issue-differs', message: 'The two sides count this item in different units of issue.' },
} as const satisfies Record<string, Warning>;
