/** Why a request can be refused, and the HTTP status that it answers with. Clients rely on both, so neither changes. */
export const STATUS_OF = {
  // The request itself
  'invalid-request': 400,
  'invalid-json': 400,
  'invalid-form': 400,
  'invalid-cursor': 400,
  'invalid-policy': 400,
  'cutoff-required': 400,
  'upload-cut-off': 400,
  unauthenticated: 401,
  'sign-in-failed': 401,
  forbidden: 403,
  'forged-request': 403,
  'not-found': 404,
  'no-such-route': 404,
  'not-accountable': 404,
  'upload-too-slow': 408,
  'too-many-requests': 429,
  'invalid-dates': 422,

  // Limits
  'body-too-large': 413,
  'batch-too-large': 413,
  'attachment-too-large': 413,
  'too-many-attachments': 413,
  'workbook-too-large': 413,
  'line-too-long': 413,
  'zip-too-large': 413,
  'json-too-deep': 413,
  'too-many-rejects': 413,
  'too-many-blank-lines': 413,

  // A file that cannot be read
  'empty-file': 422,
  'damaged-file': 422,
  'wrong-kind': 422,
  'no-good-record': 422,
  'missing-column': 422,
  'duplicate-column': 422,
  'several-sheets': 422,
  'mixed-conventions': 422,
  'bad-layout': 422,
  'bad-mapping': 422,
  'one-record-only': 422,

  // Batches and rejects
  'batch-in-use': 409,
  'batch-not-loaded': 409,
  'not-failed': 409,
  'already-re-entered': 409,

  // Making a run
  'unknown-activity': 422,
  'no-catalog': 422,
  'no-owner-balances': 422,
  'no-dzh': 422,
  'dzh-short': 422,
  'dzh-gap': 422,
  'dzh-without-stock-number': 422,
  'invalid-previous': 422,
  'too-many-adjustments': 422,

  // Posting and voiding
  'run-not-ready': 409,
  'run-not-posted': 409,
  'run-posted': 409,
  'run-voided': 409,
  'already-posted': 409,
  'later-run-posted': 409,
  'batches-loading': 409,
  'inputs-changed': 409,
  'warnings-not-acknowledged': 409,
  'corrections-stand': 409,

  // Corrections
  'nothing-to-research': 422,
  'nothing-to-correct': 422,
  'quantity-too-large': 422,
  'already-corrected': 409,
  'already-undone': 409,
  'undo-later-first': 409,
  'finding-changed': 409,
  'confirmation-required': 409,
  'in-infloat-window': 409,
  'adjusted-again': 409,
  'unit-changed': 409,
  'called-off': 409,

  // Approval
  'approval-required': 409,
  'same-person': 409,
  'results-changed': 409,
  'nothing-to-approve': 409,
  'not-approved': 409,

  // Cases
  'reason-required': 422,
  'cannot-pair': 422,
  'cannot-name': 422,
  'pairing-in-use': 409,
  'case-not-active': 409,
  'already-answered': 409,

  // Watches and webhooks
  'cannot-watch': 422,
  'watch-not-ready': 409,
  'too-many-items': 422,
  'cannot-send': 422,
  'item-closed': 409,
  'host-not-allowed': 422,

  // Inventories
  'cannot-inventory': 422,
  'cannot-release': 422,
  'under-inventory': 409,
  'count-missing': 409,
  'count-held': 409,
  'counts-by-itself': 409,
  'already-scheduled': 409,

  // Outstanding records, freezes and keys
  'not-outstanding': 409,
  'already-sent-again': 409,
  'not-open': 409,
  'last-admin-key': 409,

  // Our side
  'internal-error': 500,
  'database-unavailable': 503,
  'queue-unavailable': 503,
  'provider-unavailable': 503,
  'postgres-unavailable': 503,
  'postgres-failed': 503,

  // Only commands give these
  'no-run-file': 422,
  'missing-file': 422,
  'ambiguous-folder': 422,
  'unreadable-file': 422,
  'bad-date': 422,
  'no-key': 422,
  'invalid-url': 422,
  'service-unreachable': 422,
  'other-owner': 422,
  'invalid-admin-key': 422,
  'invalid-provider': 422,
  'cannot-listen': 422,
  'no-database': 422,
  'database-error': 422,
  'newer-database': 422,
  'run-differs': 422,
  'not-a-demo': 422,
  'demo-failed': 422,
  interrupted: 422,
  'data-folder-unusable': 422,
  'backup-file-unusable': 422,
  'restore-unfinished': 422,
  'not-a-backup': 422,
  'backup-damaged': 422,
  'backup-incompatible': 422,
  'backup-too-new': 422,
  'data-folder-in-use': 409,
  'data-folder-not-empty': 409,

  // Only the simulator gives these
  'bad-quantity': 422,
  'no-cycle': 422,
  'not-lost': 422,
  'not-stocked': 422,
} as const;

export type RefusalCode = keyof typeof STATUS_OF;
