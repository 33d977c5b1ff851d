import { type HoldingReject, readReceivedBatches, unmendedRejects } from '../../../db/batches.ts';
import { DatabaseSource } from '../../../db/chunks.ts';
import type { Db } from '../../../db/client.ts';
import { readCounts } from '../../../db/counts.ts';
import type { Unended } from '../../../db/inventories.ts';
import { type LoadedPart, loadedParts } from '../../../db/parts.ts';
import type { Bucket } from '../../chunks/bucket.ts';
import { DicTest, History } from '../../chunks/history.ts';
import { narrowedTo, readBalances, readItems } from '../../chunks/text.ts';
import type { OwnerBooks } from '../../inventory/cutoff-balance.ts';
import { countsByItself, type InventoryTerms } from '../../inventory/model.ts';
import type { StockCounted } from '../../inventory/preview.ts';
import { holdsEverywhere, stillOpen } from '../../inventory/violations.ts';
import { couldBeOf } from '../../qlr/holds.ts';
import { StockBooks } from '../../qlr/stock-books.ts';
import { StockHistory } from '../../qlr/stock-history.ts';
import { groupBy, inGroupsOf, pushAll } from '../../records/collections.ts';
import { type Day, LAST_DAY } from '../../records/dates.ts';
import type { Item, Transaction } from '../../records/model.ts';
import { type KnownBatch, pinBatches } from '../../runs/pins.ts';
import type { ReadablePast } from '../../runs/readable-past.ts';
import { stillShort } from '../../runs/short-batches.ts';
import { historiesOf, type Source } from '../../runs/source.ts';
import { knownBatches, readHeldRows } from '../batches/parts.ts';
import { termsAt } from './inventories.ts';
import { BooksFrom, balancesDayFor } from './owner-books.ts';

/** An activity's inventories are read, reviewed and posted this many buckets at a time. */
export const BUCKETS_AT_ONCE = 8;

const WORKED_AT_ONCE = 400;

/** Where the owner has sent no balances, violations are looked for this far back. */
export const VIOLATION_DAYS = 366;

export const OWNERS_STREAMS = ['items', 'owner-balances', 'owner-history', 'violations'] as const;
const NONE: readonly never[] = [];
const EVERYWHERE = new DicTest(holdsEverywhere);

type InBucket = { nsn: string; bucket: number };

/** Each stretch of buckets in which some of these lie, with those that do. */
function* inStretches<Row extends InBucket>(rows: readonly Row[]): Generator<[range: [number, number], rows: Row[]]> {
  for (const some of groupBy(rows, ({ bucket }) => Math.floor(bucket / BUCKETS_AT_ONCE)).values()) {
    const buckets = [...new Set(some.map(({ bucket }) => bucket))];
    yield [[Math.min(...buckets), Math.max(...buckets) + 1], some];
  }
}

const earliestOpening = (rows: readonly { openedOn: Day }[]): Day =>
  rows.reduce((first, { openedOn }) => Math.min(first, openedOn), LAST_DAY);

function itemsIn({ items }: Bucket, nsns: ReadonlySet<string>): Map<string, Item> {
  return new Map(readItems(narrowedTo(items, nsns)).map((item) => [item.nsn, item]));
}

export type ItemAndHistory = Pick<StockCounted, 'item' | 'history'>;

/** Reads what the owner's and the depot's files say of an activity's inventories. It lasts for one transaction. */
export class StockReader {
  /** The days of the latest catalog, and of the latest history for this activity. */
  readonly catalogDay: Day;
  private readonly historyAsOf: Day;
  private readonly batches: KnownBatch[];

  private constructor(
    private readonly db: Db,
    readonly terms: InventoryTerms,
    parts: readonly LoadedPart[],
  ) {
    this.catalogDay = parts.findLast(({ stream }) => stream === 'items')?.asOf ?? 0;
    this.historyAsOf = parts.reduce(
      (last, { stream, asOf }) => (stream === 'owner-history' ? Math.max(last, asOf) : last),
      0,
    );
    this.batches = knownBatches(parts);
  }

  static async open(db: Db, ric: string): Promise<StockReader> {
    return new StockReader(db, await termsAt(db, ric), await loadedParts(db, { ric, streams: OWNERS_STREAMS }));
  }

  /** Whether the owner compares the counts of this inventory, and not only waits for the depot's adjustment. */
  compares({ superseded }: Unended): boolean {
    return !superseded && !countsByItself(this.terms.activity);
  }

  /** Hands over each one's item, and the owner's history since it was opened, or from `since` if that is later. */
  async eachHistory<Row extends InBucket & { openedOn: Day }>(
    rows: readonly Row[],
    since: Day,
    take: (row: Row, stock: ItemAndHistory) => void,
  ): Promise<void> {
    const source = this.sourceFrom(Math.max(since, earliestOpening(rows)));
    for (const [[first, end], some] of inStretches(rows)) {
      const buckets = await source.read(['items', 'owner-history'], first, end);
      for (const [number, own] of groupBy(some, ({ bucket }) => bucket)) {
        const bucket = buckets[number - first] as Bucket;
        const items = itemsIn(bucket, new Set(own.map(({ nsn }) => nsn)));
        const history = new History(bucket['owner-history'], 'owner');
        for (const row of own)
          take(row, { item: items.get(row.nsn), history: history.of(row.nsn, row.openedOn, LAST_DAY) });
      }
    }
  }

  /**
   * Hands over all that is held of each one's stock number. `take` may be started twice for one inventory. `pause` is
   * awaited between each few hundred and the next.
   */
  async eachCounted(
    rows: readonly Unended[],
    take: (row: Unended, stock: StockCounted) => void,
    pause: () => Promise<void>,
  ): Promise<void> {
    if (rows.length === 0) return;
    const { db, terms, batches, historyAsOf } = this;
    const { ric } = terms.activity;
    const from = earliestOpening(rows);
    // A bound sender's record for another activity keeps no clue, and is not this one's.
    const unmended = (await unmendedRejects(db, ric, 0, ['counts'])).filter(
      (reject) => couldBeOf(reject, ric) && !(reject.code === 'other-activity' && reject.ric === null),
    );
    const countRejects = groupBy(unmended, ({ nsn }) => nsn);
    const received = await readReceivedBatches(db, { cutoff: 0, periodStart: from + 1 }, [], ['counts']);
    const shortBatches = new Set(stillShort(received.filter(({ isReentry }) => !isReentry)).map(({ id }) => id));
    const elsewhere = await this.violationsElsewhere(from - VIOLATION_DAYS);
    const dayOfBalances = balancesDayFor(batches);

    for (const [day, group] of groupBy(rows, ({ cutoff }) => dayOfBalances(cutoff))) {
      const books = day === undefined ? undefined : await BooksFrom.open(db, terms, batches, day, from);
      const lookbackStart = books?.terms.lookbackStart ?? Math.max(0, from - VIOLATION_DAYS);
      const source = books?.source ?? this.sourceFrom(lookbackStart);
      for (const [range, some] of inStretches(group)) {
        const earliest = some.reduce((first, { cutoff }) => Math.min(first, cutoff), from);
        const [buckets, sent, past] = await Promise.all([
          source.read(OWNERS_STREAMS, ...range),
          readCounts(db, ric, range, earliest),
          books?.readPast(range),
        ]);
        const counts = groupBy(sent, ({ nsn }) => nsn);
        const stockIn = new Map<number, (row: Unended) => StockCounted>();
        for (const [number, own] of groupBy(some, ({ bucket }) => bucket)) {
          const bucket = buckets[number - range[0]] as Bucket;
          const nsns = new Set(own.map(({ nsn }) => nsn));
          const items = itemsIn(bucket, nsns);
          const history = new History(bucket['owner-history'], 'owner');
          const violations = new History(bucket.violations, 'owner');
          const ownerOf = books && past && ownerBooksIn(bucket, nsns, books, past);
          const faults = books?.faultsIn(bucket);
          const others = await elsewhere(number);
          stockIn.set(number, (row) => {
            const { nsn } = row;
            const violated = violations.of(nsn, lookbackStart, LAST_DAY);
            const open = violated.length > 0 ? stillOpen(violated, history.of(nsn, lookbackStart, LAST_DAY)) : violated;
            return {
              item: items.get(nsn),
              owner: ownerOf?.(nsn),
              history: history.of(nsn, row.openedOn, LAST_DAY),
              historyAsOf,
              counts: counts.get(nsn) ?? NONE,
              rejected: rejectedCountOf(row, countRejects),
              shortBatches,
              violations: open.concat(others.get(nsn) ?? NONE),
              faultsOfFiles: (condition, hasBalance) => faults?.(nsn, condition, hasBalance) ?? [],
            };
          });
        }
        const work = (row: Unended): void =>
          take(row, (stockIn.get(row.bucket) as (row: Unended) => StockCounted)(row));
        for (const [at, few] of [...inGroupsOf(some, WORKED_AT_ONCE)].entries()) {
          if (at > 0) await pause();
          if (past) await past.openings.forEach(few, work);
          else few.forEach(work);
        }
      }
    }
  }

  private sourceFrom(lookbackStart: Day): Source {
    const extent = { ric: this.terms.activity.ric, cutoff: 0, lookbackStart };
    return new DatabaseSource(this.db, pinBatches(this.batches, extent), extent);
  }

  /** 207601a: gives a bucket's open violations at other activities that hold a count at any, by stock number. */
  private async violationsElsewhere(from: Day): Promise<(bucket: number) => Promise<Map<string, Transaction[]>>> {
    const { db } = this;
    const parts = (await loadedParts(db, { streams: ['violations'], from })).filter(
      ({ ric, dics }) => ric !== this.terms.activity.ric && dics.some(holdsEverywhere),
    );
    const activities: Record<'violated' | 'posted', LoadedPart[]>[] = [];
    for (const [ric, violated] of groupBy(parts, (part) => part.ric))
      activities.push({ violated, posted: await loadedParts(db, { ric, streams: ['owner-history'], from }) });
    return async (bucket) => {
      const open: Transaction[] = [];
      for (const { violated, posted } of activities) {
        const found = new History(await readHeldRows(db, violated, bucket, from), 'owner').withDic(
          from,
          LAST_DAY,
          EVERYWHERE,
        );
        if (found.length === 0) continue;
        const history = new History(await readHeldRows(db, posted, bucket, from), 'owner');
        for (const [nsn, own] of groupBy(found, (each) => each.nsn))
          pushAll(open, stillOpen(own, history.of(nsn, from, LAST_DAY)));
      }
      return groupBy(open, ({ nsn }) => nsn);
    };
  }
}

function ownerBooksIn(
  bucket: Bucket,
  nsns: ReadonlySet<string>,
  { terms, table }: BooksFrom,
  past: ReadablePast,
): (nsn: string) => OwnerBooks {
  const byStockNumber = groupBy(readBalances(narrowedTo(bucket['owner-balances'], nsns)), ({ nsn }) => nsn);
  const histories = historiesOf(bucket, terms);
  return (nsn) => {
    const balances = byStockNumber.get(nsn) ?? NONE;
    return { books: new StockBooks(terms, new StockHistory(nsn, histories, terms, table), past, balances), balances };
  };
}

/** Whether a rejected record that came while the inventory was open names its stock number, or names none. */
function rejectedCountOf(
  { nsn, openedOn, cutoff, lapsesAfter }: Unended,
  rejects: ReadonlyMap<string | null, HoldingReject[]>,
): StockCounted['rejected'] {
  const couldBeIts = ({ day, batchAsOf }: HoldingReject): boolean =>
    day === cutoff ||
    ((day === null || day > openedOn) && batchAsOf >= openedOn && batchAsOf <= (lapsesAfter ?? LAST_DAY));
  if (rejects.get(nsn)?.some(couldBeIts)) return 'named';
  return rejects.get(null)?.some(couldBeIts) ? 'perhaps' : null;
}
