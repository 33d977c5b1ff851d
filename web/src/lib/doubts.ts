import type { Meaning } from './vocabulary.ts';

// The codes by which the service says that something is in doubt. The API does not list them, so one that is not here
// is shown with the service's message alone.

export const DOES_NOT_ROLL_FORWARD = 'does-not-roll-forward';

/** Why a line is not compared. A run's warning about such lines has the same code. */
export const REASONS: Record<string, Meaning> = {
  [DOES_NOT_ROLL_FORWARD]: [
    'Does not roll forward',
    "A side's balance does not follow from its opening balance and its history since.",
  ],
  'held-by-reject': ['Named by a reject', 'A rejected record names the stock number.'],
  'balance-rejected': ['Balance rejected', "The line's balance was rejected, and no other has arrived."],
  'balance-without-stock-number': [
    'Balance with no stock number',
    "An owner's balance was rejected with no readable stock number, and may be this line's.",
  ],
  'balance-repeated': ['Balance given twice', "Two parts of the owner's balances give the same line and purpose."],
  'unreadable-quantity': ['Unreadable quantity', 'The DZH quantity is blank or not a number.'],
  'conflicting-dzh': ['Conflicting DZH', 'Two batches give different DZH quantities.'],
  'dzh-number-reused': ['DZH number reused', 'A later batch gives another DZH under the same consecutive number.'],
  'dzh-missing': ['DZH missing', 'Some DZH are missing, and this line may be one of them.'],
  'active-without-dzh': ['Active with no DZH', 'The owner posted a transaction, but the depot sent no DZH.'],
  'conflicting-history': ['Conflicting history', 'Two batches give different quantities for one transaction.'],
  'not-in-catalog': ['Not in the catalog', 'The owner has a balance for a stock number that its catalog lacks.'],
  'stock-number-error': ['Stock number in error', 'The stock number is unknown, deleted or managed elsewhere.'],
  'replaced-stock-number': ['Replaced stock number', 'The depot still reports the number that this one replaces.'],
  'renumbered-stock': ['Renumbered stock', 'One side still holds or moves stock under a replaced number in its chain.'],
  'unit-of-issue-differs': ['Units of issue differ', 'The two sides count the item in different units.'],
  'agrees-without-outstanding': [
    'Agrees without an outstanding record',
    'The balances agree without a record that the owner has not applied.',
  ],
  'other-unit': ['Another unit of issue', "A balance or a transaction is in another unit than the catalog's."],
};

/** What else a run, a watch or a batch warns of. */
export const WARNINGS: Record<string, Meaning> = {
  'own-policy': ['A policy of its own', 'Whoever started the run changed some of the policy for it.'],
  'activity-changed': ['The activity has changed', 'It is reconciled by other rules than before.'],
  'outstanding-records': ['Outstanding records', 'The owner has not applied records that it was sent.'],
  'no-history': ['No history', 'Lines differ, and neither side has history since the previous cutoff.'],
  'one-sided-history': ['History from one side', 'One side has history in the period, and the other has none.'],
  'history-stops-early': ['History stops early', "A side's history ends before the cutoff."],
  'history-gap': ['Gap in the history', 'A side has nothing for days on which it is usually busy.'],
  'history-behind': ['History behind', "A side's history ends before the day watched."],
  'many-unmatched': ['Many unmatched', "Far more of one day's transactions are unmatched than usual."],
  'reject-without-stock-number': ['Reject with no stock number', 'A rejected history record could be of any line.'],
  'silent-day': ['A silent day', "The other side has nothing for a working day near a watch item's."],
  'same-document': ['Same document', 'The other side has the document in another form.'],
  'record-twice': ['A record twice', "One side's history has the same record twice on one day."],
  uncatalogued: ['Not catalogued', 'A watch item is on a stock number that the catalog lacks.'],
  'history-doubled': ['History doubled', 'On most adjusted lines, a side has a transaction twice.'],
  'undated-receipts': [
    'Undated receipts',
    'An adjustment may come of receipts near the cutoff that have no posting date.',
  ],
  'repeated-balance-rows': [
    'A balance given twice',
    "The owner's balances give the same row twice on an adjusted line.",
  ],
  'large-losses': ['Large losses', "Losses are above the policy's share of the owner's value."],
  'large-gains': ['Large gains', "Gains are above the policy's share of the owner's value."],
  'zero-cost': ['No cost', 'An adjusted item costs 0, so no dollar test applies to it.'],
  'future-date': ['Date in the future', 'The cutoff or the posting date is after tomorrow.'],
  'off-schedule-cutoff': ['Off schedule', "The cutoff is not that month's cutoff day."],
  'off-schedule-month': ['Unscheduled month', 'The activity does not reconcile in that month.'],
  'failed-batch': ['Failed batch', 'Nothing was loaded from a file that may bear on the run.'],
  'batch-short': ['Batch cut short', 'Fewer records arrived than were announced.'],
  'balances-replaced': ['Balances replaced', "A later file of the owner's balances took the place of an earlier one."],
  'rejected-records': ['Open rejects', 'Rejected records that could belong to the run are still open.'],
  'dzh-short': ['Too few DZH', 'Fewer DZH arrived than the depot announced.'],
  'dzh-gap': ['Gap in the DZH', 'Some consecutive numbers are missing.'],
  'dzh-without-stock-number': ['DZH with no stock number', 'A rejected DZH could belong to any line.'],
  'dzh-other-cutoff': ['DZH for another day', "Some of the depot's DZH carry another cutoff."],
  'duplicate-dzh': ['Duplicate DZH', 'A line had more than one DZH. The first stands.'],
  'unknown-dic': ['Unknown DIC', 'A transaction had no effect, because its DIC is not in the transaction table.'],
  'short-stock-number': ['Short stock number', 'A spreadsheet may have dropped its leading zeros.'],
  'other-sheets': ['Other sheets', 'Only one sheet of the workbook was read.'],
  'column-assumed': ['Column assumed', 'An amount may have been read from the wrong column.'],
  'total-disagrees': ['A total disagrees', "A report's rows do not come to its own total."],
  'negative-decreases': ['Negative decreases', 'Every issue and loss has a minus, and was read as a reversal.'],
  'item-repeated': ['An item given twice', 'The catalog gives an item again with another price, unit or code.'],
  'rows-in-a-cell': ['Rows inside a cell', 'A quoted cell holds what look like whole rows.'],
  'far-posting-date': ['No posting date', 'Text after position 80 was not taken as a date.'],
  'encoding-assumed': ['Encoding assumed', 'The file does not say how its characters are encoded.'],
};

/** Why the service will not post, void, correct or send again. */
export const REFUSALS: Record<string, Meaning> = {
  'inputs-changed': ['The inputs have changed', 'Something arrived after the preview. Run it again.'],
  'already-posted': ['Its cutoff is already posted', 'A cutoff has one posted run. Void that one to post another.'],
  'later-run-posted': ['A later run is posted', 'Runs are posted in cutoff order, and voided latest first.'],
  'corrections-stand': ['Corrections still stand', "A run's corrections must be undone before it is voided."],
  'run-not-posted': ['The run is not posted', 'A preview cannot be corrected or voided.'],
  'run-posted': ['The run is posted', 'It cannot be run again or discarded.'],
  'run-voided': ['The run is voided', 'It is kept as it was. Start a new run for its cutoff.'],
  'same-person': ['It takes another person', 'Whoever asks, prepares or carries out a change cannot also approve it.'],
  'results-changed': ['The results have changed', 'An approval is for exactly what was looked at.'],
  'adjusted-again': ['It would part the books', 'A later run has brought the line into agreement.'],
  'unit-changed': ['The unit of issue has changed', 'No record goes out in a unit that the item no longer has.'],
  'called-off': ['The adjustment was called off', 'The owner never applied it, so there is nothing to reverse.'],
  'cannot-send': ['It cannot be sent', 'The transaction has to be put right in another way.'],
  'not-outstanding': ['It is no longer outstanding', 'The owner has applied the record, or it was called off.'],
  'already-sent-again': ['It has been sent again', 'The next run will show whether the owner has applied it.'],
};
