import { type Bucket, type Stock, stocksIn } from '../chunks/bucket.ts';
import { bucketOf } from '../chunks/hash.ts';
import { readItems } from '../chunks/text.ts';
import type { Plan } from '../qlr/plan.ts';
import type { Terms } from '../qlr/terms.ts';
import { groupBy } from '../records/collections.ts';
import { historiesOf, readBucket, type Source } from './source.ts';

// The only place where one stock number's records bear on another's.

interface Replaced {
  nsn: string;
  /** '' when the catalog does not say. */
  replacedBy: string;
  /** The depot sent a DZH for it. */
  reported: boolean;
  /** Either side holds stock, or has a transaction of the period, under it. */
  inUse: boolean;
}

/** Up to this many stock numbers, searching a bucket for each is quicker than decoding all of it. */
const FEW = 32;
const READS_AT_ONCE = 4;

const lookUp = <T>(nsns: readonly string[], read: (only?: string) => T[]): T[] =>
  nsns.length > FEW ? read() : nsns.flatMap((nsn) => read(nsn));

/** An unreadable quantity may be stock. */
const holdsStock = ({ balances, dzh }: Stock): boolean =>
  balances.some(({ quantity }) => quantity > 0) || dzh.some(({ record }) => record.quantity !== 0);

function hasMoved(bucket: Bucket, terms: Terms): (nsn: string) => boolean {
  const { owner, depot } = historiesOf(bucket, terms);
  // Zero marks come back in the owner's history, and move nothing.
  return (nsn) =>
    [owner, depot].some((side) => side.of(nsn, terms.periodStart, terms.cutoff).some(({ quantity }) => quantity !== 0));
}

async function replacedIn(source: Source, terms: Terms, number: number, nsns: string[]): Promise<Replaced[]> {
  const bucket = await readBucket(source, ['items', 'owner-balances', 'dzh'], number);
  const items = new Map(lookUp(nsns, (only) => readItems(bucket.items, only)).map((item) => [item.nsn, item]));
  const stocks = new Map(lookUp(nsns, (only) => stocksIn({ ...bucket, items: [] }, only)).map((s) => [s.nsn, s]));
  const replaced = nsns.flatMap((nsn): Replaced[] => {
    const [item, stock] = [items.get(nsn), stocks.get(nsn)];
    if (item?.keyCode !== 'DR') return [];
    const reported = stock !== undefined && stock.dzh.length > 0;
    return [{ nsn, replacedBy: item.replacedBy, reported, inUse: stock !== undefined && holdsStock(stock) }];
  });
  if (replaced.every(({ inUse }) => inUse)) return replaced;
  const moved = hasMoved(await readBucket(source, ['owner-history', 'depot-history'], number), terms);
  return replaced.map((old) => ({ ...old, inUse: old.inUse || moved(old.nsn) }));
}

/** Every stock number that replacements link, in either direction, to one that is replaced and still in use. */
function chainsInUse(replaced: readonly Replaced[]): Set<string> {
  const links = replaced.flatMap(({ nsn, replacedBy }) =>
    replacedBy === ''
      ? []
      : [
          { from: nsn, to: replacedBy },
          { from: replacedBy, to: nsn },
        ],
  );
  const linksFrom = groupBy(links, ({ from }) => from);
  const reached = new Set(replaced.filter(({ inUse }) => inUse).map(({ nsn }) => nsn));
  // A set visits what is added to it, and each member once, so a loop of replacements ends.
  for (const nsn of reached) for (const { to } of linksFrom.get(nsn) ?? []) reached.add(to);
  return reached;
}

/** `candidates` include every stock number with key code DR. A later catalog row may have taken that code away. */
export async function findReplacements(
  source: Source,
  terms: Terms,
  candidates: readonly string[],
): Promise<Required<Pick<Plan, 'replacements' | 'replacing'>>> {
  const buckets = [...groupBy(new Set(candidates), bucketOf)];
  const found: Replaced[][] = [];
  for (let at = 0; at < buckets.length; at += READS_AT_ONCE) {
    const some = buckets.slice(at, at + READS_AT_ONCE);
    found.push(...(await Promise.all(some.map(([number, nsns]) => replacedIn(source, terms, number, nsns)))));
  }
  const replaced = found.flat();
  const replacing = replaced.flatMap(({ reported, replacedBy }) => (reported && replacedBy ? [replacedBy] : []));
  return { replacements: [...chainsInUse(replaced)].sort(), replacing: [...new Set(replacing)].sort() };
}
