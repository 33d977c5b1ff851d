import { type Db, raw } from './client.ts';

export async function ping(db: Db): Promise<void> {
  await raw(db)`select 1`;
}

/** How many rows of a table have each value in one column. */
export function countBy(db: Db, table: string, column: string): Promise<{ value: string; count: number }[]> {
  const sql = raw(db);
  return sql<{ value: string; count: number }[]>`
    select ${sql(column)} as value, count(*)::int
    from ${sql(table)}
    group by 1`;
}
