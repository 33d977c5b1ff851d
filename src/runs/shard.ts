import { type Bucket, stocksIn } from '../blocks/bucket.ts';
import { BUCKETS } from '../blocks/hash.ts';
import { DicTest } from '../blocks/history.ts';
import type { Listed } from '../qlr/lines.ts';
import type { Plan } from '../qlr/plan.ts';
import { Reconciler } from '../qlr/reconciler.ts';
import { candidateOf } from '../qlr/research-lists.ts';
import type { Histories, Pasts } from '../qlr/stock-history.ts';
import { emptyTally, increment, type Tally, tallyStock } from '../qlr/tally.ts';
import type { Line } from '../records/result.ts';
import { historiesOf } from './source.ts';

export interface ShardTotals {
  tally: Tally;
  candidates: string[];
}

/** Until a run is finished, its adjustments are unnumbered and its sample is not drawn. */
export interface Worked {
  lines: Line[];
  listed: Listed[];
}

export type ShardResult = ShardTotals & Worked;
export type Keep = (stock: Worked) => void;

export function keepIn(all: Worked): Keep {
  return ({ lines, listed }) => {
    for (const line of lines) all.lines.push(line);
    for (const record of listed) all.listed.push(record);
  };
}

export function bucketRange(shard: number, shards: number): [first: number, end: number] {
  return [Math.floor((shard * BUCKETS) / shards), Math.floor(((shard + 1) * BUCKETS) / shards)];
}

export class Shard {
  readonly result: ShardTotals = { tally: emptyTally(), candidates: [] };
  private readonly reconciler: Reconciler;
  private readonly compared: DicTest;
  private readonly maybeUnknown: DicTest;

  /** `keep` is given each stock number's lines and records. Without it all is worked out, and only the tally is kept. */
  constructor(
    private readonly plan: Plan,
    private readonly keep?: Keep,
  ) {
    this.reconciler = new Reconciler(plan);
    const { table } = this.reconciler;
    this.compared = new DicTest((dic) => table.compares(dic));
    this.maybeUnknown = new DicTest((dic) => !table.alwaysKnows(dic));
  }

  add(bucket: Bucket, past?: Pasts): void {
    const histories = historiesOf(bucket, past);
    const { tally, candidates } = this.result;
    for (const stock of stocksIn(bucket)) {
      const result = this.reconciler.reconcile(stock, histories);
      tallyStock(tally, result);
      if (!this.keep) continue;
      this.keep(result);
      for (const line of result.candidates) candidates.push(candidateOf(line));
    }
    this.survey(histories);
  }

  /** The two warnings that concern all of the period's history, and not only that of unequal lines. */
  private survey(histories: Histories): void {
    const { periodStart, cutoff, postingDate } = this.plan;
    const { table } = this.reconciler;
    const { tally } = this.result;
    for (const side of ['owner', 'depot'] as const) {
      const history = histories[side];
      if (history.withDic(periodStart, cutoff, this.compared, 1).length > 0) tally.bucketsWithHistory[side]++;
      if (!this.plan.unknownDics) continue;
      const through = side === 'owner' ? postingDate : cutoff;
      for (const transaction of history.withDic(periodStart, through, this.maybeUnknown)) {
        if (!table.ruleFor(transaction)) increment(tally.unknownDics, transaction.dic);
      }
    }
  }
}
