import { isSQLWrapper, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { PgInsertValue, PgTable } from 'drizzle-orm/pg-core';
import { inGroupsOf } from '../src/records/collections.ts';
import type { Db } from './client.ts';

// A statement takes 65,535 parameters at most, so none may have one for each member of a list.

type ValueOf<Column> = Column extends { _: { data: infer Data } } ? Data : unknown;

/** Whether a value is in a list, which is sent as one parameter, or among a subquery's rows. */
export function isAmong<Column extends SQLWrapper>(
  column: Column,
  values: readonly ValueOf<Column>[] | SQLWrapper,
): SQL {
  return isSQLWrapper(values) ? sql`${column} in ${values}` : sql`${column} = any(${sql.param(values)})`;
}

/** Enough for a table of 65 columns. */
const ROWS_AT_ONCE = 1000;

/** Inserts any number of rows, in order. Many take several statements, so call it in a transaction. */
export async function insertAll<Table extends PgTable>(
  tx: Db,
  table: Table,
  rows: readonly PgInsertValue<Table>[],
): Promise<void> {
  for (const some of inGroupsOf(rows, ROWS_AT_ONCE)) await tx.insert(table).values([...some]);
}
