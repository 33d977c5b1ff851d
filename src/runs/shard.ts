import { type Bucket, type Stock, stocksIn } from '../chunks/bucket.ts';
import { BUCKETS, bucketOf } from '../chunks/hash.ts';
import { DicTest } from '../chunks/history.ts';
import { readItems } from '../chunks/text.ts';
import type { Unapplied } from '../ledger/sent.ts';
import type { Listed } from '../qlr/open-lines.ts';
import type { Plan } from '../qlr/plan.ts';
import { emptyProofTally } from '../qlr/proof-tally.ts';
import { Reconciler } from '../qlr/reconciler.ts';
import { candidateOf } from '../qlr/research-lists.ts';
import { type Histories, StockHistory } from '../qlr/stock-history.ts';
import { emptyTally, type Tally, tallyStock } from '../qlr/tally.ts';
import { predatesProof } from '../qlr/terms.ts';
import { groupBy, increment } from '../records/collections.ts';
import type { Line } from '../records/result.ts';
import { SIDES } from '../records/sides.ts';
import type { ReadablePast } from './readable-past.ts';
import { historiesOf } from './source.ts';
import { countTraffic } from './traffic.ts';

export interface ShardTotals {
  tally: Tally;
  candidates: string[];
}

/** Until a run is finished, its adjustments are unnumbered and its sample is not drawn. */
export interface Worked {
  lines: Line[];
  listed: Listed[];
  unapplied: Unapplied[];
}

export type ShardResult = ShardTotals & Worked;
export type Keep = (stock: Worked) => void;

export const nothingWorked = (): Worked => ({ lines: [], listed: [], unapplied: [] });

export function keepIn(all: Worked): Keep {
  return ({ lines, listed, unapplied }) => {
    for (const line of lines) all.lines.push(line);
    for (const record of listed) all.listed.push(record);
    for (const record of unapplied) all.unapplied.push(record);
  };
}

export function bucketRange(shard: number, shards: number): [first: number, end: number] {
  return [Math.floor((shard * BUCKETS) / shards), Math.floor(((shard + 1) * BUCKETS) / shards)];
}

interface StockTask {
  nsn: string;
  stock: Stock;
  history: StockHistory;
}

export class Shard {
  readonly result: ShardTotals = { tally: emptyTally(), candidates: [] };
  private readonly reconciler: Reconciler;
  private readonly compared: DicTest;
  private readonly maybeUnknown: DicTest;
  /** By bucket: the stock numbers with a record that the owner may still have to apply. */
  private readonly waiting: Map<number, string[]>;

  /** `keep` is given each stock number's lines and records. Without it all is worked out, and only the tally is kept. */
  constructor(
    private readonly plan: Plan,
    private readonly past: ReadablePast,
    private readonly keep?: Keep,
  ) {
    this.reconciler = new Reconciler(plan, past);
    const { table } = this.reconciler;
    this.compared = new DicTest((dic) => table.compares(dic));
    this.maybeUnknown = new DicTest((dic) => !table.alwaysKnows(dic));
    this.waiting = groupBy(past.ledger.waiting(), bucketOf);
    if (!predatesProof(plan)) this.result.tally.proof = emptyProofTally();
  }

  /** Reconciles the buckets that are numbered from `first` on. */
  add(buckets: readonly Bucket[], first: number): Promise<void> {
    const { tally, candidates } = this.result;
    return this.past.openings.forEach(this.tasksIn(buckets, first), ({ stock, history }) => {
      const result = this.reconciler.reconcile(stock, history);
      tallyStock(tally, result);
      if (!this.keep) return;
      this.keep(result);
      for (const line of result.candidates) candidates.push(candidateOf(line));
    });
  }

  private *tasksIn(buckets: readonly Bucket[], first: number): Generator<StockTask> {
    const { plan, reconciler } = this;
    for (const [at, bucket] of buckets.entries()) {
      const histories = historiesOf(bucket, plan);
      for (const stock of withWaiting(bucket, this.waiting.get(first + at))) {
        yield { nsn: stock.nsn, stock, history: new StockHistory(stock.nsn, histories, plan, reconciler.table) };
      }
      this.survey(bucket, histories);
    }
  }

  /** For the warnings that concern all of the period's history, and not only that of unequal lines. */
  private survey(bucket: Bucket, histories: Histories): void {
    const { periodStart, previousCutoff, cutoff, postingDate } = this.plan;
    const { table } = this.reconciler;
    const { tally } = this.result;
    for (const side of SIDES) {
      const history = histories[side];
      const days = { from: previousCutoff + 1, to: cutoff };
      if (tally.proof) countTraffic(tally.proof[side].days, bucket[`${side}-history`], side, days, this.compared);
      else if (history.withDic(periodStart, cutoff, this.compared, 1).length > 0) tally.bucketsWithHistory[side]++;
      if (!this.plan.unknownDics) continue;
      const through = side === 'owner' ? postingDate : cutoff;
      for (const transaction of history.withDic(periodStart, through, this.maybeUnknown)) {
        if (!table.ruleFor(transaction)) increment(tally.unknownDics, transaction.dic);
      }
    }
  }
}

/** A bucket's stock numbers, and those of `waiting` that neither side has a balance for. */
function withWaiting(bucket: Bucket, waiting: readonly string[] | undefined): Stock[] {
  const stocks = stocksIn(bucket);
  if (!waiting) return stocks;
  const absent = new Set(waiting);
  for (const { nsn } of stocks) absent.delete(nsn);
  for (const nsn of absent) stocks.push({ nsn, item: readItems(bucket.items, nsn).at(-1), balances: [], dzh: [] });
  return stocks;
}
