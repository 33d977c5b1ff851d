import { and, desc, eq, getTableColumns, gte, lte, type SQL } from 'drizzle-orm';
import type { Db } from '../../../db/client.ts';
import { REPEATS_NAMED } from '../../../db/research.ts';
import { causeTotals, runs } from '../../../db/schema/index.ts';
import { compareText, groupBy, sum } from '../../records/collections.ts';
import { toCents, toDecimal } from '../../records/money.ts';
import type { CauseTotal } from '../../reports/causes.ts';

export interface PeriodFilter {
  ric?: string | undefined;
  from?: string | undefined;
  to?: string | undefined;
}

export function postedIn({ ric, from, to }: PeriodFilter): SQL | undefined {
  const range = [from ? gte(runs.cutoff, from) : undefined, to ? lte(runs.cutoff, to) : undefined];
  return and(eq(runs.status, 'posted'), ric ? eq(runs.ric, ric) : undefined, ...range);
}

export const CAUSE_DIMENSIONS = ['ric', 'dic', 'cutoff'] as const;

/** The causes of posted adjustments, most costly first. */
export async function rollUpCauses(db: Db, filter: PeriodFilter, by: readonly string[]): Promise<CauseTotal[]> {
  const rows = await db
    .select({ ...getTableColumns(causeTotals), ric: runs.ric, cutoff: runs.cutoff })
    .from(causeTotals)
    .innerJoin(runs, eq(runs.id, causeTotals.runId))
    .where(postedIn(filter))
    .orderBy(desc(runs.cutoff));
  type Row = (typeof rows)[number];
  const keyOf = (row: Row): Pick<CauseTotal, 'cause' | 'ric' | 'dic' | 'cutoff'> => {
    const kept = (name: (typeof CAUSE_DIMENSIONS)[number]): string | null => (by.includes(name) ? row[name] : null);
    return { cause: row.cause, ric: kept('ric'), dic: kept('dic'), cutoff: kept('cutoff') };
  };
  return [...groupBy(rows, (row) => JSON.stringify(keyOf(row)))]
    .map(([key, group]) => ({ key, group, cents: group.reduce((all, row) => all + toCents(row.value), 0n) }))
    .sort((a, b) => Number(b.cents - a.cents) || compareText(a.key, b.key))
    .map(({ group, cents }) => ({
      ...keyOf(group[0] as Row),
      findings: sum(group, (row) => row.findings),
      units: sum(group, (row) => row.units),
      value: toDecimal(cents),
      repeats: sum(group, (row) => row.repeats),
      repeatStockNumbers: [...new Set(group.flatMap((row) => row.repeatStockNumbers))].slice(0, REPEATS_NAMED),
    }));
}
