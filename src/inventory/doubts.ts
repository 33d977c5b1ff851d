/** Why a count is held. FY and HQ are the manual's violation reasons. */
export const COUNT_DOUBTS = {
  FY: 'An open violation may be in the count and not in the balance. Have the owner re-enter it, or release the count once you know.',
  HQ: 'The Air Force counted as of another day, and the stock has moved since the earlier of the two. Ask for a recount.',
  'count-doubled':
    'There is more than one count for this condition. Withdraw the wrong batch, or release the right quantity.',
  'count-rejected': 'A rejected record may be a count for this inventory. Re-enter or dismiss it.',
  'counts-short': 'The batch of this count has fewer records than were announced. Send it whole, or append the rest.',
  'count-in-other-unit':
    "The count is in another unit of issue than the catalog's. Release it in the catalog's unit, or ask for a recount.",
  'not-in-catalog': 'The catalog lacks this stock number. Send the item.',
  'no-balance': "No balances of the owner's are held for this activity, for the cutoff or a day before it. Send them.",
  'other-unit': "The owner's balance, or a transaction that moves it, is in another unit of issue than the catalog's.",
  'held-by-reject': "A rejected record of the owner's may bear on this balance. Re-enter or dismiss it.",
  'balance-in-doubt':
    "The owner's balance for this line was rejected, or is in two parts of its file. Send the balances again.",
  'books-incomplete':
    "A file of the owner's that bears on this balance has failed or come short. Send it again, or withdraw it.",
  'conflicting-history': 'Two batches give different quantities for one transaction. Withdraw the wrong batch.',
  'does-not-roll-forward':
    "The owner's balance does not follow from its last one and its history. Send what is missing.",
  'adjusted-since': 'The owner has adjusted this line by hand since the cutoff, perhaps for the same difference.',
} as const;

export type CountDoubt = keyof typeof COUNT_DOUBTS;

/** A monitor can vouch for a count or a balance that is there, but not for a unit or a balance that nobody has given. */
export const canBeReleased = (doubts: readonly CountDoubt[]): boolean =>
  doubts.length > 0 && !doubts.some((doubt) => ['HQ', 'not-in-catalog', 'no-balance', 'other-unit'].includes(doubt));

/** What a monitor should know before posting. None of these holds a count. */
export const INVENTORY_WARNINGS = {
  'history-behind':
    "The balance is rolled forward from an earlier day, and none of the owner's history for this activity has been sent since the cutoff. If anything moved meanwhile, the adjustment is wrong.",
  'does-not-roll-forward': COUNT_DOUBTS['does-not-roll-forward'],
  'receipt-redated': 'A receipt near the cutoff is taken to lie on the other side of it, since the count then agrees.',
  'receipt-in-doubt': 'A receipt near the cutoff may lie on the other side of it, which would change the adjustment.',
  'loss-above-on-hand':
    'More has been issued since the cutoff than was counted. What the loss takes beyond the stock on hand is offset by a gain.',
  'count-late': 'A count came after the last day for it, and is not taken.',
  'count-for-other-cutoff': 'A count for this stock number gives another cutoff, and is not taken.',
  'count-in-other-condition': 'A count is in a condition that this inventory leaves out, and is not taken.',
} as const;

export type InventoryWarning = keyof typeof INVENTORY_WARNINGS;

/** Posting many at once leaves an adjustment with one of these to be looked at. */
export const bearsOnAdjustment = (warning: InventoryWarning): boolean =>
  !warning.startsWith('count-in-') && warning !== 'receipt-redated';
