import type { BatchKind } from '../records/kinds.ts';
import type { Mapping } from '../records/mapping.ts';

// Apart from glance.ts, so that the workbench can use them without the readers.

export const GLANCED_FORMS = [
  ...['records', 'delimited', 'xlsx', 'json', 'json-lines', 'x12'],
  ...['empty', 'damaged', 'other'],
] as const;

export interface OfferedMapping {
  kind: BatchKind;
  mapping: Mapping;
  /** A saved mapping has a name, and is tried only on a table with the same `headers`. */
  name?: string;
  headers?: string;
}

/** One way in which a file can be read. */
export interface KindFit {
  kind: BatchKind;
  mapping: Mapping | null;
  mappingName: string | null;
  /** It is a table whose balances give no cutoff of their own. */
  lacksCutoff: boolean;
}

export interface Glance {
  form: (typeof GLANCED_FORMS)[number];
  /** What an `other` file is, or what is wrong with a `damaged` one. */
  looksLike: string | null;
  /** Those with a mapping come first. */
  fits: KindFit[];
  hasStockNumbers: boolean;
  /** A table's first rows that are not blank. */
  rows: { line: number; cells: string[] }[];
  headerLine: number | null;
  /** A digest of the names in that line. */
  headers: string | null;
  /** The latest date that is written in full near the file's start. */
  latestDate: string | null;
}
