import type { Policy } from '../qlr/policy.ts';
import type { AdjustmentKind, Amount, Tally } from '../qlr/tally.ts';
import { sum } from '../records/collections.ts';
import type { Activity } from '../records/model.ts';
import { percent, toDecimal } from '../records/money.ts';
import { ERROR_KINDS, type ErrorKind } from '../records/result.ts';

export interface GainsAndLosses<T> {
  losses: T;
  gains: T;
  gross: T;
  net: T;
}

export type Breakdown<T> = Record<AdjustmentKind | 'total', GainsAndLosses<T>>;

/** Appendix F-024E, valued at acquisition cost. */
export interface F024E {
  adjustments: Breakdown<number>;
  units: Breakdown<number>;
  value: Breakdown<string>;
  linesReconciled: { total: number; percent: number | null };
  unitsReconciled: { total: number; percent: number | null };
  valueReconciled: { total: string; percent: number | null };
  linesProcessed: number;
  percentLinesReconciled: number | null;
}

/** 207302j: errors by stock number. */
export interface F024C {
  stockNumbers: number;
  errors: Record<ErrorKind, { total: number; net: number }>;
  /** Stock numbers with no error other than Type IV. */
  accurate: number;
  accuracyPercent: number | null;
  goalPercent: number;
  meetsGoal: boolean | null;
  linesNotProcessed: number;
}

export function movement<T>(losses: bigint, gains: bigint, write: (amount: bigint) => T): GainsAndLosses<T> {
  return { losses: write(losses), gains: write(gains), gross: write(gains + losses), net: write(gains - losses) };
}

function total(tally: Tally, measure: keyof Amount, side: 'losses' | 'gains'): bigint {
  return Object.values(tally.adjustments).reduce((all, kind) => all + BigInt(kind[side][measure]), 0n);
}

function breakdown<T>(tally: Tally, measure: keyof Amount, write: (amount: bigint) => T): Breakdown<T> {
  const of = (kind: AdjustmentKind): GainsAndLosses<T> => {
    const { losses, gains } = tally.adjustments[kind];
    return movement(BigInt(losses[measure]), BigInt(gains[measure]), write);
  };
  return {
    applied: of('applied'),
    litigation: of('litigation'),
    invalidCondition: of('invalidCondition'),
    total: movement(total(tally, measure, 'losses'), total(tally, measure, 'gains'), write),
  };
}

/** What was reconciled less the gross adjustment; it stops at 0. */
export function unadjusted(tally: Tally, measure: keyof Amount): bigint {
  const left = BigInt(tally.reconciled[measure]) - total(tally, measure, 'losses') - total(tally, measure, 'gains');
  return left < 0n ? 0n : left;
}

export function f024e(tally: Tally): F024E {
  const { reconciled } = tally;
  const share = (measure: keyof Amount): number | null => percent(unadjusted(tally, measure), reconciled[measure]);
  const linesProcessed = sum(Object.values(tally.outcomes), (count) => count);
  return {
    adjustments: breakdown(tally, 'lines', Number),
    units: breakdown(tally, 'units', Number),
    value: breakdown(tally, 'cents', toDecimal),
    linesReconciled: { total: reconciled.lines, percent: share('lines') },
    unitsReconciled: { total: reconciled.units, percent: share('units') },
    valueReconciled: { total: toDecimal(reconciled.cents), percent: share('cents') },
    linesProcessed,
    percentLinesReconciled: percent(reconciled.lines, linesProcessed),
  };
}

export function goalFor({ operator }: Activity, { accuracyGoals }: Pick<Policy, 'accuracyGoals'>): number {
  return operator === 'dla' ? accuracyGoals.dla : accuracyGoals.service;
}

/** Type IV comes last among net errors, so a stock number is counted under it only if it has no other. */
export function accurateStockNumbers({ stockNumbers, netErrors }: Tally): number {
  return stockNumbers - sum(ERROR_KINDS, (kind) => (kind === 'IV' ? 0 : (netErrors[kind] ?? 0)));
}

export function f024c(tally: Tally, goalPercent: number): F024C {
  const { stockNumbers, totalErrors, netErrors } = tally;
  const accurate = accurateStockNumbers(tally);
  const errors = ERROR_KINDS.map((kind) => [kind, { total: totalErrors[kind] ?? 0, net: netErrors[kind] ?? 0 }]);
  return {
    stockNumbers,
    errors: Object.fromEntries(errors),
    accurate,
    accuracyPercent: percent(accurate, stockNumbers),
    goalPercent,
    meetsGoal: stockNumbers === 0 ? null : accurate * 1_000_000 >= stockNumbers * Math.round(goalPercent * 10_000),
    linesNotProcessed: tally.notProcessed,
  };
}
