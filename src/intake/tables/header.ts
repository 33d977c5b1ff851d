import type { BatchKind } from '../../records/kinds.ts';
import { type Refusal, refusal } from '../../records/refusal.ts';
import { quote, storable, wrongKind } from '../fault.ts';
import { TABLES } from './columns.ts';

/** Only JSON and workbooks have cells that are numbers. */
export type Cell = string | number;

export interface Header {
  /** As the file spells them. */
  names: string[];
  /** The column of each field that has one. */
  columns: Map<string, number>;
  /** How many cells a row needs to reach the last required column. */
  leastCells: number;
  /** The required groups that have no column. */
  missing: string[];
  isForeign: boolean;
  /** Two headers that name one field. */
  clash: string | null;
}

/** How many rows that are not blank may stand above the header. */
export const TITLE_ROWS = 50;

const KINDS = Object.keys(TABLES) as BatchKind[];

/** "Unit Cost ($)" and "unit_cost" are one name. */
function plain(name: string): string {
  const words = name.slice(0, 200).replace(/(?<=.)[([][^([]*[)\]]\s*$/, '');
  return words.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function namesOf(kind: BatchKind): Map<string, string> {
  const fields = Object.entries(TABLES[kind].fields);
  return new Map(fields.flatMap(([field, aliases]) => [field, ...aliases].map((name) => [plain(name), field])));
}

const FIELD_BY_NAME = new Map(KINDS.map((kind) => [kind, namesOf(kind)]));

export function readHeader(cells: readonly Cell[], kind: BatchKind): Header {
  const { required, foreign } = TABLES[kind];
  const names = cells.map((cell) => String(cell).trim());
  const keys = names.map(plain);
  const claims = new Map<string, number[]>();
  for (const [column, key] of keys.entries()) {
    const field = FIELD_BY_NAME.get(kind)?.get(key);
    if (field) claims.set(field, [...(claims.get(field) ?? []).slice(0, 8), column]);
  }
  const columns = new Map<string, number>();
  let clash: string | null = null;
  for (const [field, all] of claims) {
    // A field's own name wins over an alias. Any one name will do for an item, since nothing is computed from it.
    const exact = all.filter((column) => keys[column] === plain(field));
    const [first = 0, second] = exact.length > 0 ? exact : all;
    columns.set(field, first);
    // A balance's unit can only hold a line, so two columns for it are no reason to refuse the file.
    if (second === undefined || field === 'name' || (field === 'unit' && kind === 'owner-balances')) continue;
    clash ??= `The columns ${quote(names[first] ?? '')} and ${quote(names[second] ?? '')} both stand for ${field}.`;
  }
  return {
    names,
    columns,
    leastCells: Math.max(...required.flat().map((field) => (columns.get(field) ?? 0) + 1)),
    missing: required.filter((group) => !group.some((field) => columns.has(field))).map((group) => group.join(' or ')),
    isForeign: foreign.some((name) => keys.includes(plain(name))),
    clash,
  };
}

export const fits = (header: Header): boolean => header.missing.length === 0 && !header.isForeign;

/** The kind that explains the most of these headers. */
export function kindOfHeader(cells: readonly Cell[]): BatchKind | null {
  const fitting = KINDS.map((kind) => ({ kind, header: readHeader(cells, kind) })).filter(({ header }) => fits(header));
  return fitting.sort((a, b) => b.header.columns.size - a.header.columns.size)[0]?.kind ?? null;
}

export function checkClash(header: Header): void {
  if (header.clash) throw refusal('duplicate-column', storable(`${header.clash} Remove or rename one of them.`));
}

/** Why none of these rows is a header of that kind. Null when none of them looks like a header at all. */
export function headerRefusal(rows: readonly (readonly Cell[])[], kind: BatchKind): Refusal | null {
  const nearest = rows.map((cells) => readHeader(cells, kind)).sort((a, b) => b.columns.size - a.columns.size)[0];
  const lacks = nearest?.missing.length ? `It has no column for ${nearest.missing.join(', ')}.` : '';
  const other = rows.map(kindOfHeader).find((found) => found !== null);
  if (other) return wrongKind(kind, `a table of ${other}`, `${lacks} Check the file, or send it as ${other}.`.trim());
  if (!nearest || nearest.columns.size < Math.min(2, TABLES[kind].required.length - 1)) return null;
  const headers = quote(nearest.names.join(', '));
  if (!lacks) return wrongKind(kind, `another kind of table, with the headers ${headers}`, 'Check the file.');
  const message = `The table of ${kind} has the headers ${headers}. ${lacks} Add what is missing, or rename its header.`;
  return refusal('missing-column', storable(message));
}
