export const X12_LIMITS = {
  segmentBytes: 64 * 1024,
  /** A set is held until its trailer has proved it whole. */
  setBytes: 64 * 1024 * 1024,
  /** GE01 has six digits. */
  setsInGroup: 999_999,
  groups: 100_000,
  interchanges: 100_000,
  /** The segments that bear on one record: its own, its loop's and the heading's. */
  recordSegments: 200,
} as const;
