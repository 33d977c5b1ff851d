const KIB = 1024;
const MIB = 1024 * KIB;

export const LIMITS = {
  /** After decompression. */
  batchBytes: 2048 * MIB,
  /** Both the file and its parts once inflated: a workbook is the one form that is held whole. */
  workbookBytes: 100 * MIB,
  /** A line, a table row or a JSON element. */
  lineBytes: 64 * KIB,
  jsonDepth: 16,
  rejects: 100_000,
} as const;
