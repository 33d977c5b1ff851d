import { readChunks } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import { readLinesAcross } from '../../../db/run-lines.ts';
import { runs } from '../../../db/schema/index.ts';
import { emptyBucket, stocksIn } from '../../chunks/bucket.ts';
import { bucketOf } from '../../chunks/hash.ts';
import { History } from '../../chunks/history.ts';
import { readBalances, readItems } from '../../chunks/text.ts';
import { compareText, groupBy } from '../../records/collections.ts';
import { type Day, toIso } from '../../records/dates.ts';
import type { Item, OwnerBalance, Transaction } from '../../records/model.ts';
import { notFound } from '../../records/refusal.ts';
import type { Line } from '../../records/result.ts';
import { STREAM_RULES } from '../../records/streams.ts';
import { currentBalances } from '../../runs/balance-batches.ts';
import { readHeldRows } from '../batches/parts.ts';
import { postedIn } from '../research/causes.ts';
import { balanceIn, codesText } from './listing-format.ts';
import type { Selection } from './listings.ts';

// Appendix E-143P: inquiries of the inventory record.

export type Balance = OwnerBalance & { ric: string; cutoff: string };

export interface DepotBalance {
  ric: string;
  cutoff: string;
  purpose: string;
  condition: string;
  quantity: number | null;
}

export interface Inquiry {
  nsn: string;
  item: Item | undefined;
  balances: Balance[];
  depotBalances: DepotBalance[];
  reconciliations: (Line & { runId: number; ric: string; cutoff: string })[];
}

/** Each activity's owner balances at its latest cutoff. */
export async function latestBalanceParts(db: Db, ric?: string): Promise<LoadedPart[]> {
  const parts = await loadedParts(db, { ric, streams: ['owner-balances'] });
  return [...groupBy(parts, (part) => part.ric).values()].flatMap((own) => {
    const latest = own.reduce((cutoff, part) => Math.max(cutoff, part.cutoff), 0);
    return currentBalances(own.filter((part) => part.cutoff === latest));
  });
}

/** A DDS depot reports only what moved, so an activity's latest DZH for a stock number may be cutoffs back. */
async function latestDzh(db: Db, nsn: string): Promise<DepotBalance[]> {
  const found: DepotBalance[] = [];
  for (const [ric, parts] of groupBy(await loadedParts(db, { streams: ['dzh'] }), (part) => part.ric)) {
    const cutoffs = [...groupBy(parts, (part) => part.cutoff)].sort(([a], [b]) => b - a).slice(0, 12);
    for (const [cutoff, own] of cutoffs) {
      const [stock] = stocksIn({ ...emptyBucket(), dzh: await readHeldRows(db, own, bucketOf(nsn)) }, nsn);
      for (const [first] of groupBy(stock?.dzh ?? [], ({ record }) => record.condition).values()) {
        if (first)
          found.push({
            ric,
            cutoff: toIso(cutoff),
            purpose: first.record.purpose,
            condition: first.record.condition,
            quantity: first.record.quantity,
          });
      }
      if (stock) break;
    }
  }
  return found;
}

const byPlace = (a: Balance | DepotBalance, b: Balance | DepotBalance): number =>
  compareText(a.ric + a.condition + a.purpose, b.ric + b.condition + b.purpose);

/** An item as the catalog has it now. */
export async function readItem(db: Db, nsn: string): Promise<Item | undefined> {
  const bucket = bucketOf(nsn);
  const catalog = await readChunks(db, await loadedParts(db, { streams: ['items'] }), bucket, bucket + 1);
  return readItems(
    catalog.map(({ content }) => content as string),
    nsn,
  ).at(-1);
}

export async function inquire(db: Db, nsn: string): Promise<Inquiry> {
  const bucket = bucketOf(nsn);
  const item = await readItem(db, nsn);
  const balances = (await readChunks(db, await latestBalanceParts(db), bucket, bucket + 1)).flatMap(
    ({ part, content }) =>
      readBalances([content as string], nsn).map((balance) => ({
        ...balance,
        ric: part.ric,
        cutoff: toIso(part.cutoff),
      })),
  );
  const posted = await db.select({ id: runs.id, ric: runs.ric, cutoff: runs.cutoff }).from(runs).where(postedIn({}));
  const byId = new Map(posted.map(({ id, ...run }) => [id, run]));
  const lines = await readLinesAcross(db, [...byId.keys()], nsn);
  const reconciliations = lines.map((line) => ({
    ...line,
    ...(byId.get(line.runId) as { ric: string; cutoff: string }),
  }));
  reconciliations.sort(
    (a, b) => compareText(b.cutoff, a.cutoff) || compareText(a.ric + a.condition, b.ric + b.condition),
  );
  const depotBalances = await latestDzh(db, nsn);
  if (!item && balances.length + depotBalances.length + lines.length === 0) throw notFound(`Stock number ${nsn}`);
  return { nsn, item, balances: balances.sort(byPlace), depotBalances: depotBalances.sort(byPlace), reconciliations };
}

/** Both sides' transactions of one stock number, latest first. */
export async function readItemHistory(
  db: Db,
  nsn: string,
  ric: string | undefined,
  from: Day,
  to: Day,
): Promise<(Transaction & { ric: string })[]> {
  const parts = await loadedParts(db, { ric, streams: ['owner-history', 'depot-history'], from, to });
  const found: (Transaction & { ric: string })[][] = [];
  for (const own of groupBy(parts, (part) => `${part.ric} ${part.stream}`).values()) {
    const first = own[0] as LoadedPart;
    const history = new History(await readHeldRows(db, own, bucketOf(nsn), from), STREAM_RULES[first.stream].side);
    found.push(history.of(nsn, from, to).map((transaction) => ({ ...transaction, ric: first.ric })));
  }
  return found.flat().sort((a, b) => b.day - a.day || compareText(a.image, b.image));
}

export interface BalanceFilter {
  ric?: string | undefined;
  purpose?: string | undefined;
  condition?: string | undefined;
  search?: string | undefined;
}

/** The latest owner balances in order of stock number. */
export async function balanceListing(db: Db, filter: BalanceFilter): Promise<Selection<Balance>> {
  return {
    parts: await latestBalanceParts(db, filter.ric),
    search: filter.search,
    holding: codesText(filter),
    show: (row) => ({ ...balanceIn(row), ric: row.part.ric, cutoff: toIso(row.part.cutoff) }),
  };
}
