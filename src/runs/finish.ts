import { takesSerial, withSerial, zeroMark } from '../adjustments/records.ts';
import type { Listed } from '../qlr/open-lines.ts';
import type { Plan } from '../qlr/plan.ts';
import { drawSample, isTested, sampled } from '../qlr/research-lists.ts';
import { addTallies, type Tally } from '../qlr/tally.ts';
import type { Terms } from '../qlr/terms.ts';
import { runWarnings } from '../qlr/warnings.ts';
import { compareText } from '../records/collections.ts';
import type { Line, Outbound, Warning } from '../records/result.ts';
import type { ShardResult } from './shard.ts';

export interface FinishedRun {
  terms: Terms;
  tally: Tally;
  warnings: Warning[];
  lines: Line[];
  listed: Listed[];
}

/** Stable, so that a stock number's own lines and records keep their order. */
export const byStockNumber = <T extends { nsn: string }>(values: T[]): T[] =>
  values.sort((a, b) => compareText(a.nsn, b.nsn));

export const hasZeroMark = (terms: Terms, { outcome }: Pick<Line, 'outcome'>): boolean =>
  terms.activity.accountable && (outcome === 'balanced' || outcome === 'infloat');

/** Adds up the shards, draws the sample and numbers the adjustments, all in memory. */
export function finishRun(plan: Plan, shards: readonly ShardResult[]): FinishedRun {
  const tally = addTallies(shards.map((shard) => shard.tally));
  const lines = byStockNumber(shards.flatMap((shard) => shard.lines));
  const listed = byStockNumber(shards.flatMap((shard) => shard.listed));
  const sample = drawSample(
    plan,
    shards.flatMap((shard) => shard.candidates),
  );
  for (const line of lines) if (isTested(line.outcome) && sample.has(line.nsn)) line.reports = sampled(line.reports);
  let serial = 0;
  for (const record of listed) if (takesSerial(record.dic)) record.image = withSerial(plan, record.image, ++serial);
  return { terms: plan, tally, warnings: runWarnings(plan, tally), lines, listed };
}

/** All that goes out: the corrective records, then the zero marks. */
export function* outboundOf({ terms, lines, listed }: FinishedRun): Generator<Outbound> {
  for (const record of listed) if (record.to !== 'none') yield record;
  for (const line of lines) if (hasZeroMark(terms, line)) yield zeroMark(terms, line);
}
