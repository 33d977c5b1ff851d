import { addTallies, type Tally } from '../qlr/tally.ts';
import { groupBy } from '../records/collections.ts';
import { percent, toDecimal } from '../records/money.ts';
import type { InventoryAccuracy } from './inventories.ts';
import type { Heading } from './listings.ts';
import { accurateStockNumbers, type GainsAndLosses, movement, unadjusted } from './summaries.ts';
import { left, type Report, right } from './table.ts';

export interface Ratio<T = number> {
  numerator: T;
  denominator: T;
  /** Null when there is nothing to measure. */
  percent: number | null;
}

export interface Accuracy {
  /** These three are F-024E's, and so null where no activity is accountable. */
  line: Ratio | null;
  unit: Ratio | null;
  value: Ratio<string> | null;
  /** Location accuracy, as on F-024C. */
  location: Ratio;
  /** The gains and losses that were posted, at acquisition cost. */
  adjustments: GainsAndLosses<string>;
}

/**
 * The accuracy of one run or many. Numerators and denominators are added up, so a large run weighs more than a small
 * one.
 */
export function accuracyOf(runs: readonly { accountable: boolean; tally: Tally }[]): Accuracy {
  const all = addTallies(runs.map((run) => run.tally));
  const accountable = runs.filter((run) => run.accountable).map((run) => run.tally);
  const ratio = <T>(measure: 'lines' | 'units' | 'cents', write: (amount: bigint) => T): Ratio<T> | null => {
    if (accountable.length === 0) return null;
    const numerator = accountable.reduce((total, tally) => total + unadjusted(tally, measure), 0n);
    const denominator = accountable.reduce((total, tally) => total + BigInt(tally.reconciled[measure]), 0n);
    return { numerator: write(numerator), denominator: write(denominator), percent: percent(numerator, denominator) };
  };
  const accurate = accurateStockNumbers(all);
  const { losses, gains } = all.adjustments.applied;
  return {
    line: ratio('lines', Number),
    unit: ratio('units', Number),
    value: ratio('cents', toDecimal),
    location: { numerator: accurate, denominator: all.stockNumbers, percent: percent(accurate, all.stockNumbers) },
    adjustments: movement(losses.cents, gains.cents, toDecimal),
  };
}

/** Each activity's accuracy over all its runs, beside the name and goal of its latest. `runs` are in order of cutoff. */
export function accuracyByActivity<Measured extends { ric: string; accountable: boolean; tally: Tally }>(
  runs: readonly Measured[],
): (Measured & Accuracy & { runs: number })[] {
  return [...groupBy(runs, (run) => run.ric).values()].map((own) => ({
    ...(own.at(-1) as Measured),
    runs: own.length,
    ...accuracyOf(own),
  }));
}

export interface Effectiveness extends Accuracy {
  ric: string;
  name: string;
  runs: number;
  goalPercent: number;
  /** E-024P 2f: that of the counts, which the other figures say nothing of. */
  inventory: InventoryAccuracy;
  /** The corrections made in the quarter, to any run's adjustments. They are not netted into `adjustments`. */
  corrections: {
    count: number;
    gainsReversed: string;
    lossesReversed: string;
    furtherGains: string;
    furtherLosses: string;
  };
}

export function effectivenessSummary(heading: Heading, quarter: string, activities: readonly Effectiveness[]): Report {
  const rates = ['Location', 'Goal', 'Line', 'Unit', 'Value'].map((header) => right(header, 9));
  const amounts = [
    'Gains',
    'Losses',
    'Gross',
    'Net',
    'Gains reversed',
    'Losses reversed',
    'Further gains',
    'Further losses',
  ];
  return {
    ...{ id: 'ICE', title: 'Inventory Control Effectiveness', captions: [`QUARTER: ${quarter}`], ...heading },
    columns: [
      left('RIC', 3),
      left('Activity', 0),
      right('Runs', 5),
      ...rates,
      ...amounts.map((header) => right(header, 16)),
      right('Inventories', 12),
      right('Inventory accuracy', 19),
      right('Inventory gains', 16),
      right('Inventory losses', 17),
    ],
    rows: activities.map(
      ({ ric, name, runs, location, goalPercent, line, unit, value, adjustments: a, corrections: c, inventory }) => ({
        cells: [
          ...[ric, name, runs],
          ...[location.percent, goalPercent, line?.percent, unit?.percent, value?.percent].map((rate) => ({
            percent: rate ?? null,
          })),
          ...[
            a.gains,
            a.losses,
            a.gross,
            a.net,
            c.gainsReversed,
            c.lossesReversed,
            c.furtherGains,
            c.furtherLosses,
          ].map((money) => ({ money })),
          inventory.inventories,
          { percent: inventory.line.percent },
          { money: inventory.adjustments.gains },
          { money: inventory.adjustments.losses },
        ],
      }),
    ),
  };
}
