import type { Cause } from '../records/result.ts';
import type { Heading } from './listings.ts';
import { left, type Report, right } from './table.ts';

export interface CauseTotal {
  cause: Cause;
  /** This and the next two are null where the roll-up does not keep them apart. */
  ric: string | null;
  dic: string | null;
  cutoff: string | null;
  findings: number;
  units: number;
  value: string;
  repeats: number;
  repeatStockNumbers: string[];
}

export function causeReport(heading: Heading, totals: readonly CauseTotal[]): Report {
  const counts = [right('Findings', 10), right('Units', 14), right('Value', 18), right('Repeats', 9)];
  return {
    ...{ id: 'CAUSES', title: 'Causes of Posted Adjustments', captions: [], ...heading },
    columns: [
      left('Cause', 22),
      left('RIC', 3),
      left('DIC', 3),
      left('Cutoff', 10),
      ...counts,
      left('Repeat stock numbers', 0),
    ],
    rows: totals.map(({ cause, ric, dic, cutoff, findings, units, value, repeats, repeatStockNumbers }) => ({
      cells: [cause, ric, dic, cutoff, findings, units, { money: value }, repeats, repeatStockNumbers.join(' ')],
    })),
  };
}
