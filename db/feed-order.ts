import { type Db, raw } from './client.ts';

/**
 * Entries must be committed in the order of their numbers, or one could appear behind a client's cursor. A transaction's
 * own take new numbers if another activity's have overtaken them. The caller holds the feed's lock until it commits.
 */
export async function moveEntriesToEnd(tx: Db, own: readonly number[]): Promise<void> {
  const sql = raw(tx);
  const [first = 0] = own;
  const overtaking = await sql`select from feed where seq > ${first} and seq <> all(${own}::bigint[]) limit 1`;
  if (overtaking.length === 0) return;
  // One statement for all would number them in no certain order.
  for (const seq of own) await sql`update feed set seq = default, stamp = default, ledger_seq = seq where seq = ${seq}`;
}
