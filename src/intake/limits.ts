const KIB = 1024;
const MIB = 1024 * KIB;

export const LIMITS = {
  /** The size of a batch after decompression. */
  batchBytes: 2048 * MIB,
  /** The file, and also its parts once inflated. */
  workbookBytes: 100 * MIB,
  /** The files of a folder, and the entries of a zip. */
  folderFiles: 1000,
  /** The files that are looked at, with those of other runs' folders inside it. */
  foundFiles: 20_000,
  /** All the entries of a zip, unpacked. */
  zipBytes: 2048 * MIB,
  /** A line, a table row or a JSON element. */
  lineBytes: 64 * KIB,
  jsonDepth: 16,
  rejects: 100_000,
  /** More than a whole sheet of empty rows, and a few more for each record. */
  blankLines: 2_000_000,
  blankLinesPerRecord: 4,
  /** How much of a file's start tells its encoding, its form and its header. */
  headBytes: 64 * KIB,
  /** The most that is read between two calls of the sink's `drain`. */
  chunkBytes: MIB,
  /** How far a table is read ahead for evidence that settles an ambiguous date or number. */
  heldRows: 50_000,
  heldCharacters: 8 * MIB,
} as const;
