import type { Schemas } from '../api/client.ts';

// What the service's own codes mean. Each table is typed by the API, so a new code cannot go unexplained.

export type Tone = 'neutral' | 'good' | 'info' | 'warn' | 'bad';
export type Meaning = readonly [label: string, explanation?: string, tone?: Tone];
type Table<Code extends string> = Record<Code, Meaning>;

export const OUTCOMES: Table<Schemas['Outcome']> = {
  balanced: ['Balanced', 'The owner and the depot have the same quantity.', 'good'],
  infloat: ['Infloat', 'Transactions still in flight account for the whole difference. Nothing is adjusted.', 'info'],
  adjusted: ['Adjusted', "A gain (D8B) or a loss (D9B) brings the owner's balance to the depot's.", 'warn'],
  litigation: ['Litigation', 'Condition L: the difference is reported, and nothing is posted.', 'warn'],
  'invalid-condition': ['Invalid condition', 'The depot reported a condition code that does not exist.', 'bad'],
  discrepant: ['Discrepant', 'The balances differ at an activity that is not accountable. Nothing is posted.', 'warn'],
  'not-compared': ['Not compared', 'The data is in doubt, so the line is left as it is.'],
};

export const ERRORS: Table<Schemas['ErrorKind']> = {
  'III-nsn': ['Type III, stock number', 'The stock number is unknown, replaced or deleted.'],
  'III-manager': ['Type III, manager', 'Another inventory control point manages the item.'],
  I: ['Type I', "On the owner's record, but not in storage."],
  II: ['Type II', "In storage, but not on the owner's record."],
  'III-unit': ['Type III, unit of issue', "The depot's unit of issue differs from the catalog's."],
  'III-condition': [
    'Type III, condition',
    'The two sides hold the item in different conditions, or the code is invalid.',
  ],
  'III-security': ['Type III, security code', "The depot's security code differs from the catalog's."],
  'III-shelf-life': ['Type III, shelf life', "The depot's shelf-life code differs from the catalog's."],
  'III-category': ['Type III, category', "The depot's inventory category differs from the catalog's."],
  IV: ['Type IV', 'The quantities differ. This does not count against location accuracy.'],
};

export const CAUSES: Table<Schemas['Cause']> = {
  'missing-at-owner': ['Missing at the owner', 'The depot posted a transaction that the owner has no record of.'],
  'missing-at-depot': ['Missing at the depot', 'The owner posted a transaction that the depot has no record of.'],
  violated: ['Held in violation', "The depot's transaction reached the owner, but is held in the violation file."],
  'late-posting': ['Late posting', 'The other side posted it before this period, so an earlier run adjusted for it.'],
  'already-posted': ['Posted since the cutoff', 'The other side has caught up. Only the reversal is still owed.'],
  'correction-in-infloat': ['Correction in the window', 'It was backed out as in flight, but its twin is older.'],
  'rekeyed-in-infloat': ['Rekeyed in the window', 'One event keyed in two ways, one of them in the infloat window.'],
  'same-transaction': ['Same transaction', 'One event keyed in two ways. It did not cause the adjustment.'],
  'settled-earlier': ['Settled earlier', 'Both sides have it; only the start of the period parts them.'],
  'corrected-earlier': ['Corrected earlier', 'Part of an earlier correction, whose adjustment was reversed.'],
  unexplained: ['Unexplained', 'No transaction held accounts for this part.'],
};

export const LINE_LISTS: Table<Schemas['LineList']> = {
  'F-024B': ['F-024B', 'Quantity discrepancies worth more than the threshold.'],
  'F-024D-1': ['F-024D-1', 'Adjustments that must be researched.'],
  'F-024D-2': ['F-024D-2', 'Adjustments drawn at random for sample research.'],
  'F-024F': ['F-024F', 'Adjustments that need no research.'],
  'F-024G': ['F-024G', "Adjustments that meet the owner's own rules of value and variance."],
};

export type RunReport = NonNullable<Schemas['Run']['summary']>['reports'][number];
export const RUN_REPORTS: Table<RunReport> = {
  'F-024A': ['Error listing', 'Every corrective record of the run, and each DZH that was set aside.'],
  'F-024B': ['Quantity discrepancies', LINE_LISTS['F-024B'][1]],
  'F-024C': ['Error analysis', 'Stock numbers in error by type, and location accuracy against its goal.'],
  'F-024D-1': ['Mandatory research', LINE_LISTS['F-024D-1'][1]],
  'F-024D-2': ['Sample research', LINE_LISTS['F-024D-2'][1]],
  'F-024E': ['Accounting adjustments', 'Gains and losses by count, units and value, at acquisition cost.'],
  'F-024F': ['Not requiring research', LINE_LISTS['F-024F'][1]],
  'F-024G': ['Variance', LINE_LISTS['F-024G'][1]],
};

export const CONTROLS: Table<Schemas['Case']['control']> = {
  classified: ['Classified', 'Its security code marks it as classified.', 'bad'],
  sensitive: ['Sensitive', 'Its security code marks it as sensitive.', 'warn'],
  pilferable: ['Pilferable', 'Its security code marks it as easily stolen.', 'warn'],
  none: ['Not controlled'],
};

export const RUN_STATUSES: Table<Schemas['Run']['status']> = {
  queued: ['Queued', undefined, 'info'],
  running: ['Running', undefined, 'info'],
  ready: ['Preview', 'Worked out in full. Nothing reaches the books until it is posted.', 'warn'],
  posted: ['Posted', undefined, 'good'],
  failed: ['Failed', undefined, 'bad'],
  voided: ['Voided', 'It was posted, and then taken back. It counts in no accuracy figure.', 'bad'],
};

export const FEED_SOURCES: Table<Schemas['FeedRecord']['source']> = {
  run: ['Run', 'A run was posted.'],
  correction: ['Correction', 'A researcher made a correction, or undid one.'],
  cancellation: ['Cancellation', 'An inventory request was cancelled.'],
  void: ['Voiding', 'A run was voided, and this reverses one of its adjustments.'],
  resend: ['Sent again', 'The owner had not applied it, and a monitor had it sent a second time.'],
  watch: ['Watch', 'A watch found it missing at the owner, and it was sent before any run adjusted for it.'],
  inventory: ['Inventory', 'A physical inventory was requested, or its adjustment was posted.'],
};

export const BATCH_STATUSES: Table<Schemas['Batch']['status']> = {
  queued: ['Queued', undefined, 'info'],
  loading: ['Loading', undefined, 'info'],
  loaded: ['Loaded', undefined, 'good'],
  failed: ['Failed', undefined, 'bad'],
  withdrawn: ['Withdrawn'],
};

export const REJECT_STATUSES: Table<Schemas['Reject']['status']> = {
  open: ['Open', undefined, 'warn'],
  're-entered': ['Re-entered', undefined, 'good'],
  dismissed: ['Dismissed'],
};

export const CASE_STATUSES: Table<Schemas['Case']['status']> = {
  open: ['Open'],
  'in-progress': ['In progress', undefined, 'info'],
  resolved: ['Resolved', 'Corrections have taken out the whole adjustment.', 'good'],
  closed: ['Closed', 'Research has ended, and what remains of the adjustment stands.'],
};

export const APPROVAL_STATUSES: Table<Schemas['Approval']['status']> = {
  waiting: ['Waiting', 'Another person has yet to approve it.', 'warn'],
  approved: ['Approved', 'It has yet to be carried out.', 'info'],
  declined: ['Declined', undefined, 'bad'],
  used: ['Carried out', undefined, 'good'],
  lapsed: ['Lapsed', 'What it was for has changed since.'],
};

export const WATCH_ITEM_STATUSES: Table<Schemas['WatchItem']['status']> = {
  open: ['Open', 'Unless it is mended, the next run adjusts for it.', 'warn'],
  'set-aside': ['Set aside', 'Nothing more is to be done now. The next run still adjusts for it.'],
  sent: ['Sent', 'The transaction has gone to the owner on the feed.', 'good'],
  mended: ['Mended', 'Both sides now have it.', 'good'],
  'reached-cutoff': ['Reached the cutoff', 'A run has dealt with its line, so it is researched there.'],
};

export const DELIVERY_STATUSES: Table<Schemas['Delivery']['status']> = {
  waiting: ['Waiting', 'It is tried again, at longer and longer intervals.', 'warn'],
  delivered: ['Delivered', undefined, 'good'],
  failed: ['Failed', 'It was tried for three days. It is kept, and can be tried again.', 'bad'],
};

export const EVENT_TYPES: Table<Schemas['EventType']> = {
  'batch.loaded': ['A batch has loaded'],
  'batch.failed': ['A batch has failed'],
  'batch.withdrawn': ['A batch is withdrawn'],
  'run.ready': ['A preview is ready'],
  'run.failed': ['A run has failed'],
  'run.posted': ['A run is posted'],
  'run.voided': ['A run is voided'],
  'inventory.posted': ['Inventories are posted'],
  'approval.asked': ['Approval is asked for'],
  'approval.given': ['Approval is given'],
  'approval.declined': ['Approval is declined'],
  'depot.late': ["A depot's DZH are late"],
  'case.overdue': ['Cases are past due'],
  'watch.ready': ['A watch is ready'],
  'watch.failed': ['A watch has failed'],
};

export const QUESTION_STATUSES: Table<Schemas['Question']['status']> = {
  open: ['Open', 'The depot has yet to answer.', 'warn'],
  answered: ['Answered', undefined, 'good'],
  withdrawn: ['Withdrawn'],
};

export const ANSWERS: Record<NonNullable<Schemas['Question']['answer']>, string> = {
  posted: 'It happened, and we have posted it',
  'will-post': 'It happened, and we will post it',
  'did-not-happen': 'It did not happen',
  other: 'Something else',
};

export const FREEZE_STATUSES: Table<Schemas['FollowUp']['status']> = {
  open: ['In force', undefined, 'warn'],
  closed: ['Ended', "Its inventory's adjustment has been posted.", 'good'],
  cancelled: ['Lifted'],
  lapsed: ['Lapsed'],
};

export const DUE_IN_STATUSES: Table<'open' | 'complete' | 'dropped'> = {
  open: ['Open', 'More is due on it, or some of it is in litigation.', 'info'],
  complete: ['Complete', undefined, 'good'],
  dropped: ['Dropped', 'A later due-in file for its depot no longer has it.'],
};

export const CYCLE_STATES: Table<Schemas['Cycle']['state']> = {
  upcoming: ['Upcoming'],
  'in-window': ['In the window', 'The infloat window is open: hold corrections until after the cutoff.', 'info'],
  waiting: ['Waiting for files', undefined, 'info'],
  late: ['Late', "The depot's balances are not all in, and their due date has passed.", 'bad'],
  'ready-to-run': ['Ready to run', undefined, 'warn'],
  running: ['Running', undefined, 'info'],
  preview: ['Preview', 'A run is waiting to be reviewed and posted.', 'warn'],
  posted: ['Posted', undefined, 'good'],
  skipped: ['Skipped', 'A later cutoff has been posted.'],
};

export const INPUTS: Record<string, string> = {
  'owner-balances': 'Owner balances',
  dzh: 'Depot balances (DZH)',
  'owner-history': 'Owner history',
  'depot-history': 'Depot history (DZK)',
};

/** In the order of loading: later kinds are checked against earlier ones. */
export const BATCH_KINDS: Table<Schemas['BatchKind']> = {
  activities: ['Activities'],
  'supply-classes': ['Supply classes'],
  items: ['Item catalog'],
  'owner-balances': ['Owner balances'],
  'owner-history': ['Owner history'],
  violations: ['Violations'],
  depot: ['Depot (DZH, DZK)'],
  counts: ['Counts (DKA)'],
  'due-ins': ['Dues-in'],
};

export const ROLES: Table<Schemas['Role']> = {
  viewer: ['Viewer', 'Reads everything but keys, the audit trail and the feed.'],
  researcher: ['Researcher', 'Works cases, and makes and undoes corrections.'],
  monitor: [
    'Monitor',
    'Sends files, starts, posts and voids runs, releases held lines, takes inventories, assigns cases and keeps the activities.',
  ],
  'owner-feed': ['Owner feed', "Sends the owner's files, and reads the posted records."],
  depot: ['Depot', "Sends one depot's files and counts, reads the records addressed to it, and answers its questions."],
  admin: ['Admin', 'Does everything, and keeps the policy, the controls and the keys.'],
};

export const OPERATORS: Table<Schemas['Activity']['operator']> = {
  dla: ['DLA'],
  army: ['Army'],
  navy: ['Navy'],
  'air-force': ['Air Force'],
  'marine-corps': ['Marine Corps'],
};

export const codesOf = <Code extends string>(table: Record<Code, unknown>): Code[] => Object.keys(table) as Code[];
