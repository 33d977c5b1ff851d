export interface ErrorClass {
  code: string;
  name: string;
}

/** Assumed. The manual asks that errors be classified, but the parts of it that were available give no list. */
export const DEFAULT_ERROR_CLASSES: ErrorClass[] = [
  { code: 'not-posted', name: 'A transaction was not posted' },
  { code: 'posted-late', name: 'A transaction was posted late' },
  { code: 'posted-twice', name: 'A transaction was posted twice' },
  { code: 'reject-not-cleared', name: 'A reject or violation was not cleared' },
  { code: 'keying', name: 'A keying or source document error' },
  { code: 'wrong-condition', name: 'Stock was recorded in the wrong condition' },
  { code: 'catalog', name: 'A catalog change was missed or misapplied' },
  { code: 'count', name: 'A count or an earlier adjustment was wrong' },
  { code: 'handling', name: 'Stock was misplaced, or the wrong stock was picked' },
  { code: 'system', name: 'A system or interface failed' },
  { code: 'theft', name: 'Theft or loss' },
  { code: 'not-found', name: 'Research found no cause' },
];
