import type { BatchKind } from '../../records/kinds.ts';
import { TABLES } from './columns.ts';

/** What a header calls one column. */
export interface ColumnName {
  /** As the file spells it. Two rows of a header are joined by a blank. */
  text: string;
  /** The ways to read it with a part set aside as a note: a bracket, or the other row. The likelier is first. */
  partial: { name: string; note: string }[];
}

/** "Unit Cost ($)" and "unit_cost" are one name. */
export const plain = (name: string): string =>
  name
    .slice(0, 200)
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '');

export function nameOf(text: string): ColumnName {
  const [, name, note] = /^(.+?)[([]([^([]*)[)\]]$/s.exec(text.slice(0, 200)) ?? [];
  return { text, partial: name === undefined ? [] : [{ name, note: note ?? '' }] };
}

/**
 * The names of a header on two rows. A merged cell holds its text in its first column only, so "Quantity" over
 * "Due In" and a blank over "On Hand" are "Quantity Due In" and "Quantity On Hand".
 */
export function namesOfTwoRows(upper: readonly string[], lower: readonly string[]): ColumnName[] {
  let merged = '';
  return Array.from({ length: Math.max(upper.length, lower.length) }, (_, column) => {
    const [own = '', below = ''] = [upper[column], lower[column]];
    if (own !== '' || below === '') merged = below === '' ? '' : own;
    if (below === '' || merged === '') return nameOf(own || below);
    const partial = [{ name: below, note: merged }, ...(own === '' ? [] : [{ name: own, note: below }])];
    return { text: `${merged} ${below}`, partial };
  });
}

const FIELD_BY_NAME = new Map(
  Object.entries(TABLES).map(([kind, { fields }]) => [
    kind,
    new Map(
      Object.entries(fields).flatMap(([field, others]) => [field, ...others].map((name) => [plain(name), field])),
    ),
  ]),
);

export const fieldNamed = (name: string, kind: BatchKind): string | undefined =>
  FIELD_BY_NAME.get(kind)?.get(plain(name));

/** The fields in which a wrong column still gives a good-looking number. */
export const AMOUNTS = ['quantity', 'on_hand', 'standard_price', 'acquisition_cost'];

/** A note that gives only a unit, a currency or the like. */
export const isHarmless = (note: string): boolean =>
  /^(|usd?|(us)?dollars?|ea|each|units?|ui|pcs|perunit|perui|perea(ch)?|current|qty|quantity|number|no|text)$/.test(
    plain(note),
  );

/** A note that makes an amount another amount than the one wanted. */
export const changesMeaning = (note: string): boolean =>
  !isHarmless(note) &&
  /due|order|reserv|allocat|block|transit|avail|prior|prev|last|open|begin|start|old|ext|total|value(?!s)|short|var|diff|min|max|safety|per\b|eur|gbp|000|thousand/i.test(
    note,
  );

/** How well a name fits a field. A lower rank wins. */
export const RANK = { ownName: 0, otherName: 1, harmlessNote: 2, unknownNote: 3 } as const;

export interface Claim {
  field: string;
  rank: number;
}

export function claimOf({ text, partial }: ColumnName, kind: BatchKind): Claim | undefined {
  const whole = fieldNamed(text, kind);
  if (whole) return { field: whole, rank: plain(text) === plain(whole) ? RANK.ownName : RANK.otherName };
  for (const { name, note } of partial) {
    const field = fieldNamed(name, kind) ?? claimOf(nameOf(name), kind)?.field;
    if (!field) continue;
    // A total price is no unit price, but a total on hand may well be the balance.
    const telling = field === 'quantity' || field === 'on_hand' ? note.replace(/total/i, '') : note;
    if (AMOUNTS.includes(field) && changesMeaning(telling)) return undefined;
    return { field, rank: isHarmless(note) ? RANK.harmlessNote : RANK.unknownNote };
  }
  return undefined;
}

const folded = (name: string): string => name.trim().replace(/\s+/g, ' ').toLowerCase();

/** The columns that a mapping's name for one could mean: by its whole text if any has that, or else more leniently. */
export function columnsCalled(wanted: string, names: readonly ColumnName[]): number[] {
  const tests: ((name: ColumnName) => boolean)[] = [
    ({ text }) => folded(text) === folded(wanted),
    ({ text }) => /^[ -~]+$/.test(text + wanted) && plain(wanted) !== '' && plain(text) === plain(wanted),
    ({ partial }) => partial.some(({ name, note }) => folded(name) === folded(wanted) && !changesMeaning(note)),
  ];
  const found = tests.map((test) => names.flatMap((name, column) => (test(name) ? column : [])));
  return found.find((columns) => columns.length > 0) ?? [];
}
