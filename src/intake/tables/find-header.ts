import type { BatchKind } from '../../records/kinds.ts';
import { type Mapping, sourcesOf } from '../../records/mapping.ts';
import { type Refusal, refusal } from '../../records/refusal.ts';
import { quote, storable, wrongKind } from '../fault.ts';
import { TABLES } from './columns.ts';
import { type Cell, fits, type Header, headerOf, readHeader } from './header.ts';
import {
  AMOUNTS,
  changesMeaning,
  columnsCalled,
  fieldNamed,
  isHarmless,
  nameOf,
  namesOfTwoRows,
  plain,
} from './names.ts';

/** How many rows that are not blank may stand above the header. */
export const TITLE_ROWS = 50;

export const NAME_THE_COLUMNS =
  'Put the names of the fields above the data, or say in a mapping which column is which.';

export interface TopRow {
  line: number;
  cells: readonly Cell[];
}

export interface FoundHeader {
  header: Header;
  /** The header's first and last line, which differ if it takes two rows. */
  line: number;
  lastLine: number;
}

const KINDS = Object.keys(TABLES) as BatchKind[];

/** A delimiter at the end of the header opens no column, and must not make room for a row with a cell too many. */
function textsOf({ cells }: TopRow): string[] {
  const texts = cells.map((cell) => String(cell).trim());
  return texts.slice(0, texts.findLastIndex((text) => text !== '') + 1);
}

export const isText = (text: string): boolean => !/^[^A-Za-z]*\d|\d{5}/.test(text);

function mappedNames(mapping: Mapping | null): string[] {
  return sourcesOf(mapping).flatMap(([, source]) => {
    const column = source !== null && typeof source === 'object' && 'column' in source ? source.column : source;
    return typeof column === 'string' ? column : [];
  });
}

/** The header that two rows make together, if they are both a part of one. */
function twoRowHeader(upper: string[], lower: string[], kind: BatchKind, mapping: Mapping | null): Header | undefined {
  // A lone cell at the left is a title.
  if (upper.length < 2 || lower.length === 0 || !lower.every(isText)) return undefined;
  const names = namesOfTwoRows(upper, lower);
  const isKnown = (text: string): boolean =>
    fieldNamed(text, kind) !== undefined ||
    mappedNames(mapping).some((name) => columnsCalled(name, [nameOf(text)]).length > 0);
  const [both, above, below] = [
    headerOf(names, kind, mapping),
    readHeader(upper, kind, mapping),
    readHeader(lower, kind, mapping),
  ];

  if (fits(above)) {
    // The lower row may then be the first record, which would have a value under the first required field.
    const key = above.origins.get(TABLES[kind].required[0]?.[0] ?? '')?.[0] ?? -1;
    const mayBeRecord = Boolean(lower[key]) && (plain(lower[key] ?? '') === '' || !isKnown(names[key]?.text ?? ''));
    const tellsMore = lower.some(
      (text, at) =>
        text !== '' && (isKnown(text) || isKnown(names[at]?.text ?? '') || isHarmless(text) || changesMeaning(text)),
    );
    return !mayBeRecord && tellsMore ? both : undefined;
  }
  if (fits(below) && !below.clash) {
    // The upper row counts only if it says that an amount is another one, as "Prior month" over "On hand" does.
    const amounts = AMOUNTS.flatMap((field) => below.origins.get(field) ?? []);
    const isBand = upper.every(isText);
    return isBand && amounts.some((column) => both.leftOut.includes(column)) ? both : undefined;
  }
  return fits(both) ? both : undefined;
}

/** Each way to take a header from the first rows of one table, from the top down. */
function* readings(rows: readonly TopRow[], kind: BatchKind, mapping: Mapping | null): Generator<FoundHeader> {
  const top = rows.slice(0, TITLE_ROWS + 2);
  for (let at = 0; at < Math.min(top.length, TITLE_ROWS + 1); at++) {
    const [row, next] = [top[at] as TopRow, top[at + 1]];
    const texts = textsOf(row);
    const both = next && twoRowHeader(texts, textsOf(next), kind, mapping);
    if (both) at++;
    const header = both || readHeader(texts, kind, mapping);
    // A mapping by column numbers fits any row, and must not take the first record for a header.
    const isHeader = both || texts.filter(isText).length > texts.length / 2;
    if (isHeader || !mapping) yield { header, line: row.line, lastLine: both ? next.line : row.line };
  }
}

export function findHeader(
  rows: readonly TopRow[],
  kind: BatchKind,
  mapping: Mapping | null = null,
): FoundHeader | undefined {
  const isAllNumbered = sourcesOf(mapping).length > 0 && mappedNames(mapping).length === 0;
  for (const found of readings(rows, kind, mapping)) {
    const { header } = found;
    if (fits(header) && (!isAllNumbered || header.names.every(isText))) return found;
  }
  return undefined;
}

/**
 * The kinds that a table could be. The first explains the most of its header. `tables` are the first rows of each sheet,
 * or as each delimiter would split them.
 */
export function kindsOfTables(tables: readonly (readonly TopRow[])[]): BatchKind[] {
  const found = KINDS.flatMap((kind) =>
    tables.flatMap((rows) => findHeader(rows, kind) ?? []).map((each) => ({ kind, ...each })),
  );
  const first = Math.min(...found.map(({ line }) => line));
  const best = found
    .filter(({ line }) => line <= first + 1)
    .sort((a, b) => b.header.columns.size - a.header.columns.size);
  return [...new Set(best.map(({ kind }) => kind))];
}

/** Why none of these rows is a header of that kind. Null when none of them looks like a header at all. */
export function headerRefusal(
  tables: readonly (readonly TopRow[])[],
  kind: BatchKind,
  mapping: Mapping | null = null,
): Refusal | null {
  const named = ({ origins }: Header): number => [...origins.values()].filter((columns) => columns.length > 0).length;
  const [nearest] = tables
    .flatMap((rows) => [...readings(rows, kind, mapping)].map(({ header }) => header))
    .sort((a, b) => named(b) - named(a));
  const lacks = nearest?.missing.length ? `It has no column for ${nearest.missing.join('; nor for ')}.` : '';
  const [other] = sourcesOf(mapping).length > 0 ? [] : kindsOfTables(tables);
  // A table that fits this kind but for a column is more likely this kind than one that it happens to fit whole.
  const isNearly =
    nearest &&
    !nearest.isForeign &&
    nearest.missing.length === 1 &&
    !['items', 'supply-classes', 'activities'].includes(other ?? '') &&
    kind !== 'items';
  if (other && !isNearly)
    return wrongKind(kind, `a table of ${other}`, `${lacks} Check the file, or send it as ${other}.`.trim());
  if (!nearest || (!mapping && named(nearest) < Math.min(2, TABLES[kind].required.length - 1))) return null;
  const headers = quote(nearest.names.join(', '));
  if (!lacks) return wrongKind(kind, `another kind of table, with the headers ${headers}`, 'Check the file.');
  const advice = mapping ? 'Check the mapping.' : 'Add what is missing, or say in a mapping which column it is.';
  return refusal('missing-column', storable(`The table of ${kind} has the headers ${headers}. ${lacks} ${advice}`));
}
