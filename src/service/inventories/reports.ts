import { and, eq, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { readInventoryTotals } from '../../../db/inventory-totals.ts';
import { isAmong } from '../../../db/lists.ts';
import { inventories } from '../../../db/schema/index.ts';
import type { InventoryLine } from '../../inventory/model.ts';
import { LAST_DAY, toIso } from '../../records/dates.ts';
import {
  type CountSheetRow,
  type HeldListed,
  inventoryAccuracyOf,
  type LineListed,
  type MonthAdjusted,
} from '../../reports/inventories.ts';
import { type InventoryFilter, type StoredInventory, statusOn } from './inventories.ts';

// Which inventories each report takes, and the rows that it makes of one.

export interface ReportPeriod {
  asOf: string;
  ric?: string | undefined;
  from?: string | undefined;
  to?: string | undefined;
}

const within = (day: SQL, { from = '-infinity', to = 'infinity' }: ReportPeriod): SQL =>
  sql`${day} between ${from}::date and ${to}::date`;

const hasLine = (...outcomes: InventoryLine['outcome'][]): SQL =>
  sql`exists (select from json_array_elements(${inventories.preview}->'lines') line where ${isAmong(sql`line->>'outcome'`, outcomes)})`;

const { closedOn, cancelledOn, cancelledBy, lapsesAfter } = inventories;

const CONDITIONS = {
  'F-16': (period) =>
    and(
      isAmong(statusOn(period.asOf), ['posted', 'closed']),
      within(sql`${closedOn}`, period),
      hasLine('adjusted', 'litigation'),
    ),
  'F-118E': ({ asOf }) => and(isAmong(statusOn(asOf), ['open', 'held']), hasLine('held')),
  'F-211B': (period) => and(eq(cancelledBy, 'depot'), within(sql`${cancelledOn}`, period)),
  'F-211D': (period) =>
    and(
      sql`(${isAmong(cancelledBy, ['deletion', 'unit-change', 'disposal'])} or ${statusOn(period.asOf)} = 'lapsed')`,
      within(sql`coalesce(${cancelledOn}, ${lapsesAfter})`, period),
    ),
} satisfies Record<string, (period: ReportPeriod) => SQL | undefined>;

export type InventoryReport = keyof typeof CONDITIONS;

export function inventoriesOn(report: InventoryReport, period: ReportPeriod): InventoryFilter {
  return { asOf: period.asOf, ric: period.ric, also: CONDITIONS[report](period) };
}

export const adjustedLinesOf = (found: StoredInventory): LineListed[] =>
  found.preview.lines.flatMap((line) =>
    line.outcome === 'adjusted' || line.outcome === 'litigation' ? { ...found, line } : [],
  );

export const heldLinesOf = (found: StoredInventory): HeldListed[] =>
  found.preview.lines.flatMap((line) =>
    line.outcome === 'held' ? (line.violations ?? [null]).map((violation) => ({ ...found, line, violation })) : [],
  );

/** A row for each condition that waits for its count. Where none is known, one to write it in. */
export function countSheetOf({
  id,
  ric,
  nsn,
  name,
  cutoff,
  unitOfIssue,
  condition,
  preview,
}: StoredInventory): CountSheetRow[] {
  const waiting = preview.lines.flatMap((line) => (line.outcome === 'waiting' ? line.condition : []));
  const conditions = waiting.length > 0 ? waiting : [condition];
  return conditions.map((each) => ({ inventoryId: id, ric, nsn, name, cutoff, unit: unitOfIssue, condition: each }));
}

/** F-240A. */
export async function readMonthsAdjusted(
  db: Db,
  { ric, from = toIso(0), to = toIso(LAST_DAY) }: Omit<ReportPeriod, 'asOf'>,
): Promise<MonthAdjusted[]> {
  return (await readInventoryTotals(db, from, to, ric)).map((totals) => ({
    ...totals,
    ...inventoryAccuracyOf([totals]),
  }));
}
