import { type AdjustmentTerms, takesSerial, withSerial, zeroMark } from '../adjustments/records.ts';
import type { Listed } from '../qlr/open-lines.ts';
import type { Plan } from '../qlr/plan.ts';
import { drawSample, isTested, sampled } from '../qlr/research-lists.ts';
import { addTallies, type Tally } from '../qlr/tally.ts';
import type { Terms } from '../qlr/terms.ts';
import { runWarnings } from '../qlr/warnings.ts';
import { compareText, sum } from '../records/collections.ts';
import type { Line, Outbound, Warning } from '../records/result.ts';
import type { ShardResult, ShardTotals } from './shard.ts';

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

/** What follows from all of a run's shards together. `qlr reconcile`, the service and `qlr verify` all finish by this. */
export interface Conclusion {
  tally: Tally;
  warnings: Warning[];
  /** The stock numbers drawn for F-024D part 2. Pass the lines through `markSampled`. */
  sample: Set<string>;
  /** How many records take a document serial. Pass the records through a `Numbering`. */
  serials: number;
}

export function conclude(plan: Plan, shards: readonly ShardTotals[]): Conclusion {
  const tally = addTallies(shards.map((shard) => shard.tally));
  const candidates = shards.flatMap((shard) => shard.candidates);
  return {
    tally,
    warnings: runWarnings(plan, tally),
    sample: drawSample(plan, candidates),
    serials: sum(Object.entries(tally.records), ([dic, count = 0]) => (takesSerial(dic) ? count : 0)),
  };
}

/** Moves the tested lines of the sample's stock numbers to F-024D part 2, and returns them. */
export function markSampled(lines: readonly Line[], sample: ReadonlySet<string>): Line[] {
  const drawn = lines.filter((line) => isTested(line.outcome) && sample.has(line.nsn));
  for (const line of drawn) line.reports = sampled(line.reports);
  return drawn;
}

/** Gives adjustments their document numbers. They must come in order of stock number, so that shards change nothing. */
export class Numbering {
  constructor(
    private readonly terms: AdjustmentTerms,
    private lastSerial = 0,
  ) {}

  /** Numbers those that take a serial, and returns them. */
  number<Numbered extends Listed>(records: readonly Numbered[]): Numbered[] {
    const adjustments = records.filter(({ dic }) => takesSerial(dic));
    for (const record of adjustments) record.image = withSerial(this.terms, record.image, ++this.lastSerial);
    return adjustments;
  }
}

/** Finishes a run that is held in memory. */
export function finishRun(plan: Plan, shards: readonly ShardResult[]): FinishedRun {
  const { tally, warnings, sample } = conclude(plan, shards);
  const lines = byStockNumber(shards.flatMap((shard) => shard.lines));
  const listed = byStockNumber(shards.flatMap((shard) => shard.listed));
  markSampled(lines, sample);
  new Numbering(plan).number(listed);
  return { terms: plan, tally, warnings, lines, listed };
}

/** All that goes out: the corrective records, then the zero marks. */
export function* outboundOf({ terms, lines, listed }: FinishedRun): Generator<Outbound> {
  for (const record of listed) if (record.to !== 'none') yield record;
  for (const line of lines) if (hasZeroMark(terms, line)) yield zeroMark(terms, line);
}
