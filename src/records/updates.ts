import type { Activity, Item } from './model.ts';

// A later row of the catalog, or of the activities, leaves alone any field that it has no column for.

/** The column of each field that a catalog may lack. The order gives the bits of `gaps`, which are stored. */
const ITEM_COLUMNS = [
  ['standardPriceCents', 'standard_price'],
  ['acquisitionCostCents', 'acquisition_cost'],
  ['name', 'name'],
  ['securityCode', 'security_code'],
  ['shelfLifeCode', 'shelf_life_code'],
  ['inventoryCategory', 'inventory_category'],
  ['keyCode', 'key_code'],
  ['replacedBy', 'replaced_by'],
  ['managerRic', 'manager_ric'],
  ['backordered', 'backordered'],
] as const satisfies readonly (readonly [keyof Item, string])[];

/** Bits of `gaps`: this price was not given, so the other serves for it. */
export const BORROWED = { standardPriceCents: 1, acquisitionCostCents: 2 } as const;
const BORROWED_BITS = 2;
const EITHER_BORROWED = BORROWED.standardPriceCents | BORROWED.acquisitionCostCents;

/** An item as one row gives it, with defaults where the row has no column. */
export interface ItemRow extends Item {
  /** The `BORROWED` bits, and above them one for each column that the row lacks. */
  gaps: number;
}

const bitOf = (column: number): number => 1 << (BORROWED_BITS + column);

export function absentItemColumns(has: (column: string) => boolean): number {
  return ITEM_COLUMNS.reduce((gaps, [, column], at) => (has(column) ? gaps : gaps | bitOf(at)), 0);
}

/** Release 0.2.0 stored no gaps: its rows replace an item whole, and equal prices may be one that served for both. */
export function gapsOfWholeRow({ standardPriceCents, acquisitionCostCents }: Item): number {
  return standardPriceCents === acquisitionCostCents ? EITHER_BORROWED : 0;
}

/** Whether a later row has every column of an earlier one, so that nothing of the earlier one shows through. */
export const hidesRow = (laterGaps: number, earlierGaps: number): boolean =>
  (laterGaps & ~earlierGaps & ~EITHER_BORROWED) === 0;

/** A price of $10 with a cost of $8, and then a price of $11, leaves the cost at $8. A cost never given becomes $11. */
export function updateItem(earlier: ItemRow | undefined, row: ItemRow): ItemRow {
  if (!earlier || row.gaps <= EITHER_BORROWED) return row;
  const item = { ...row };
  for (const [at, [field]] of ITEM_COLUMNS.entries()) {
    const borrowed = field === 'standardPriceCents' || field === 'acquisitionCostCents' ? BORROWED[field] : 0;
    if ((row.gaps & bitOf(at)) === 0 || (earlier.gaps & borrowed) !== 0) continue;
    (item as Record<keyof Item, unknown>)[field] = earlier[field];
    item.gaps &= ~borrowed;
  }
  return item;
}

export const OPTIONAL_ACTIVITY_FIELDS = ['name', 'dds'] as const;

/** An activity as one row gives it, with defaults where the row has no column. */
export interface ActivityRow extends Activity {
  lacks?: (typeof OPTIONAL_ACTIVITY_FIELDS)[number][];
}

/** Lays a later row over an earlier one. The result lacks only the columns that both lack. */
export function updateActivity<Row extends ActivityRow>(earlier: ActivityRow | undefined, row: Row): Row {
  if (!earlier || !row.lacks) return row;
  const kept = Object.fromEntries(row.lacks.map((field) => [field, earlier[field]]));
  return { ...row, ...kept, lacks: row.lacks.filter((field) => earlier.lacks?.includes(field)) };
}

/** The activities by RIC. `rows` run from the earliest to the latest. */
export function mergeActivities<Row extends ActivityRow>(rows: readonly Row[]): Map<string, Omit<Row, 'lacks'>> {
  const merged = new Map<string, Row>();
  for (const row of rows) merged.set(row.ric, updateActivity(merged.get(row.ric), row));
  return new Map([...merged].map(([ric, { lacks: _lacks, ...activity }]) => [ric, activity]));
}
