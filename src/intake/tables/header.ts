import type { BatchKind } from '../../records/kinds.ts';
import { type Mapping, sourcesOf } from '../../records/mapping.ts';
import { refusal } from '../../records/refusal.ts';
import type { ColumnsRead } from '../contract.ts';
import { quote, shorten, storable } from '../fault.ts';
import { TABLES } from './columns.ts';
import { AMOUNTS, type Claim, type ColumnName, claimOf, columnsCalled, nameOf, plain, RANK } from './names.ts';

/** Only JSON and workbooks have cells that are numbers. */
export type Cell = string | number;

/** A column whose values stand for others. Keys are trimmed and in upper case. */
export interface Translation {
  field: string;
  column: number;
  values: Map<string, Cell | null>;
}

export interface Header {
  /** As the file spells them. */
  names: string[];
  /** The column of each field that has one. Those past the last name are `added`. */
  columns: Map<string, number>;
  /** Each gives one more cell of a row: a constant, a translated value, or a stock number from its two parts. */
  added: ((cells: readonly Cell[]) => Cell)[];
  /** The file's own columns that each field is read from. A constant has none. */
  origins: Map<string, number[]>;
  translations: Translation[];
  /** The columns in which a blank repeats the cell above. */
  fillsDown: number[];
  /** The columns that no field is read from. */
  leftOut: number[];
  /** How many cells a row needs to reach the last required column. */
  leastCells: number;
  /** The required groups that have no column, and the columns that a mapping names in vain. */
  missing: string[];
  isForeign: boolean;
  /** Two headers that name one field. */
  clash: string | null;
  /** Why an amount may have been taken from the wrong column. */
  doubts: string[];
}

export const keyOfValue = (cell: Cell | undefined): string =>
  String(cell ?? '')
    .trim()
    .toUpperCase()
    .replace(/^(\d+)\.0+$/, '$1');

function addColumn(header: Header, field: string, origins: number[], cellOf: Header['added'][number]): void {
  header.columns.set(field, header.names.length + header.added.length);
  header.origins.set(field, origins);
  header.added.push(cellOf);
}

function setColumn(header: Header, field: string, column: number): void {
  header.columns.set(field, column);
  header.origins.set(field, [column]);
}

function applyMapping(header: Header, names: readonly ColumnName[], mapping: Mapping): void {
  for (const [field, source] of sourcesOf(mapping)) {
    if (source === null) continue;
    if (typeof source === 'object' && 'value' in source) {
      addColumn(header, field, [], () => source.value);
      continue;
    }
    const { column: wanted, values, fillDown } = typeof source === 'string' ? { column: source } : source;
    const [column, another] = typeof wanted === 'number' ? [wanted - 1] : columnsCalled(wanted, names);
    if (column === undefined || column >= names.length) {
      header.missing.push(
        `${field}, which the mapping takes from ${typeof wanted === 'number' ? 'column ' : ''}${quote(wanted)}`,
      );
      continue;
    }
    if (another !== undefined)
      header.clash ??= `The mapping names ${quote(wanted)}, and columns ${column + 1} and ${another + 1} are both called that.`;
    if (fillDown) header.fillsDown.push(column);
    if (!values) {
      setColumn(header, field, column);
      continue;
    }
    const byKey = new Map(Object.entries(values).map(([from, to]) => [keyOfValue(from), to]));
    header.translations.push({ field, column, values: byKey });
    addColumn(header, field, [column], (cells) => byKey.get(keyOfValue(cells[column])) ?? cells[column] ?? '');
  }
}

type Candidate = Claim & { column: number };

/** These may be what a whole quantity costs, and not one unit. */
const VAGUE_PRICES = ['cost', 'price', 'acquisitionvalue'];
const QUANTITIES = [
  'quantity',
  'qty',
  'onhand',
  'qtyonhand',
  'quantityonhand',
  'onhandqty',
  'onhandquantity',
  'balance',
];

/** Beside a quantity and a unit price, "Cost" is an extended cost. Beside a quantity alone it may be either. */
function withoutExtendedCosts(header: Header, names: readonly ColumnName[], found: Candidate[]): Candidate[] {
  const keysOf = ({ text, partial }: ColumnName): string[] => [text, ...partial.map(({ name }) => name)].map(plain);
  if (!names.some((name) => keysOf(name).some((key) => QUANTITIES.includes(key)))) return found;
  const prices = found.filter(({ field }) => AMOUNTS.includes(field));
  const vague = prices.filter(({ column }) =>
    keysOf(names[column] as ColumnName).some((key) => VAGUE_PRICES.includes(key)),
  );
  const isMapped = header.columns.has('standard_price') || header.columns.has('acquisition_cost');
  if (isMapped || vague.length < prices.length) return found.filter((candidate) => !vague.includes(candidate));
  for (const { column } of vague) {
    const name = header.names[column] ?? '';
    // In DLA's published files this is the value of one unit.
    if (plain(name) !== 'acquisitionvalue' || vague.length > 1)
      header.doubts.push(`${quote(name)} stands beside a quantity, and was taken as the price of one unit`);
  }
  return found;
}

/** Gives each field that the mapping leaves open the column whose name fits it best. */
function applyNames(header: Header, names: readonly ColumnName[], kind: BatchKind, mapping: Mapping | null): void {
  const mapped = new Set(sourcesOf(mapping).map(([field]) => field));
  // Either of a depot's two fields for a quantity settles both.
  if (mapped.has('quantity') || mapped.has('on_hand')) mapped.add('quantity').add('on_hand');
  const taken = new Set([...header.origins.values()].flat());
  const found = names.flatMap((name, column): Candidate[] => {
    const claim = claimOf(name, kind);
    return claim && !taken.has(column) && !mapped.has(claim.field) ? [{ ...claim, column }] : [];
  });
  const candidates = (kind === 'items' ? withoutExtendedCosts(header, names, found) : found).sort(
    (a, b) => a.rank - b.rank,
  );
  for (const field of new Set(candidates.toSorted((a, b) => a.column - b.column).map((candidate) => candidate.field))) {
    const [best, next] = candidates.filter((candidate) => candidate.field === field) as [Candidate, ...Candidate[]];
    setColumn(header, field, best.column);
    const [chosen, other] = [best, next].map((candidate) => quote(header.names[candidate?.column ?? -1] ?? ''));
    // Nothing is computed from an item's name, and a balance's unit or class can at worst hold a line.
    const isMinor =
      field === 'name' ||
      (field === 'unit' && kind === 'owner-balances') ||
      (field === 'fsc' && kind !== 'supply-classes');
    if (next?.rank === best.rank && !isMinor)
      header.clash ??= `The columns ${chosen} and ${other} both stand for ${field}.`;
    else if (field === 'quantity' && next?.rank === RANK.otherName)
      header.doubts.push(`${chosen} was taken as the quantity, although ${other} could be it too`);
    else if (AMOUNTS.includes(field) && best.rank === RANK.unknownNote)
      header.doubts.push(`${chosen} was taken as ${field}, whatever the rest of its name means`);
  }
}

/** A NIIN always has nine characters, so zeros that a spreadsheet dropped can be put back. */
function stockNumberFrom(fsc: Cell | undefined, niin: Cell | undefined): string {
  const [group, item] = [fsc, niin].map((cell) => keyOfValue(cell).replace(/^'|^="|"$|-/g, '')) as [string, string];
  if (item === '') return '';
  const whole = group + (/^\d+$/.test(item) ? item.padStart(9, '0') : item);
  // The mark keeps parts of the wrong length from passing for a local stock number.
  return group.length === 4 && whole.length === 13 ? whole : `${group} / ${item}`;
}

function joinStockNumber(header: Header): void {
  const [fsc, niin] = [header.columns.get('fsc'), header.columns.get('niin')];
  const origins = ['fsc', 'niin'].flatMap((field) => header.origins.get(field) ?? []);
  for (const field of ['fsc', 'niin']) {
    header.columns.delete(field);
    header.origins.delete(field);
  }
  if (fsc === undefined || niin === undefined || header.columns.has('nsn')) return;
  addColumn(header, 'nsn', origins, (cells) => stockNumberFrom(cells[fsc], cells[niin]));
}

export function headerOf(names: readonly ColumnName[], kind: BatchKind, mapping: Mapping | null = null): Header {
  const { fields, required, foreign } = TABLES[kind];
  const header: Header = {
    ...{ names: names.map(({ text }) => text), columns: new Map(), added: [], origins: new Map(), translations: [] },
    ...{ fillsDown: [], leftOut: [], leastCells: 0, missing: [], isForeign: false, clash: null, doubts: [] },
  };
  if (mapping) applyMapping(header, names, mapping);
  applyNames(header, names, kind, mapping);
  if ('niin' in fields) joinStockNumber(header);

  const used = new Set([...header.origins.values()].flat());
  const isOpen = (field: string): boolean =>
    !header.columns.has(field) && !header.missing.some((text) => text.startsWith(`${field},`));
  header.leftOut = [...names.keys()].filter((column) => !used.has(column));
  header.leastCells = Math.max(0, ...required.flat().flatMap((field) => header.origins.get(field) ?? [])) + 1;
  header.missing.push(...required.filter((group) => group.every(isOpen)).map((group) => group.join(' or ')));
  // Whoever maps a table has said what kind it is.
  const keys = sourcesOf(mapping).length > 0 ? [] : names.map(({ text, partial }) => plain(partial[0]?.name ?? text));
  header.isForeign = foreign.some((name) => keys.includes(plain(name)));
  return header;
}

/** A header of one row. */
export function readHeader(cells: readonly Cell[], kind: BatchKind, mapping: Mapping | null = null): Header {
  return headerOf(
    cells.map((cell) => nameOf(String(cell).trim())),
    kind,
    mapping,
  );
}

export const fits = (header: Header): boolean => header.missing.length === 0 && !header.isForeign;

/** A row's own cells, and then those that the header adds. */
export function widened(cells: readonly Cell[], { names, added }: Header): readonly Cell[] {
  if (added.length === 0) return cells;
  const all = names.map((_, column) => cells[column] ?? '');
  for (const cellOf of added) all.push(cellOf(all));
  return all;
}

/** What the file calls the column, or columns, that a field is read from. Null for a constant. */
export function labelOf({ origins, names }: Header, field: string): string | null {
  const columns = origins.get(field) ?? [];
  return columns.length === 0 ? null : columns.map((column) => names[column] || `column ${column + 1}`).join(' + ');
}

export function columnsRead(header: Header): ColumnsRead {
  const shown = (name: string): string => storable(shorten(name));
  return {
    read: [...header.columns].map(([field, at]) => {
      const label = labelOf(header, field);
      return label === null
        ? { field, column: null, value: shown(String(widened([], header)[at])) }
        : { field, column: shown(label) };
    }),
    leftOut: header.leftOut.flatMap((column) => header.names[column] || []).map(shown),
  };
}

export function checkClash(header: Header): void {
  if (!header.clash) return;
  throw refusal(
    'duplicate-column',
    storable(`${header.clash} Remove or rename one, or say in a mapping which is meant.`),
  );
}

/** Refuses a mapping that names a field which this kind of table lacks. */
export function checkMapping(mapping: Mapping, kind: BatchKind): void {
  const fields = Object.keys(TABLES[kind].fields);
  const unknown = sourcesOf(mapping).find(([field]) => !fields.includes(field));
  if (!unknown) return;
  throw refusal(
    'bad-mapping',
    storable(`The mapping names ${quote(unknown[0])}, which is no field of ${kind}. Those are: ${fields.join(', ')}.`),
  );
}
